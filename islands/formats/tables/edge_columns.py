"""Weigh whether a table lists roads, and find its columns of from, to and cost."""

import re
from array import array
from dataclasses import dataclass
from itertools import islice

import numpy as np

from islands.errors import InputError
from islands.formats.numerals import is_cost, is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.evidence import NO_EVIDENCE, Evidence, Strength
from islands.formats.tables.headings import (
    coordinate_columns,
    end_columns,
    exactly,
    is_made_of,
    mentions,
    words,
)
from islands.formats.tables.layout import Layout

_ROWS_COMPARED = 20_000  # in a sorted list, the first rows may all leave one place
_FEWEST_NODES = 4  # fewer numbers pass for nodes too easily by chance
_SECOND_END = {"1": "2", "a": "b", "u": "v", "i": "j", "start": "end"}
_DIRECTION_WORDS = re.compile(r"(?i)(one|two)[ _-]?way|both")


@dataclass(frozen=True)
class EdgeColumns:
    tail: int
    head: int
    cost: int
    direction: int | None = None  # says whether each road is one-way
    way_back: int | None = None  # the cost from head to tail

    @property
    def last(self) -> int:
        return max(column or 0 for column in vars(self).values())


def weigh(layout: Layout, spec: ProblemSpec) -> Evidence:
    option = "--format edges"
    if spec.metric or spec.rows or spec.id_column is not None or len(spec.columns or "abc") != 3:
        return NO_EVIDENCE
    is_asked = spec.revisit or spec.weight or spec.one_way is not None
    if spec.columns:
        tail, head, _ = layout.columns(spec)
        are_ends = (
            is_asked or {tail, head} == set(_named_ends(layout) or ()) or not _holds_costs(layout, tail)
        )
        return Evidence(Strength.CLEAR, option) if are_ends else NO_EVIDENCE
    named = _named_ends(layout)
    ends = named or _unnamed_ends(layout)
    if ends is None:
        return NO_EVIDENCE
    if not (costs := _cost_columns(layout, ends)):
        lacks_a_cost = named and not coordinate_columns(layout.headings) and _share_names(layout, ends)
        return Evidence(Strength.LIKELY, option) if lacks_a_cost else NO_EVIDENCE  # as the reader will say
    has_cost_heading = any(mentions(layout.heading(column), "cost") for column in costs)
    if named and (has_cost_heading or len(costs) == 1 or _share_names(layout, ends)):
        # Beside one pair of coordinates, from and to are more likely opening hours.
        has_places = any(len(columns) == 1 for columns in coordinate_columns(layout.headings).values())
        is_clear = not has_places or (not _holds_costs(layout, ends[0]) and _share_names(layout, ends))
        return Evidence(Strength.CLEAR if is_clear else Strength.POSSIBLE, option)
    are_numbers = all(_holds_costs(layout, end) for end in ends)
    if are_numbers and (len(costs) > 1 or not all(c.isdecimal() for end in ends for c in layout.sample(end))):
        return NO_EVIDENCE
    is_likely = is_asked or (_are_numbered_nodes(layout, ends) if are_numbers else _share_names(layout, ends))
    if not (is_likely or are_numbers or has_cost_heading) and layout.table.is_all_in_sample:
        return NO_EVIDENCE  # two columns of unrelated text, such as names and addresses
    return Evidence(Strength.LIKELY if is_likely else Strength.POSSIBLE, option)


def choose_edge_columns(layout: Layout, spec: ProblemSpec) -> EdgeColumns:
    name, headings, listed = layout.table.name, layout.headings, layout.columns(spec)
    if listed and len(listed) != 3:
        raise InputError(f"{name}: --columns: a list of roads needs three, which are from, to and cost")
    ends = (listed[0], listed[1]) if listed else _named_ends(layout) or _unnamed_ends(layout)
    costs = listed[2:] or (_cost_columns(layout, ends) if ends else [])
    if spec.weight and not listed:
        kind = spec.weight.casefold()
        alike = [c for c in costs if kind in ("duration", "distance") and mentions(layout.heading(c), kind)]
        costs = alike if len(alike) == 1 else [layout.column(spec.weight, "--weight")]
    if ends is None or not costs:
        raise InputError(
            f"{name}: a list of roads needs columns of from, to and cost; name them with --columns"
        )
    costs = [column for column in costs if mentions(layout.heading(column), "cost")] or costs
    if len(costs) > 1:
        choices = " or ".join(layout.as_option([*ends, column]) for column in costs[:4])
        cause = f"this list of roads has {len(costs)} columns that could be the cost"
        raise InputError(f"{name}: {cause}; give {choices}")
    directions = exactly("one way", headings) + exactly("two way", headings) or [
        column
        for column in layout.searched_columns
        if column not in ends and all(map(_DIRECTION_WORDS.fullmatch, layout.sample(column)))
    ]
    backs = exactly("way back", headings) if words(layout.heading(costs[0])) == ("cost",) else []
    return EdgeColumns(*ends, costs[0], next(iter(directions), None), next(iter(backs), None))


def _holds_costs(layout: Layout, column: int) -> bool:
    cells = [cell for cell in layout.sample(column) if cell]
    return bool(cells) and 2 * sum(map(is_cost, cells)) >= len(cells)


def _named_ends(layout: Layout) -> tuple[int, int] | None:
    """Return the columns headed from and to, or two such as city1 and city2 if a cost is named too."""
    headings = layout.headings[: len(layout.searched_columns)]
    if ends := end_columns(headings):
        return ends
    if not any(mentions(heading, "cost") for heading in headings):
        return None
    parts = [re.findall(r"\d+|[^\d ]+", " ".join(words(heading))) for heading in headings]
    for column in range(len(parts) - 1):
        for tail, head in ((column, column + 1), (column + 1, column)):
            second = [_SECOND_END.get(part, part) for part in parts[tail]]
            if parts[tail] != parts[head] == second and _are_labels(layout, tail, head):
                return tail, head
    return None


def _are_labels(layout: Layout, tail: int, head: int) -> bool:
    """Return whether two columns could name places, rather than hold times or measures."""
    pairs = [[row.cell(end).removesuffix(".0") for end in (tail, head)] for row in layout.body]
    if any(is_cost(cell) and not cell.isdecimal() for pair in pairs for cell in pair):
        return False
    if not all(cell.isdecimal() and len(cell) < 19 for pair in pairs for cell in pair):
        return True
    spans = [str(int(end) - int(start)) for start, end in pairs]
    return all(layout.sample(column) != spans for column in layout.numeric_columns)


def _unnamed_ends(layout: Layout) -> tuple[int, int] | None:
    """Return the first two columns of text, or else the first two of all."""
    filled = [column for column in layout.searched_columns if any(layout.sample(column))]
    texts = [column for column in filled if not _holds_costs(layout, column)]
    ends = texts or [column for column in filled if column or not layout.header or layout.heading(0)]
    return (ends[0], ends[1]) if len(ends) > 1 else None


def _cost_columns(layout: Layout, ends: tuple[int, int]) -> list[int]:
    def is_other(column: int) -> bool:
        heading = layout.heading(column)
        is_index = column < min(ends) and not heading
        is_position = mentions(heading, "latitude", "longitude", "x", "y", "id") and not mentions(
            heading, "cost"
        )
        is_flag = any(exactly(role, [heading]) for role in ("one way", "two way", "way back"))
        is_flag |= mentions(heading, "not a cost") and not mentions(heading, "cost")
        return bool(is_index or is_position or is_flag or is_made_of(heading, "label", "stops", "from", "to"))

    return [
        c for c in layout.searched_columns if c not in ends and _holds_costs(layout, c) and not is_other(c)
    ]


def _share_names(layout: Layout, ends: tuple[int, int]) -> bool:
    """Return whether many names are in both columns, and in different rows."""
    pairs = [(row.cell(ends[0]), row.cell(ends[1])) for row in islice(layout.rows(), _ROWS_COMPARED)]
    others = [(tail, head) for tail, head in pairs if tail != head and tail and head]
    tails, heads = {tail for tail, _ in others}, {head for _, head in others}
    return 2 * len(others) > len(pairs) and 2 * len(tails & heads) >= min(len(tails), len(heads))


def _are_numbered_nodes(layout: Layout, ends: tuple[int, int]) -> bool:
    """Return whether two columns of whole numbers join nodes that count from 0 or 1, each pair at most once.

    Points on a grid fail this, as some have x = y and yet a height.
    """
    cost, numbers = _cost_columns(layout, ends)[0], array("q")
    for row in layout.rows():
        tail, head = row.cell(ends[0]), row.cell(ends[1])
        if not (tail.isdecimal() and head.isdecimal()) or max(len(tail), len(head)) > 9:
            return False
        if tail == head and is_number(row.cell(cost)) and row.cell(cost).strip("0.,"):
            return False
        numbers.extend((int(tail), int(head)))
    pairs = np.asarray(numbers).reshape(-1, 2)
    nodes, is_loop = np.unique(pairs), pairs[:, 0] == pairs[:, 1]
    are_counted = len(nodes) >= _FEWEST_NODES and nodes[0] <= 1 and nodes[-1] - nodes[0] == len(nodes) - 1
    is_flat = not any(cell.strip("0.,") for cell in layout.sample(cost))
    if not are_counted or is_flat or len(np.unique(pairs[:, 0])) == len(pairs) or is_loop.all():
        return False
    return len(np.unique(pairs[:, 0] * (nodes[-1] + 1) + pairs[:, 1])) == len(pairs) >= len(nodes) - 1
