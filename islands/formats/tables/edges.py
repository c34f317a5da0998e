"""A table with a road in each row: from, to and cost."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

import numpy as np

from islands.errors import refusal, shown
from islands.formats import headings
from islands.formats.columns import as_units, having, ignoring, listing, mostly, only, the_column
from islands.formats.costs import missing_number
from islands.formats.headings import AXES, COSTS, is_at_a_stop, is_exactly, mentions, words
from islands.formats.numerals import CostReader, fault_of_spreadsheet, is_error, is_zero
from islands.formats.road_list import going_back, problem_from_roads
from islands.formats.tables.layout import Layout, holds_costs, is_counting
from islands.problem.description import counted
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Column, in_batches
from islands.problem.roads import Roads, joined, times_of_cheapest

_BOTH, _FORWARD, _BACKWARD = 0, 1, -1
DIRECTIONS = {"both": _BOTH, "twoway": _BOTH, "oneway": _FORWARD, "forward": _FORWARD, "ft": _FORWARD}
DIRECTIONS |= {"undirected": _BOTH, "directed": _FORWARD} | dict.fromkeys(("reverse", "backward", "tf"), -1)
DIRECTIONS |= {"bothways": _BOTH, "<->": _BOTH, "->": _FORWARD, "<-": _BACKWARD}
_FLAGS = dict.fromkeys(("yes", "y", "ja", "oui", "si", "true", "1"), _FORWARD) | {"-1": _BACKWARD}
_FLAGS |= dict.fromkeys(("", "no", "n", "nein", "non", "false", "0"), _BOTH)
_LETTERS = {"true-false": {"t": _FORWARD, "f": _BOTH}, "b-f-t": {"f": _FORWARD, "t": _BACKWARD, "b": _BOTH}}
_SECOND_END = {"1": "2", "a": "b", "u": "v", "i": "j", "start": "end"}
_SPELLING = re.compile(r"\.0$|\.(?!\d)|[,;:!'’\u0300-\u036f\u200b]")  # what two spellings of a name differ in
_ROWS_COMPARED = 20_000  # in a sorted list, the first rows may all leave one place
Ends = tuple[Column, Column]
Place = Callable[..., str]


def named_ends(layout: Layout) -> Ends | None:
    """Return the columns headed from and to, or two such as city1 and city2 if a cost is named too."""
    free = layout.free
    if ends := headings.end_columns([column.heading for column in free]):
        return free[ends[0]], free[ends[1]]
    for pair in pairwise(free) if any(mentions(column.heading, *COSTS) for column in free) else ():
        for tail, head in (pair, pair[::-1]):
            second = tuple(_SECOND_END.get(word, word) for word in words(tail.heading))
            are_times = holds_costs(tail) and not holds_costs(free[0])  # of the job that comes first
            if words(tail.heading) != words(head.heading) == second and not are_times:
                return tail, head
    return None


def unnamed_ends(layout: Layout) -> Ends | None:
    """Return the first two columns of text, or else the first two of all."""
    texts = [column for column in layout.free if not holds_costs(column)]
    ends = texts or [column for column in layout.free if column.index or not layout.header or column.heading]
    return (ends[0], ends[1]) if len(ends) > 1 else None


def share_names(layout: Layout, ends: Ends) -> bool:
    """Return whether many names are in both columns. Numbers must count the nodes, and pair each once."""
    rows, (tail, head) = list(islice(layout.rows(), _ROWS_COMPARED)), (end.index for end in ends)
    pairs = [(a, b) for row in rows if (a := row.cell(tail)) != (b := row.cell(head)) and a and b]
    tails, heads = {a for a, _ in pairs}, {b for _, b in pairs}
    if holds_costs(ends[0]):  # points on a grid have x = y and yet a height
        has_height = any(row.cell(tail) == row.cell(head) and not is_zero(row.cells[-1]) for row in rows)
        nodes = sorted(tails | heads, key=lambda name: (len(name), name))
        if has_height or len({*pairs}) < len(pairs) or len(nodes) < 4 or not is_counting(nodes):
            return False
    return 2 * len(pairs) > len(rows) and 2 * len(tails & heads) >= min(len(tails), len(heads))


def cost_columns(layout: Layout, ends: Ends) -> list[Column]:
    """Return the columns that could be the cost: those headed so, or else all other numbers."""
    numbers = [c for c in layout.free if c not in ends and holds_costs(c) and not _role_of(c)]
    others = [c for c in numbers if not mentions(c.heading, *AXES, "id", "not a cost", "label", "stops")]
    named = [column for column in numbers if mentions(column.heading, *COSTS)]
    return named or [column for column in others if column.heading or column.index > ends[0].index]


def _role_of(column: Column) -> str:
    if words(column.heading) == ("direction",) and mostly(lambda c: code_of(c) in DIRECTIONS, column.sample):
        return "one-way"
    return next((r for r in ("one-way", "two-way", "reverse-cost") if is_exactly(column.heading, r)), "")


def _propose(layout: Layout) -> tuple[Column, Column, Column]:
    spec, name, columns, listed = layout.spec, layout.table.name, layout.columns, layout.listed()
    found = listed or (not having(columns, "from", "to") and (named_ends(layout) or unnamed_ends(layout)))
    for column, role in zip(found or (), ("from", "to", "cost"), strict=False):
        column.role = role
    tail, head, cost = (only(columns, role, name) for role in ("from", "to", "cost"))
    costs = cost_columns(layout, (tail, head)) if tail and head else []
    if spec.weight and not cost:
        alike = [c for c in costs if (kind := spec.weight.lower()) in COSTS[1:] and mentions(c.heading, kind)]
        cost = alike[0] if len(alike) == 1 else the_column(columns, spec.weight, "--weight", name)
    if not (tail and head and (cost or costs)) or len(listed) not in (0, 3):
        raise refusal(name, "a list of roads needs columns of from, to and cost", "--columns FROM,TO,COST")
    if not cost and len(costs) > 1:
        cause = f"this list of roads has {len(costs)} columns that could be the cost"
        raise refusal(name, cause, *(listing([tail, head, column]) for column in costs[:4]))
    (cost := cost or costs[0]).role = "cost"
    for column in layout.free:
        column.role = IGNORED if "way" in _role_of(column) and spec.one_way is not None else _role_of(column)
    times = [c for c in [cost, *costs] if mentions(c.heading, "duration") and not is_at_a_stop(c.heading)]
    is_timed = any(value not in (None, "none") for value in (spec.windows, spec.earliest, spec.latest))
    if is_timed and len(times) == 1 and not (times[0].role or spec.speed or having(columns, "duration")):
        times[0].role = "duration"
    return tail, head, cost


def read(layout: Layout) -> Problem:
    table, spec, columns = layout.table, layout.spec, layout.columns
    spec.refuse(table.name, "a list of roads", "id_column", "rows")
    (tail, head, cost), numbers = _propose(layout), layout.read_all()
    last = [column.packed.rpartition("\0")[2].strip() for column in (tail, head, columns[0])]
    if not all(last[:2]) and headings.is_total(last[0] or last[1] or last[2]) and len(numbers) > 1:
        layout.drop_last(numbers)
    layout.check_count(len(numbers))

    def place(row: int, column: int | None = None, first: int = 0) -> str:
        return table.place(numbers[(first + row) % len(numbers)], column)

    ids, (tails, heads) = _nodes(tail, head, layout, place)
    if layout.header and {tail.heading, head.heading} <= {*ids}:
        raise refusal(layout.place, f"{cost} is not a cost, or else the headings are names of places")
    costs, notes = _costs(cost, layout, tails == heads, place)
    back = only(columns, "reverse-cost", table.name)
    roads, goes_there = Roads(tails, heads, costs), np.ones(len(costs), bool)
    returns = roads.turned()._replace(costs=_costs(back, layout, tails == heads, place)[0] if back else costs)
    if back:  # a negative cost is no road, as pgRouting has it
        goes_there, goes_back = roads.costs >= 0, returns.costs >= 0
    elif flags := only(columns, "one-way", table.name) or only(columns, "two-way", table.name):
        goes_there, goes_back = (ways := _directions(flags, place)) != _BACKWARD, ways != _FORWARD
    else:
        goes_back = going_back(roads, len(ids), spec.one_way, table.name)
    rows = np.append(np.flatnonzero(goes_there), np.flatnonzero(goes_back))
    roads, more = joined(roads.chosen(goes_there), returns.chosen(goes_back)), {}
    problem = problem_from_roads(table.name, ids, roads, spec, lambda road: place(rows[road]))
    if times := only(columns, "duration", table.name):
        durations = times_of_cheapest(roads, _costs(times, layout, tails == heads, place)[0][rows], len(ids))
        more = {"durations": durations, "duration_unit": times.unit}
    for column in columns:
        column.packed = next(in_batches(column.packed))
    notes = (f"{counted(len(costs), 'row')}, {int(goes_back.sum()):,} of them also the way back", *notes)
    reading = layout.reading("edges", columns, **more)
    return replace(problem, cost_unit=cost.unit, notes=(*notes, *layout.notes), reading=reading)


def _nodes(tail: Column, head: Column, layout: Layout, place: Place) -> tuple[tuple, np.ndarray]:
    """Return the places in the order in which they first appear, and the two ends of each road."""
    node_of: dict[str, int] = {}  # by each way in which an id is written
    ids: dict[str, int] = {}
    spellings: dict[str, str] = {}
    ends, is_workbook = list[np.ndarray](), not layout.table.separator
    for tails, heads in zip(in_batches(tail.packed), in_batches(head.packed), strict=True):
        cells = [""] * (2 * tails.count("\0") + 2)
        cells[::2], cells[1::2] = tails.split("\0"), heads.split("\0")
        for cell in (cell for cell in dict.fromkeys(cells) if cell not in node_of):
            key = name = unicodedata.normalize("NFC", cell.strip())
            if not (name.isascii() and name.isdecimal()) and "names" not in layout.spec.accept:
                key = " ".join(_SPELLING.sub("", unicodedata.normalize("NFKD", name)).casefold().split())
            is_no_name = not name.strip("-–") or is_error(name) or (name[0] == "=" and is_workbook)
            if is_no_name or spellings.setdefault(key, name) != name:
                row, end = divmod(sum(map(len, ends)) + cells.index(cell), 2)
                where = place(row, (tail, head)[end].index)
                if is_no_name:
                    raise refusal(where, fault_of_spreadsheet(name) or f"{shown(name)} names no place")
                cause = f"{shown(spellings[key])} and {shown(name)} may be one place; write them alike"
                raise refusal(where, cause, "--accept names if they are two")
            node_of[cell] = ids.setdefault(name, len(ids))
        ends.append(np.fromiter(map(node_of.__getitem__, cells), np.int64, len(cells)))
    return tuple(ids), np.concatenate(ends).reshape(-1, 2).T.copy()


def _costs(column: Column, layout: Layout, is_loop: np.ndarray, place: Place) -> tuple[np.ndarray, tuple]:
    spec, costs, first = layout.spec, np.empty(len(is_loop)), 0
    reader = CostReader(layout.table.name, spec.decimal, layout.table.separator)
    reader.missing = missing_number(spec)
    for cells in (batch.split("\0") for batch in in_batches(column.packed)):
        where = partial(place, column=column.index, first=first)
        rows = slice(first, first := first + len(cells))
        for row in np.flatnonzero(is_loop[rows]):
            cells[row] = "0"  # like a matrix's diagonal, it may hold anything
        if "" in cells and spec.missing is None and column.role == "cost":
            raise refusal(where(cells.index("")), "the cost is empty", "--missing empty if there is no road")
        costs[rows] = reader.read(cells, where, blank_is_inf=True)
    column.unit = reader.unit or column.unit or headings.unit_of(column.heading, may_be_length=True)
    return costs, reader.notes


def code_of(cell: str) -> str:
    return re.sub(r"(?<=\w)[ _-]", "", cell.strip().casefold()).removesuffix(".0")


def _directions(column: Column, place: Place) -> np.ndarray:
    """F is false beside T alone, but forwards where B is both ways and T is backwards, as in road maps."""
    cells = column.cells
    codes = {cell: code_of(cell) for cell in set(cells)}
    letters = {*codes.values()} & {"b", "f", "t"}
    unit = column.unit or ("b-f-t" if letters in ({"b"}, {"b", "t"}, {"b", "f", "t"}) else "")
    if letters and unit not in _LETTERS:
        cause = f"the letters in {column} could be true and false, or both, forwards and backwards"
        raise refusal(place(0), cause, as_units(column, *_LETTERS))
    flags = _FLAGS | _LETTERS.get(unit, {})
    if column.role == "two-way":
        flags = {code: _FORWARD - flag for code, flag in flags.items() if flag != _BACKWARD}
    known = {cell: (flags | DIRECTIONS).get(code) for cell, code in codes.items()}
    if None in known.values():
        row = next(row for row, cell in enumerate(cells) if known[cell] is None)
        cause = f"{shown(cells[row])} does not say whether the road is one-way; write yes or no"
        raise refusal(place(row, column.index), cause, f"{ignoring(column)} if it sets no rule")
    return np.fromiter(map(known.__getitem__, cells), np.int8, len(cells))
