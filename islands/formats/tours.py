"""Read and write tours: those of TSPLIB, LKH and Concorde, earlier results, routes and plain lists of ids."""

import importlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike, fspath
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from islands.errors import refusal, shown
from islands.formats.csv_text import as_text
from islands.formats.ids import IdFinder, ids_in
from islands.formats.outputs import ORDER
from islands.formats.source import Source
from islands.formats.text import Text
from islands.formats.tsplib_parts import Section, looks_like_tsplib, split
from islands.problem.indexes import Indexes, is_permutation
from islands.problem.mapped import bands
from islands.problem.problem import Problem
from islands.problem.validation import Id

_BY_ROW = "Cities are numbered by their row in the problem, from 1"
_NODE_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")
_TOUR_NAME = re.compile(r"(.+?)(\.opt|\.\d+)?\.tour")  # as TSPLIB, LKH and we name a problem's tour
Place = Callable[[int], str]


def tour_blocks(problem: Problem, order: np.ndarray) -> Iterator[bytes]:
    """Yield a TSPLIB tour file. It allows only numbers from 1, so other ids give way to row numbers."""
    by_row = not _has_node_numbers(problem)
    comments = ["An open path"] * (not problem.closed) + [_BY_ROW] * by_row
    header = [
        f"NAME : {_one_word(problem.name)}.tour",
        *([f"COMMENT : {'. '.join(comments)}"] if comments else []),
    ]
    yield "\n".join([*header, "TYPE : TOUR", f"DIMENSION : {problem.size}", "TOUR_SECTION\n"]).encode()
    for _, band in bands(order):
        ids = (band + 1).tolist() if by_row else problem.tour_ids(band)
        yield ("%s\n" * len(ids) % tuple(ids)).encode()
    yield b"-1\nEOF\n"


def _one_word(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name)


def tour_text(problem: Problem, order: ArrayLike) -> str:
    return b"".join(tour_blocks(problem, np.asarray(order))).decode()


def read_tour(path: str | PathLike[str], problem: Problem) -> Indexes:
    """Read a tour as city indexes, checking that it visits every city once. It may break a constraint."""
    return read_named_tour(path, problem)[0]


def read_named_tour(path: str | PathLike[str], problem: Problem) -> tuple[Indexes, str | None]:
    """Like `read_tour`, but also return the name of the problem that the file is for, if that is another."""
    if fspath(path) != "-" and Path(path).is_dir():
        found = [file for name in ("result.json", "best.tour") if (file := Path(path, name)).is_file()]
        if not found:
            raise refusal(fspath(path), "the folder holds neither result.json nor best.tour")
        path = found[0]
    if (source := Source(path)).is_array or source.is_parquet:
        return _from_array(source, problem), None
    text = Text(source)
    if looks_like_tsplib(text):
        return _from_tsplib(text, problem)
    if re.match(r'\s*(\{|\[\s*["\d])', text.head):
        return _from_json(text, problem, Path(path).parent)
    return _from_list(text, problem), None


def _from_json(text: Text, problem: Problem, folder: Path) -> tuple[Indexes, str | None]:
    result = value if isinstance(value := text.json(), dict) else {"tour": value}
    origin = None if (name := result.get("problem")) in (None, problem.name) else str(name)
    if result.get("tour_file") == ORDER:
        return read_tour(folder / ORDER, problem), origin
    if not isinstance(ids := result.get("tour"), list):
        raise refusal(text.name, "there is no list of ids under the key 'tour'")
    return order_of([tuple(id_) if isinstance(id_, list) else id_ for id_ in ids], problem, text.name), origin


def _from_list(text: Text, problem: Problem) -> Indexes:
    ids, lines = _listed(text, problem)
    if (order := _from_concorde(ids, lines, problem.size)) is not None:
        return order
    if ids[:1] == [str(problem.size)] and "0" in ids and IdFinder(problem.ids).find("0") is None:
        cause = f"after the count, Concorde's tour must list each of 0 to {problem.size - 1} once"
        raise refusal(text.name, cause)
    return _checked(ids, _finder(ids, problem), problem, text.name, lambda i: f"{text.name}, line {lines[i]}")


def _from_array(source: Source, problem: Problem) -> Indexes:
    """Read rows that count from 0. Numbers that cannot be those are taken for ids."""
    reader = importlib.import_module("islands.formats." + ("npy" if source.is_array else "parquet"))
    numbers = reader.read_numbers(source)
    if numbers.min() == 0 or problem.is_very_large:
        return _as_rows(numbers, problem, source.name)
    return order_of(numbers.tolist(), problem, source.name)


def _as_rows(numbers: np.ndarray, problem: Problem, name: str) -> Indexes:
    """They count from 1, unless there is a 0."""
    numbers = numbers[:-1] if len(numbers) == problem.size + 1 and numbers[0] == numbers[-1] else numbers
    if len(numbers) != problem.size:
        raise refusal(name, f"the tour has {len(numbers):,} cities, but the problem has {problem.size:,}")
    if not is_permutation(rows := numbers - 1 if numbers.min() > 0 else numbers):
        raise refusal(name, "it lists a row more than once, or one that the problem does not have")
    return Indexes(rows.astype(np.int32))


def _from_concorde(words: list[str], lines: list[int], size: int) -> Indexes | None:
    """Read a count and then the cities from 0, or linkern's two counts and then each edge with its cost."""
    if words[:1] != [str(size)] or not all(map(_NODE_NUMBER.fullmatch, words)):
        return None
    is_by_edge = len(words) == 2 + 3 * size and words[1] == words[0] and lines[1] < lines[2]
    numbers = np.array(words[2::3] if is_by_edge else words[1:], np.int64)
    return Indexes(numbers.astype(np.int32)) if len(numbers) == size and is_permutation(numbers) else None


def _finder(ids: list[str], problem: Problem) -> IdFinder:
    """Return a finder of the problem's own ids, or of its rows if other tools have numbered the tour."""
    own = IdFinder(problem.ids)
    if any(own.find(id_) is None for id_ in ids) and all(map(_NODE_NUMBER.fullmatch, ids)):
        numbers = set(map(int, ids))
        for rows in (range(1, problem.size + 1), range(problem.size)):
            if len(numbers) == problem.size and all(number in rows for number in numbers):
                return IdFinder(rows)
    return own


def order_of(ids: Sequence[Id], problem: Problem, source: str) -> Indexes:
    """Convert a tour's ids to city indexes, checking that it visits every city once."""
    return _checked(ids, IdFinder(problem.ids), problem, source, lambda i: f"{source}, stop {i + 1}")


def _checked(ids: Sequence[Id], finder: IdFinder, problem: Problem, source: str, place: Place) -> Indexes:
    if len(ids) == problem.size + 1 and ids[0] == ids[-1]:
        ids = ids[:-1]  # drop the repeat of the first city
    order, is_seen = [], bytearray(problem.size)
    for position, id_ in enumerate(ids):
        if (city := finder.find(id_)) is None:
            city = finder.index(id_, place(position))
        if is_seen[city]:
            raise refusal(place(position), f"city {shown(id_)} is visited twice")
        is_seen[city] = True
        order.append(city)
    if len(order) < problem.size:
        missing = shown(problem.ids[is_seen.index(False)])
        raise refusal(source, f"the tour has {len(order)} of the {problem.size} cities, and lacks {missing}")
    return Indexes(np.array(order, np.int32))


def _has_node_numbers(problem: Problem) -> bool:
    """Return whether the ids can stand in a tour file. A 0 can only if it is a TSPLIB file's own number."""
    ids = (problem.ids[0], problem.ids[-1]) if isinstance(problem.ids, range) else problem.ids
    is_tsplib = problem.table is None and problem.metric is not None and problem.metric.is_rounded
    return all(_NODE_NUMBER.fullmatch(id_) and (is_tsplib or id_ != "0") for id_ in map(str, ids))


def _from_tsplib(text: Text, problem: Problem) -> tuple[Indexes, str | None]:
    parts = split(text)
    if "TOUR_SECTION" not in parts.sections:
        raise refusal(text.name, "there is no TOUR_SECTION, so this is not a tour file")
    if int(parts.entries.get("DIMENSION", problem.size)) != problem.size:
        cause = f"DIMENSION is {parts.entries['DIMENSION']}, but the problem has {problem.size} cities"
        raise refusal(parts.place("DIMENSION"), cause)
    named = _TOUR_NAME.fullmatch(parts.entries.get("NAME", ""))
    origin = named[1] if named and not named[0].startswith(f"{_one_word(problem.name)}.") else None
    if problem.is_very_large and problem.ids == range(1, problem.size + 1):
        return _from_many_rows(parts.sections["TOUR_SECTION"], problem, text.name), origin
    ids, lines = _flattened((n, line.split()) for n, line in parts.sections["TOUR_SECTION"].lines())
    ids = ids[: ids.index("-1")] if "-1" in ids else ids
    is_marked = any(_BY_ROW.lower() in comment.lower() for comment in parts.comments)
    finder = IdFinder(range(1, problem.size + 1)) if is_marked else _finder(ids, problem)
    return _checked(ids, finder, problem, text.name, lambda i: f"{text.name}, line {lines[i]}"), origin


def _from_many_rows(section: Section, problem: Problem, name: str) -> Indexes:
    """Read rows that count from 1 a block at a time, as a list of them all would take too much memory."""
    try:
        numbers = np.concatenate([np.array(block.split(), np.int32) for _, block in section.blocks])
    except (ValueError, OverflowError):
        raise refusal(name, "its TOUR_SECTION must hold only the numbers of cities") from None
    return _as_rows(numbers[: np.append(np.flatnonzero(numbers == -1), len(numbers))[0]], problem, name)


def _flattened(rows: Iterable[tuple[int, list[str]]]) -> tuple[list[str], list[int]]:
    """Return the ids in the rows, and the number of each one's line."""
    ids, lines = list[str](), list[int]()
    for number, cells in rows:
        ids += filter(None, map(str.strip, cells))
        lines += [number] * (len(ids) - len(lines))
    return ids, lines


def _listed(text: Text, problem: Problem) -> tuple[list[str], list[int]]:
    """Read a route.csv by the column with the most known ids, or a plain list, perhaps under a heading."""
    from islands.formats.id_lists import side_table

    _, rows = side_table(text.source, finder := IdFinder(problem.ids))
    if re.match(r"(route_)*stop\b.*\b(route_)*total\W*\n", text.head):
        written = {as_text(str(id_)): str(id_) for id_ in problem.ids}
        columns = [[row.cell(column) for row in rows[1:]] for column in range(1, max(rows[0].width - 2, 2))]
        ids = max(columns, key=lambda cells: len(written.keys() & cells))
        return [written.get(id_, id_) for id_ in ids], [row.number for row in rows[1:]]
    ids, lines = _flattened((n, [id_ for c in cells for id_ in ids_in(c, finder)]) for n, cells in rows)
    top = lines.count(lines[0]) if lines else 0
    has_ids = any(finder.find(word) is not None or word.isdecimal() for word in ids[:top])
    return (ids, lines) if has_ids or len(ids) - top < problem.size else (ids[top:], lines[top:])
