"""Read and write tours: those of TSPLIB, LKH and Concorde, earlier results, routes and plain lists of ids."""

import re
from collections.abc import Callable, Sequence
from os import PathLike, fspath
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from islands.errors import InputError
from islands.formats.csv_text import as_text
from islands.formats.ids import IdFinder
from islands.formats.json_file import read_json
from islands.formats.source import Source
from islands.formats.tables.delimited import delimited_table
from islands.formats.text import Text, shown
from islands.formats.tsplib_parts import looks_like_tsplib, split
from islands.problem.indexes import Indexes, is_permutation
from islands.problem.limits import MAX_JSON_BYTES
from islands.problem.problem import Problem
from islands.problem.validation import Id

_BY_ROW = "Cities are numbered by their row in the problem, from 1"
_NODE_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")
Place = Callable[[int], str]


def tour_text(problem: Problem, order: ArrayLike) -> str:
    """Return the text of a TSPLIB tour file.

    The format allows only numbers from 1, so cities with other ids are given by their row numbers.
    """
    by_row = not _has_node_numbers(problem)
    ids = (np.asarray(order) + 1).tolist() if by_row else problem.tour_ids(order)
    name = re.sub(r"[^\w.-]+", "_", problem.name)
    comments = ["An open path"] * (not problem.closed) + [_BY_ROW] * by_row
    header = [f"NAME : {name}.tour", *([f"COMMENT : {'. '.join(comments)}"] if comments else [])]
    header += ["TYPE : TOUR", f"DIMENSION : {problem.size}", "TOUR_SECTION"]
    return "\n".join([*header, *map(str, ids), "-1", "EOF", ""])


def read_tour(path: str | PathLike[str], problem: Problem) -> Indexes:
    """Read a tour as city indexes, checking that it visits every city once. It may break a constraint."""
    if fspath(path) != "-" and Path(path).is_dir():
        found = [file for name in ("result.json", "best.tour") if (file := Path(path, name)).is_file()]
        if not found:
            raise InputError(f"{fspath(path)}: the folder holds neither result.json nor best.tour")
        path = found[0]
    text = Text(Source(path))
    if looks_like_tsplib(text):
        return _from_tsplib(text, problem)
    if re.match(r'\s*(\{|\[\s*["\d])', text.head):
        value = read_json(text)
        ids = value.get("tour") if isinstance(value, dict) else value
        if not isinstance(ids, list):
            raise InputError(f"{text.name}: there is no list of ids under the key 'tour'")
        return order_of([tuple(id_) if isinstance(id_, list) else id_ for id_ in ids], problem, text.name)
    is_route = re.match(r"(route_)*stop\b.*\b(route_)*total\W*\n", text.head)
    ids, lines = _route(text, problem) if is_route else _listed(text, problem)
    if (order := _from_concorde(ids, lines, problem.size)) is not None:
        return order
    if ids[:1] == [str(problem.size)] and "0" in ids and IdFinder(problem).find("0") is None:
        cause = f"after the count, Concorde's tour must list each of 0 to {problem.size - 1} once"
        raise InputError(f"{text.name}: {cause}")
    return _checked(ids, _finder(ids, problem), problem, text.name, lambda i: f"{text.name}, line {lines[i]}")


def _from_concorde(words: list[str], lines: list[int], size: int) -> Indexes | None:
    """Read a count and then the cities from 0, or linkern's two counts and then each edge with its cost."""
    if words[:1] != [str(size)] or not all(map(_NODE_NUMBER.fullmatch, words)):
        return None
    is_by_edge = len(words) == 2 + 3 * size and words[1] == words[0] and lines[1] < lines[2]
    numbers = np.array(words[2::3] if is_by_edge else words[1:], np.int64)
    return Indexes(numbers.astype(np.int32)) if len(numbers) == size and is_permutation(numbers) else None


def _finder(ids: list[str], problem: Problem) -> IdFinder:
    """Return a finder of the problem's own ids, or of its rows if other tools have numbered the tour."""
    own = IdFinder(problem)
    if any(own.find(id_) is None for id_ in ids) and all(map(_NODE_NUMBER.fullmatch, ids)):
        numbers = set(map(int, ids))
        for rows in (range(1, problem.size + 1), range(problem.size)):
            if len(numbers) == problem.size and all(number in rows for number in numbers):
                return IdFinder(Problem(problem.name, rows))
    return own


def order_of(ids: Sequence[Id], problem: Problem, source: str) -> Indexes:
    """Convert a tour's ids to city indexes, checking that it visits every city once."""
    return _checked(ids, IdFinder(problem), problem, source, lambda i: f"{source}, stop {i + 1}")


def _checked(ids: Sequence[Id], finder: IdFinder, problem: Problem, source: str, place: Place) -> Indexes:
    if len(ids) == problem.size + 1 and ids[0] == ids[-1]:
        ids = ids[:-1]  # drop the repeat of the first city
    order, is_seen = [], bytearray(problem.size)
    for position, id_ in enumerate(ids):
        city = finder.find(id_)
        if city is None:
            city = finder.index(id_, place(position))
        if is_seen[city]:
            raise InputError(f"{place(position)}: city {shown(id_)} is visited twice")
        is_seen[city] = True
        order.append(city)
    if len(order) < problem.size:
        missing = shown(problem.ids[is_seen.index(False)])
        raise InputError(
            f"{source}: the tour has {len(order)} of the {problem.size} cities, and lacks {missing}"
        )
    return Indexes(np.array(order, np.int32))


def _has_node_numbers(problem: Problem) -> bool:
    """Return whether the ids can stand in a tour file. A 0 can only if it is a TSPLIB file's own number."""
    ids = (problem.ids[0], problem.ids[-1]) if isinstance(problem.ids, range) else problem.ids
    is_tsplib = problem.table is None and problem.metric is not None and problem.metric.is_rounded
    return all(_NODE_NUMBER.fullmatch(id_) and (is_tsplib or id_ != "0") for id_ in map(str, ids))


def _from_tsplib(text: Text, problem: Problem) -> Indexes:
    parts = split(text)
    if "TOUR_SECTION" not in parts.sections:
        raise InputError(f"{text.name}: there is no TOUR_SECTION, so this is not a tour file")
    if int(parts.entries.get("DIMENSION", problem.size)) != problem.size:
        cause = f"DIMENSION is {parts.entries['DIMENSION']}, but the problem has {problem.size} cities"
        raise InputError(f"{parts.place('DIMENSION')}: {cause}")
    ids: list[str] = []
    lines: list[int] = []
    for number, line in parts.sections["TOUR_SECTION"].lines():
        ids += line.split()
        lines += [number] * (len(ids) - len(lines))
    ids = ids[: ids.index("-1")] if "-1" in ids else ids
    is_marked = any(_BY_ROW.lower() in comment.lower() for comment in parts.comments)
    finder = (
        IdFinder(Problem(problem.name, range(1, problem.size + 1))) if is_marked else _finder(ids, problem)
    )
    return _checked(ids, finder, problem, text.name, lambda i: f"{text.name}, line {lines[i]}")


def _route(text: Text, problem: Problem) -> tuple[list[str], list[int]]:
    """Return the ids in a route.csv and their line numbers, from the first column with the most known ids."""
    rows = list(delimited_table(text).rows())
    written = {as_text(str(id_)): str(id_) for id_ in problem.ids}
    column = max(
        range(1, rows[0].width - 2), key=lambda c: len(written.keys() & {r.cell(c) for r in rows}), default=1
    )
    return [written.get(row.cell(column), row.cell(column)) for row in rows[1:]], [
        row.number for row in rows[1:]
    ]


def _listed(text: Text, problem: Problem) -> tuple[list[str], list[int]]:
    """Return the ids in a plain list and their line numbers.

    A line has one id, or several separated by commas, semicolons, tabs or spaces.
    """
    finder = IdFinder(problem)
    ids: list[str] = []
    lines: list[int] = []
    for number, line in enumerate(text.read(MAX_JSON_BYTES).split("\n"), 1):
        if finder.find(line) is not None:
            ids.append(line.strip())
        elif not line.startswith("#"):
            words = re.split("[,;\t]", line) if re.search("[,;\t]", line) else line.split()
            ids += [word.strip().strip('"') for word in words if word.strip()]
        lines += [number] * (len(ids) - len(lines))
    return ids, lines
