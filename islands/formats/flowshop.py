"""Permutation flow shops, from Taillard's files or from a jobs × machines table."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from islands.errors import refusal
from islands.formats import tabular
from islands.formats.spec import OF_ROADS, OF_TABLES, ProblemSpec
from islands.formats.tabular import read_array, read_table
from islands.formats.text import Text
from islands.problem.problem import Problem

if TYPE_CHECKING:  # importing it loads Numba, which would slow the detection of other formats
    from islands.objectives.sequences.flow_shop import FlowShop

__all__ = ["detect", "read_array", "read_table", "read_taillard", "read_text"]

_HEADING = re.compile(r"(?im)^\W*number\s+of\s+jobs\W+number\s+of\s+machines")


class TaillardInstance(NamedTuple):
    shop: "FlowShop"
    upper_bound: int | None
    lower_bound: int | None


def detect(text: Text) -> bool:
    """Return whether the text is in Taillard's format, which has a heading of its own."""
    return _HEADING.search(text.head, 0, 10_000) is not None


def read_text(text: Text, spec: ProblemSpec) -> Problem:
    if not detect(text):
        return tabular.read_text(text, spec)
    spec.refuse(source := text.name, "Taillard's format", *OF_TABLES, *OF_ROADS)
    instances, number = read_taillard(text.read(), source), spec.instance or 1
    if number > len(instances):
        raise refusal(source, f"there is no instance {number}; the file holds {len(instances)}")
    shop, name, notes = instances[number - 1].shop, Path(source).name.partition(".")[0], []
    if len(instances) > 1:
        name += f"-{number}"
        notes.append(f"instance {number} of {len(instances)}" + " (see --instance)" * (not spec.instance))
    return Problem(name, range(1, shop.size + 1), objective=shop, notes=tuple(notes))


def read_taillard(text: str, source: str) -> list[TaillardInstance]:
    """Each instance has a heading, a line of jobs, machines, seed and bounds, and each machine's times."""
    blocks: list[list[tuple[int, list[str]]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        if _HEADING.match(line):
            blocks.append([(number, [])])
        elif blocks and (words := line.split()) and not re.match(r"(?i)\s*(processing\s+times|#|eof)", line):
            blocks[-1].append((number, words))
    if not blocks:
        raise refusal(source, "no line begins 'number of jobs, number of machines'")
    return [_instance(block, source) for block in blocks]


def _instance(block: list[tuple[int, list[str]]], source: str) -> TaillardInstance:
    from islands.objectives.sequences.flow_shop import FlowShop

    if len(block) < 2:
        raise refusal(f"{source}, line {block[0][0]}", "nothing follows the heading")
    (line, sizes), *rows = ((n, _whole_numbers(words, f"{source}, line {n}")) for n, words in block[1:])
    if len(sizes) < 2 or min(sizes[:2]) < 1:
        raise refusal(f"{source}, line {line}", "expected the numbers of jobs and of machines, from 1")
    jobs, machines = sizes[:2]
    times = [time for _, row in rows for time in row]  # a long row may be wrapped
    if len(times) != jobs * machines:
        odd = next((line for line, row in rows if len(row) != jobs), block[-1][0])
        cause = f"{jobs} jobs × {machines} machines need {jobs * machines} times, but there are {len(times)}"
        raise refusal(f"{source}, line {odd}", cause)
    a_row_a_job = jobs != machines and [len(row) for _, row in rows] == [machines] * jobs
    table = [row for _, row in rows] if a_row_a_job else [times[job::jobs] for job in range(jobs)]
    upper, lower = sizes[3:5] if len(sizes) >= 5 else (None, None)
    return TaillardInstance(FlowShop(table), upper, lower)


def _whole_numbers(words: list[str], place: str) -> list[int]:
    for word in words:
        if not re.fullmatch(r"[0-9]{1,15}", word):
            raise refusal(place, f"{word[:40]!r} is not a whole number from 0 up")
    return [int(word) for word in words]
