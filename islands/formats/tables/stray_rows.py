"""Rows at the top and the foot of a table of places that may be no place: totals, size lines and titles."""

import math
import statistics
from contextlib import suppress
from copy import copy

import numpy as np

from islands.errors import InputError
from islands.formats.numerals import NumberReader, is_number
from islands.formats.spec import ProblemSpec
from islands.formats.tables.coordinates import Coordinates
from islands.formats.tables.headings import is_summary, is_total
from islands.formats.tables.layout import Layout, is_counting, whole_numbers
from islands.formats.tables.packing import PackedRows
from islands.formats.tables.table import GLANCE
from islands.formats.text import shown

_FEWEST_ROWS = 5  # among fewer, a place matches a count or a sum too easily by chance
_SLACK = 0.25  # by which a total may differ from the sum; a place would have to lie far outside the rest
_MOST_TOTALS = 5  # rows, as for a sum, a mean and a count


def without_totals(
    rows: PackedRows, coordinates: Coordinates, reader: NumberReader
) -> tuple[PackedRows, tuple[str, ...]]:
    """Drop the last rows if they are totals, and return a warning for each.

    The word alone is not enough, since Total is also a chain of petrol stations.
    """
    columns, warnings = [axis.column for axis in coordinates.axes], []
    ends = [rows]
    labels: list[str] = []
    while len(labels) < _MOST_TOTALS and len(ends[-1].numbers) > 1:
        last = ends[-1].last_row()
        label = next((cell for cell in last[:GLANCE] if cell and not is_number(cell)), "")
        # With no numbers to go by, Max is a customer whose geocode failed.
        if not (is_summary(label) if any(is_number(last[column]) for column in columns) else is_total(label)):
            break
        ends, labels = [*ends, ends[-1].without_last()], [*labels, label]
    for count in range(len(labels), 0, -1):
        if all(_sums_up(end.last_row(), ends[count], columns, copy(reader)) for end in ends[:count]):
            for end, label in zip(ends[:count], labels, strict=False):
                warnings.append(f"{end.place(-1)}: the row {shown(label)} is left out, as it is no place")
            return ends[count], tuple(reversed(warnings))
    return rows, ()


def _sums_up(last: list[str], rows: PackedRows, columns: list[int], reader: NumberReader) -> bool:
    """Return whether each coordinate of `last` is empty, or a sum, a mean or the like of those above."""
    with suppress(InputError):
        for column in columns:
            if last[column] and not is_summary(last[column]):
                *above, total = reader.read([*rows.cells(column), last[column]], str).tolist()
                if not _summarises(total, above, len(last[column].replace(",", ".").partition(".")[2])):
                    return False
        return True
    return False


def _summarises(total: float, above: list[float], decimals: int) -> bool:
    rounding = 0.51 * 10.0**-decimals if decimals > 1 else 0  # a coarser mean could be any place
    exact = (sum(above), sum(above) / len(above), statistics.median(above))
    # The sum may count rows that have since been hidden or commented out.
    is_near_sum = abs(total - sum(above)) <= _SLACK * abs(total) and abs(total) > max(map(abs, above))
    if len(above) < _FEWEST_ROWS - 2:
        return math.isclose(total, sum(above))
    is_exact = any(math.isclose(total, value, abs_tol=rounding) for value in exact)
    return is_exact or is_near_sum or total in (len(above), min(above), max(above))


def check_no_size_line(rows: PackedRows, layout: Layout, dimensions: int) -> None:
    """Refuse a first row that gives the number of the other rows and of their coordinates."""
    size = len(rows.numbers)
    if layout.size_line and whole_numbers(layout.size_line)[1:] not in ([], [dimensions]):
        raise InputError(
            f"{layout.table.place(layout.size_line.number)}: this row is neither a place nor a size line"
        )
    if size >= _FEWEST_ROWS and whole_numbers(layout.body[0]) == [size - 1, dimensions]:
        options = "--header to skip it, --no-header to keep it, or --format flowshop for jobs and machines"
        raise InputError(f"{rows.place(0)}: this row could be a size line or a place; give {options}")


def doubtful_ends(rows: PackedRows, layout: Layout, points: np.ndarray, spec: ProblemSpec) -> tuple[str, ...]:
    """Warn of a title that may be a place with no coordinates, and of places that may be no places."""
    warnings, first = [], layout.body[0]
    if layout.header is None and layout.titles and not is_number(first.cell(0)):
        title = layout.titles[-1]
        if title.number == first.number - 1 and len(title.cells) == len(first.cells) and title.cell(0):
            cause = f"{shown(title.cell(0))} has no coordinates, so it is left out as a title"
            warnings.append(f"{layout.table.place(title.number)}: {cause}")
    if len(points) < _FEWEST_ROWS:
        return tuple(warnings)
    if layout.header is None and first.cells in (["0", "1"], ["0", "1", "2"]) and (points[1:] % 1).all():
        warnings.append(
            f"{rows.place(0)}: this row is read as a place; if it numbers the columns, give --header"
        )
    if layout.header is None and (doubt := _bare_doubt(layout)):
        warnings.append(f"{layout.table.name}: {doubt}")
    if points[-1].all() and np.allclose(points[:-1].sum(axis=0), points[-1], rtol=1e-6, atol=0):
        if (
            np.count_nonzero(points[:-1], axis=0).min() >= _FEWEST_ROWS - 1
            and layout.header
            and not spec.columns
        ):
            cause = "this row is the sum of those above; remove it, or keep it by naming the --columns"
            raise InputError(f"{rows.place(-1)}: {cause}")
        warnings.append(f"{rows.place(-1)}: this row is read as a place, but is the sum of those above")
    return tuple(warnings)


def _bare_doubt(layout: Layout) -> str | None:
    """Describe what else bare columns of numbers may be."""
    first, second = layout.sample(0), layout.sample(1)
    if not is_counting(first):
        return None
    if layout.body[0].width == 2 and not all(map(str.isdecimal, second)):
        return "column 1 is read as x, but it only counts the rows; is a coordinate missing?"
    is_ring = (
        layout.body[0].width == 3 and sorted(first) == sorted(second) and all(map(str.__ne__, first, second))
    )
    return "the rows are read as id, x and y; if they are roads, give --format edges" if is_ring else None
