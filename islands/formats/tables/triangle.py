"""Recognise a mileage chart, whose rows hold one cost more or fewer each, and fill it out to a square."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from islands.errors import refusal
from islands.formats.headings import is_made_of
from islands.formats.numerals import is_cost, is_zero
from islands.formats.spec import ProblemSpec
from islands.formats.tables.layout import Layout, is_counting, whole_numbers
from islands.formats.tables.matrix_frame import Frame
from islands.formats.tables.table import GLANCE, Row, Table
from islands.problem.limits import check_size
from islands.problem.validation import label_key

_FEWEST_ROWS = 3  # fewer step by one too easily by chance
_MOST_ROWS_ABOVE = 10  # titles and headings


def squared_triangle(table: Table, spec: ProblemSpec) -> Frame | None:
    """Return the chart as a matrix with one triangle empty, or `None` if the table is no such chart."""
    for top, row in enumerate((sample := table.sample)[:_MOST_ROWS_ABOVE]):
        before = sample[top - 1] if top else Row(0, [])
        size_line = before if len(whole_numbers(before)) == 1 else None
        run = list(takewhile(lambda row: row.values, sample[top:])) if size_line or not before.values else []
        if _is_a_chart(run):
            above = [each for each in sample[:top] if not each.values]
            return _squared(Layout(table, spec, None, run, size_line), above)
        if row.values > 1:
            break
    return None


def _span(row: Row) -> range:
    """Return the columns of the row's costs, or none unless they are next to each other."""
    costs = [column for column, cell in enumerate(row.cells) if cell and (is_cost(cell) or cell[0] == "=")]
    return range(costs[0], costs[-1] + 1) if costs and costs[-1] - costs[0] + 1 == len(costs) else range(0)


def _at(first: range, second: range, row: int) -> range:
    return range(row * second.start - (row - 1) * first.start, row * second.stop - (row - 1) * first.stop)


def _is_a_chart(run: list[Row]) -> bool:
    if len(run) < _FEWEST_ROWS or run[0].values == run[2].values < GLANCE // 2:
        return False
    first, second = _span(run[0]), _span(run[1])
    step, firsts = (second.start - first.start, second.stop - first.stop), [r.cell(first.start) for r in run]
    # Rows that are padded to one width keep their columns, unless each begins with its diagonal.
    is_shifted = len(run[0].cells) != len(run[1].cells) or all(map(is_zero, firsts))
    fits = (step == (0, 1) and len(first) == 1) or step == (1, 0) or (step == (0, -1) and is_shifted)
    are_labels = first.start == 0 and is_counting(firsts)
    return fits and not are_labels and all(_span(row) == _at(first, second, i) for i, row in enumerate(run))


def _squared(layout: Layout, above: list[Row]) -> Frame | None:
    table, spans = layout.table, (_span(layout.body[0]), _span(layout.body[1]))
    names, below = list[str](), list[Row]()
    for i, row in enumerate(layout.rows()):
        outside = Row(0, row.cells[: (span := _at(*spans, i)).start] + row.cells[span.stop :]).words
        if below or not row.values:
            below.append(row)
        elif len(row.cells) < span.stop or any(map(is_cost, outside)):
            raise refusal(table.place(row.number), f"this row of half a matrix needs {len(span)} costs")
        else:
            names.append(outside[0] if outside else "")
    is_lower = len(spans[1]) > len(spans[0])
    ends = [row.cell(_at(*spans, i)[-is_lower]) for i, row in enumerate(layout.body)]
    lacks_one = not (all(map(is_zero, ends)) or (len(set(ends)) == 1 and len(ends) > _FEWEST_ROWS))
    headings = next((row.words for row in [*above, *below] if len(row.words) >= len(names)), [])
    alone = [row.words[0] for row in (above[-1:] if is_lower else below[:1]) if len(row.words) == 1]
    labels = _labels(names, headings, alone, lacks_one, is_lower)
    if labels is None or any(row.values for row in below) or not (is_lower or len(names) == len(spans[0])):
        return None
    check_size(size := len(labels), f"{table.name}: the number of rows", is_matrix=True)
    layout.check_count(size)

    def rows() -> Iterator[Row]:
        if lacks_first := is_lower and lacks_one:
            yield Row(layout.body[0].number - 1, [labels[0], *[""] * size])
        for i, row in zip(range(len(names)), layout.rows(), strict=False):
            costs, gap = row.cells[(span := _at(*spans, i)).start : span.stop], [""] * (size - len(span))
            yield Row(row.number, [labels[i + lacks_first], *(costs + gap if is_lower else gap + costs)])
        if lacks_one and not is_lower:
            yield Row(row.number + 1, [labels[-1], *[""] * size])

    inner = Layout(square := replace(table, rows=rows), layout.spec, None, square.sample)
    return Frame(inner, 1, None, 0 if any(labels) else None, spans[0].start - 1)


def _labels(
    names: list[str], top: list[str], alone: list[str], lacks_one: bool, is_lower: bool
) -> list[str] | None:
    """Name each city. Without a diagonal, one has no row. `None` leaves the labels to be paired as usual."""
    size, keys, headings = len(names) + lacks_one, list(map(label_key, names)), list(map(label_key, top))
    if not any(names):
        return top[-size:] if size <= len(top) <= size + 1 else [""] * size
    shared = list(filter({*keys}.__contains__, headings))
    has_every_row = lacks_one and not alone and headings[-len(keys) :] == keys
    if has_every_row or shared not in ([], keys, keys[:-1], keys[1:]):
        return None
    if lacks_one and shared and not alone:  # its heading is next to the others
        beside = headings.index(shared[0]) - 1 if is_lower else headings.index(shared[-1]) + 1
        alone = [n for n in top[max(beside, 0) : beside + 1] if not is_made_of(n, "address", "amount")]
    return names if not lacks_one else ([*alone, *names] if is_lower else [*names, *alone]) if alone else None
