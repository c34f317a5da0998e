"""Cut away what stands around a matrix: further labels and notes, coordinates, totals, and labels below."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.formats.cost_reader import CostReader
from islands.formats.numerals import FILLERS, is_cost, is_error, is_zero
from islands.formats.tables.headings import is_made_of, is_summary
from islands.formats.tables.layout import Layout
from islands.formats.tables.table import Row
from islands.formats.text import shown
from islands.problem.validation import label_key

_SIDE = 10  # columns, on each side, that may hold something other than costs
_ROWS_ADDED_UP = 10
_ROUNDING = 0.01  # a total is often shown with fewer digits
_ABOUT_A_CITY = ("latitude", "longitude", "x", "y", "id", "name", "label", "note", "address", "about a stop")


def is_filler(cell: str) -> bool:
    """Return whether the cell is a mark that only fills a gap, such as a dash."""
    return not cell.strip("-–—") or cell.casefold() in FILLERS or is_error(cell)


def words_of(row: Row) -> list[str]:
    return [cell.strip() for cell in row.cells if not is_filler(cell.strip())]


def is_row_of_labels(row: Row) -> bool:
    return not row.values and len(set(words_of(row))) > 2


def without_sides(layout: Layout) -> tuple[Layout, int, tuple[str, ...]]:
    """Return the layout with only a label and the costs in each row.

    With it come the number of columns that were cut from its left, and notes.
    """
    layout = _with_one_header(layout)
    top, width = layout.header or layout.body[0], max(row.width for row in layout.body)
    outer = sorted({*range(min(_SIDE, width)), *range(max(width - _SIDE, 0), width)})
    texts = [column for column in outer if _is_text(layout.sample(column))]
    headings = {label_key(cell) for cell in top.cells}
    sides = {
        *texts,
        *(column for column in {*outer[:2], *outer[-2:]} if _holds_totals(layout, top, column, texts)),
    }
    labels = {label_key(cell) for column in texts for cell in layout.sample(column)}
    if layout.header and 2 * len(labels & headings) >= len(layout.body):
        is_about = {column for column in outer if is_made_of(top.cell(column), *_ABOUT_A_CITY)}
        sides |= {column for column in is_about if label_key(top.cell(column)) not in labels}
    runs = [(a + 1, b) for a, b in zip([-1, *sorted(sides)], [*sorted(sides), width], strict=True)]
    left, right = max(runs, key=lambda run: run[1] - run[0])
    is_plain = right == width and sum(any(layout.sample(column)) for column in range(left)) < 2
    if is_plain or right - left < 2:
        return layout, 0, ()
    beside = [column for column in outer if column in texts or (column < left and any(layout.sample(column)))]
    label = max(
        beside, key=lambda column: _fitness(layout.sample(column), headings, column in texts), default=None
    )
    end = right if right < width else None

    def cut(row: Row) -> Row:
        return Row(row.number, ([] if label is None else [row.cell(label)]) + row.cells[left:end])

    table = replace(layout.table, rows=lambda: map(cut, layout.rows()))
    notes = tuple(f"column {shown(top.cell(c))} left out" for c in sorted(sides) if is_summary(top.cell(c)))
    inner = replace(layout, table=table, header=layout.header and cut(top), body=list(map(cut, layout.body)))
    return inner, left - (label is not None), notes


def _with_one_header(layout: Layout) -> Layout:
    """Take a row of labels below the costs as the header, or the better of two above them."""
    header, body = layout.header, layout.body
    if len(body) > 3 and header and is_row_of_labels(body[0]):
        firsts = {label_key(cell) for row in body[1:] for cell in row.cells[:_SIDE]}
        header = max(header, body[0], key=lambda row: len(firsts & set(map(label_key, words_of(row)))))
        return replace(layout, header=header, body=body[1:])
    if len(body) > 3 and is_row_of_labels(body[-1]):
        return replace(layout, header=header or body[-1], body=body[:-1])
    return layout


def _is_text(cells: list[str]) -> bool:
    return 2 * sum(not (is_filler(cell) or is_cost(cell) or cell[0] == "=") for cell in cells) > len(cells)


def _fitness(cells: list[str], headings: set[str], is_text: bool) -> tuple[bool, bool, bool]:
    """Rank a column as the labels: best if the headings repeat it, then if its cells differ and are words."""
    keys = set(map(label_key, cells))
    return 2 * len(keys & headings) > len(cells), len(keys) == len(cells), is_text


def _holds_totals(layout: Layout, top: Row, column: int, texts: list[int]) -> bool:
    """Return whether the column holds totals. A place called Total has a row too, and ordinary costs."""
    if not is_summary(top.cell(column)) or column in texts:
        return False
    rows = [row for row in layout.body if row is not top]
    own = [row for row in rows if label_key(top.cell(column)) in map(label_key, row.cells[:_SIDE])]
    corner = own[0].cell(column) if own else None
    # A grand total stands out from a diagonal that is otherwise empty.
    have_gaps = all(
        any(is_filler(c.strip()) or is_zero(c) for c in row.cells) for row in rows if row not in own
    )
    is_diagonal = corner is not None and (
        is_filler(corner) or is_zero(corner) or not have_gaps or all(corner in r.cells for r in rows)
    )
    if layout.table.is_all_in_sample and texts and not is_diagonal:
        return True
    reader = CostReader(layout.table.name, None, layout.table.separator)
    with suppress(InputError):
        for row in [row for row in rows if row not in own][:_ROWS_ADDED_UP]:
            cells = [cell for cell in row.cells[: column + 1] if is_cost(cell)]
            *costs, total = reader.read(cells, str).tolist() or [0]
            # The first number may be a label, and a mean may leave out the diagonal.
            sums = np.array([sum(costs), sum(costs[1:])])[:, None] / np.maximum(
                [1, len(costs) - 1, len(costs)], 1
            )
            if not np.isclose(sums, total, rtol=_ROUNDING).any():
                return False
        return True
    return False
