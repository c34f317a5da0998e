"""Check a reader's coordinates or costs, and decide which cells of a matrix are missing roads."""

import math
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from islands.errors import refusal
from islands.formats.spec import OF_ROADS, ProblemSpec
from islands.problem import doubts
from islands.problem.mapped import mapped
from islands.problem.metrics import Metric
from islands.problem.problem import Problem
from islands.problem.validation import checked_matrix, checked_points

Place = Callable[[int, int], str]
_DOUBTED_POINTS = 100_000  # of a very large map, this sample shows what its coordinates are
_FEWEST_FOR_ZEROS = 4  # in a smaller matrix, a triangle of zeros may well be chance


def finished_points(
    points: np.ndarray, metric: Metric, spec: ProblemSpec, source: str, place: doubts.Place
) -> np.ndarray:
    """Refuse doubtful coordinates, unless an option says that they are meant."""
    if points.shape[1] not in metric.dimensions:
        raise refusal(source, f"{metric} distances cannot be between rows of {points.shape[1]} coordinates")
    points = checked_points(points, metric, place)
    is_meant = "places" in spec.accept if metric.is_spherical else spec.metric or "x" in spec.roles.values()
    doubts.refuse(None if is_meant else doubts.doubt_of_points(points, metric, source, place))
    return points


def mapped_points(
    parts: Iterable[np.ndarray], size: int, metric: Metric, spec: ProblemSpec, source: str
) -> np.ndarray:
    """Like `finished_points`, for points that come a band at a time, and are too many to hold.

    They are copied to a file with no name, which no later change to the input can reach.
    """
    step, first, sample = size // _DOUBTED_POINTS + 1, 0, []
    try:
        with tempfile.TemporaryFile() as file:
            for part in parts:
                points = checked_points(part, metric, lambda row: f"{source}, row {first + row + 1}")  # noqa: B023
                sample.append(points[-first % step :: step].copy())
                file.write(points.astype("<f8", copy=False).data)
                first += len(points)
            finished_points(
                np.concatenate(sample), metric, spec, source, lambda k: f"{source}, row {k * step + 1}"
            )
            file.flush()
            return mapped(file, points.shape[1])
    except OSError as error:
        cause = f"it cannot be copied to {tempfile.gettempdir()} ({error.strerror}); make room, or set TMPDIR"
        raise refusal(source, cause) from None


def missing_number(spec: ProblemSpec) -> float | None:
    """Return the number that means no road, if `missing` is one."""
    try:
        return float((spec.missing or "").replace("−", "-").replace(",", "."))
    except ValueError:
        return None


def mark_missing(costs: np.ndarray, spec: ProblemSpec) -> None:
    if (number := missing_number(spec)) is not None:
        costs[np.isnan(costs) if math.isnan(number) else costs == number] = np.inf


def finished_matrix(
    matrix: np.ndarray, spec: ProblemSpec, place: Place, has_blanks: bool = False, diagonal: Sequence = ()
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Apply `missing` and `one_way` in place, and return the checked matrix with its notes.

    `has_blanks` says that each `inf` was an empty cell. An empty triangle is the half that a mileage chart
    leaves out, whereas one of `inf` says that there are no such roads. `diagonal` is as it was written.
    """
    marks, notes = {str(cell).removesuffix(".0") for cell in diagonal or matrix.diagonal().tolist()}, []
    if spec.missing is None and marks == {"-1"} and {*matrix[matrix < 0].tolist()} == {-1}:
        spec, notes = spec.model_copy(update={"missing": "-1"}), ["-1 is no road, as on the diagonal"]
    mark_missing(matrix, spec)
    matrix = checked_matrix(matrix, place, copy=False)
    if spec.missing is None and len(matrix) >= _FEWEST_FOR_ZEROS and _is_one_triangle(matrix, 0):
        options = "--missing 0 if they only pad half a matrix", "--missing none if they are costs"
        raise refusal(place(1, 0), "one triangle holds only zeros", *options)
    doubts.refuse(doubts.doubt_of_costs(matrix, place) if spec.missing is None else None)
    may_be_half = spec.one_way is None and (has_blanks or missing_number(spec) is not None)
    if is_half := may_be_half and _is_one_triangle(matrix, np.inf):
        notes.append("half a matrix, taken to be two-way (--one-way if it is not)")
    for i, row in enumerate(matrix if is_half or spec.one_way is False else ()):
        np.copyto(row, matrix[:, i], where=np.isinf(row))
    return matrix, tuple(notes)


def with_missing_roads(problem: Problem, spec: ProblemSpec, source: str, is_read: bool = False) -> Problem:
    """Apply `missing` and `one_way` to a finished problem. In a benchmark file, a 0 is a cost."""
    if problem.matrix is None:
        spec.refuse(source, "a problem that has no matrix", *OF_ROADS)
        return problem
    if is_read and spec.missing is None and (cell := doubts.first_negative_mark(problem.matrix)):
        place = "{}, from {} to {}".format(source, *problem.tour_ids(cell))
        doubts.refuse(doubts.doubt_of_mark(place, int(problem.matrix[cell])))
    if spec.missing is None and spec.one_way is not False:
        return problem
    spec = spec.model_copy(update={"missing": spec.missing or "none"})
    matrix, notes = finished_matrix(problem.matrix.copy(), spec, "matrix[{}, {}]".format)
    kept = tuple(text for text in problem.warnings if "--missing" not in text)
    return replace(problem, matrix=matrix, notes=(*problem.notes, *notes), warnings=kept)


def _is_one_triangle(matrix: np.ndarray, filler: float) -> bool:
    """Return whether exactly one of the two triangles holds nothing but `filler`."""
    is_lower_unused = all((row[:i] == filler).all() for i, row in enumerate(matrix))
    return is_lower_unused != all((row[i + 1 :] == filler).all() for i, row in enumerate(matrix))
