"""The usual benchmark files for time windows: Solomon's layout, and a matrix with a window on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from islands.errors import refusal
from islands.formats.columns import ignoring, named_columns
from islands.formats.costs import with_missing_roads
from islands.formats.numerals import NumberReader
from islands.formats.spec import OF_TABLES, TIMES, ProblemSpec
from islands.formats.text import Text, visible
from islands.problem.limits import check_size
from islands.problem.problem import Problem
from islands.problem.reading import Reading, pack
from islands.problem.validation import checked_matrix

_HEADINGS = ["CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME"]
_HEADER = re.compile(r"(?i)" + r"\s+".join(_HEADINGS).replace(" ", r"\s+").replace(".", r"\.?") + r"[ \t]*\n")
_LAST_OF_DUMAS = [999, 0, 0, 0, 0, 0, 0]
Line = tuple[int, list[str]]


def detect(text: Text) -> bool:
    first = re.match(r"(?:\s*#.*\n)*\s*([0-9]{1,5})[ \t]*\n\s*[\d.]+[ \t]", text.head[:2000])
    if first and 2 < (size := int(first[1])) <= text.lines / 2:
        return [len(words) for _, words in islice(_lines(text), size + 2)] == [1, *[size] * size, 2]
    return _HEADER.search(text.head, 0, 2000) is not None


def read_text(text: Text, spec: ProblemSpec) -> Problem:
    spec.refuse(text.name, "a benchmark file", *OF_TABLES)
    if header := _HEADER.search(text.head):
        return _solomon(text, text.head.count("\n", 0, header.end()), spec)
    size = int(min(_numbers(next(lines := _lines(text), (1, [])), 1, text)[0], 1e9))
    check_size(size, f"{text.name}: the size", is_matrix=True)
    rows, windows = [_numbers(line, size, text) for line in islice(lines, size)], [*islice(lines, size + 1)]
    if len([_numbers(line, 2, text) for line in windows]) != size:
        raise refusal(text.name, f"expected {size} rows of costs, and then exactly {size} windows")
    columns = named_columns(TIMES[:2], map(pack, zip(*(ends for _, ends in windows), strict=True)), spec)
    reading = Reading("matrix", columns, f"{text.name}, line", [n for n, _ in windows], range(size), " ", ".")
    matrix = checked_matrix(rows, lambda a, b: f"{text.name}, from node {a} to node {b}")
    problem = Problem(text.source.stem, reading.ids, matrix=matrix, reading=reading)
    return with_missing_roads(problem, spec, text.name, is_read=True)


def _lines(text: Text) -> Iterator[Line]:
    with text.open() as stream:
        lines = ((number, visible(line).split()) for number, line in enumerate(stream, 1))
        yield from (line for line in lines if line[1] and line[1][0][0] != "#")


def _numbers(line: Line, count: int, text: Text) -> np.ndarray:
    if len(line[1]) != count:
        raise refusal(f"{text.name}, line {line[0]}", f"expected {count} numbers, not {len(line[1])}")
    return NumberReader(text.name, ".").read(line[1], lambda _: f"{text.name}, line {line[0]}")


def _solomon(text: Text, top: int, spec: ProblemSpec) -> Problem:
    from islands.formats.records import layout_of
    from islands.formats.tables.read import problem_from_layout
    from islands.formats.tables.table import Row, Table

    lines = {line[0]: _numbers(line, len(_HEADINGS), text).tolist() for line in _lines(text) if line[0] > top}
    rows = [Row(*line) for line in _lines(text) if lines.get(line[0], _LAST_OF_DUMAS) != _LAST_OF_DUMAS]
    fleet = re.search(r"(?i)NUMBER\s+CAPACITY\s+(\d{1,9})\s+(\d{1,18})", text.head)
    [key], load = named_columns(["VEHICLE"], [""], spec), sum(numbers[3] for numbers in lines.values())
    if fleet and not key.role and (int(fleet[1]) != 1 or load > int(fleet[2])):
        cause = f"it is for {fleet[1]} vehicles that each carry {fleet[2]}, but only one route is solved here"
        raise refusal(text.name, cause, f"{ignoring(key)} for one vehicle with no limit")
    spec = spec.model_copy(update={"format": "points", "id_column": 1, "metric": spec.metric or "euclidean"})
    layout = layout_of(Table(text.name, [Row(top, _HEADINGS), *rows].__iter__, separator=" "), spec)
    problem = problem_from_layout(layout, text.source.stem)
    return replace(problem, reading=problem.reading and replace(problem.reading, others=[key]))
