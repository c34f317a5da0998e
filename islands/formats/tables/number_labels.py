"""Tell a matrix's labels from its costs, when its first row and its first column hold the same numbers.

A symmetric matrix without labels looks like that too.
"""

import math
import statistics
from enum import Enum
from itertools import pairwise

from islands.formats.tables.table import GLANCE, Row

_FEWEST = 3
_FEWEST_RISING = 6  # the costs in a row rise all the way by chance once in 720 at this length
_FEWEST_UNSORTED = 5
_LONGEST_EXAMPLE = 6  # people count 1, 2, 3 along the first row of a small matrix that they make up
_LEAST_CODE = 100  # but they do not count on from here
_FAR_OFF = 2.5  # times what the triangle inequality allows
_ROUNDING = 2


class Verdict(Enum):
    LABELS = "labels"
    COSTS = "costs"
    PROBABLY_COSTS = "costs, with a warning"
    UNCLEAR = "refused"


def judge(labels: list[str], rest: list[Row], first_column: int) -> Verdict:
    """Judge the numbers by their pattern, and by the triangles that they would make as costs."""
    numbers = [_roughly(label) for label in labels]
    if len(numbers) < _FEWEST or not all(number.is_integer() and number >= 0 for number in numbers):
        return Verdict.COSTS
    if 2 * len(set(numbers)) <= len(numbers):
        return Verdict.COSTS
    triangles = [
        (abs(a - b), cost, a + b)
        for row, a in zip(rest, numbers, strict=False)
        for column, b in enumerate(numbers[:GLANCE], first_column)
        if math.isfinite(cost := _roughly(row.cell(column))) and a != b
    ]
    if all(cost == least for least, cost, _ in triangles):
        return Verdict.COSTS  # places along a line
    steps = {b - a for a, b in pairwise(numbers)}
    are_too_long = statistics.median(cost / most for _, cost, most in triangles) >= _FAR_OFF
    is_code = numbers[0] >= _LEAST_CODE and len(numbers) > _FEWEST
    if steps == {1} and (len(numbers) > _LONGEST_EXAMPLE or are_too_long or is_code):
        return Verdict.LABELS
    broken = sum(not least - _ROUNDING <= cost <= most + _ROUNDING for least, cost, most in triangles)
    if min(steps) > 0 and len(numbers) >= _FEWEST_RISING and 4 * broken > len(triangles):
        return Verdict.UNCLEAR
    far_too_short = sum(0 < _FAR_OFF * cost < least - _ROUNDING for least, cost, _ in triangles)
    if len(numbers) >= _FEWEST_UNSORTED and 4 * far_too_short > 3 * len(triangles):
        return Verdict.UNCLEAR
    is_even = len(steps) == 1 and len(numbers) > _FEWEST
    return Verdict.PROBABLY_COSTS if is_even or 4 * far_too_short > 3 * len(triangles) else Verdict.COSTS


def _roughly(cell: str) -> float:
    """Return a cell's number before its decimal mark is known, or NaN."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan
