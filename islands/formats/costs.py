"""Decide which cells of a matrix are missing roads, and whether half a matrix stands for the whole."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.formats.spec import ProblemSpec
from islands.problem.doubts import doubtful_costs
from islands.problem.problem import Problem
from islands.problem.validation import checked_matrix

Place = Callable[[int, int], str]
HALF = "half a matrix, taken to be two-way (--one-way if it is not)"

_FEWEST_FOR_ZEROS = 4  # in a smaller matrix, a triangle of zeros may well be chance


def missing_number(spec: ProblemSpec) -> float | None:
    """Return the number that means no road, if `missing` is one."""
    try:
        return float((spec.missing or "").replace("−", "-").replace(",", "."))
    except ValueError:
        return None


def missing_word(spec: ProblemSpec) -> str | None:
    """Return the text that means no road, if `missing` is neither a finite number nor `none`."""
    word, number = (spec.missing or "").strip(), missing_number(spec)
    return word if word and word != "none" and (number is None or math.isnan(number)) else None


def mark_missing(costs: np.ndarray, spec: ProblemSpec) -> None:
    if (number := missing_number(spec)) is not None:
        costs[np.isnan(costs) if math.isnan(number) else costs == number] = np.inf


def finished_matrix(
    matrix: np.ndarray, spec: ProblemSpec, place: Place, has_blanks: bool = False
) -> tuple[np.ndarray, tuple[str, ...], tuple[str, ...]]:
    """Apply `missing` and `one_way` in place, and return the checked matrix with its notes and warnings.

    `has_blanks` says that each `inf` was an empty cell. An empty triangle is the half that a mileage chart
    leaves out, whereas one of `inf` says that there are no such roads.
    """
    mark_missing(matrix, spec)
    matrix = checked_matrix(matrix, place, copy=False)
    may_be_half = spec.one_way is None and (has_blanks or missing_number(spec) is not None)
    is_half = may_be_half and is_one_triangle(matrix, np.inf)
    if is_half or spec.one_way is False:
        _mirror(matrix)
    return matrix, (HALF,) * is_half, doubtful_costs(matrix, place) if spec.missing is None else ()


def with_missing_roads(problem: Problem, spec: ProblemSpec, source: str) -> Problem:
    """Apply `missing` and `one_way` to a problem that has been made without them."""
    if spec.missing is None and spec.one_way is not False:
        return problem
    if problem.matrix is None:
        option = "--missing" if spec.missing is not None else "--two-way"
        raise InputError(f"{source}: {option} is for a matrix or a list of roads")
    matrix, notes, _ = finished_matrix(problem.matrix.copy(), spec, "matrix[{}, {}]".format)
    kept = tuple(text for text in problem.warnings if spec.missing is None or "--missing" not in text)
    return replace(problem, matrix=matrix, notes=(*problem.notes, *notes), warnings=kept)


def check_no_triangle_of_zeros(matrix: np.ndarray, spec: ProblemSpec, name: str) -> None:
    """Refuse zeros that may pad half a chart. They may also be real, as from light paints to dark ones."""
    if spec.missing is None and len(matrix) >= _FEWEST_FOR_ZEROS and is_one_triangle(matrix, 0):
        options = "--missing 0 if they only pad half a matrix, or --missing none if they are costs"
        raise InputError(f"{name}: one triangle holds only zeros; give {options}")


def is_one_triangle(matrix: np.ndarray, filler: float) -> bool:
    """Return whether exactly one of the two triangles holds nothing but `filler`."""
    is_lower_unused = all((row[:i] == filler).all() for i, row in enumerate(matrix))
    is_upper_unused = all((row[i + 1 :] == filler).all() for i, row in enumerate(matrix))
    return is_lower_unused != is_upper_unused


def _mirror(matrix: np.ndarray) -> None:
    for i, row in enumerate(matrix):
        np.copyto(row, matrix[:, i], where=np.isinf(row))
