"""Where to draw each city."""

from dataclasses import dataclass

import numpy as np

from islands.problem.constraints import Constraints
from islands.problem.mapped import take
from islands.problem.metrics import degrees
from islands.problem.problem import Problem

LANDMARKS = 200
DRAWN_STOPS = 100_000  # more would paint the map solid


@dataclass(frozen=True)
class Layout:
    xy: np.ndarray
    note: str = ""  # how the picture differs from the problem
    aspect: float = 1.0  # the drawn length of a unit of y divided by that of a unit of x
    wraps: bool = False  # x is a longitude


def lay_out(problem: Problem) -> Layout | None:
    """Return where to draw the cities, or `None` for a problem whose items have no costs between them."""
    if problem.points is not None and problem.metric is not None:
        if problem.metric.is_spherical:
            return _on_a_map(degrees(problem.metric, problem.points))
        flattened = "The third coordinate is left out." if problem.points.shape[1] > 2 else ""
        return Layout(problem.points[:, :2], flattened)
    if problem.display_points is not None:
        return Layout(problem.display_points[:, :2])
    if problem.matrix is not None:
        return Layout(_from_costs(problem.matrix), "The positions are estimated from the costs.")
    return None


def drawn_part(problem: Problem, order: np.ndarray) -> tuple[Problem, np.ndarray]:
    """Return the problem and its tour, or for a very large one only some stops along the tour."""
    if not problem.is_very_large or problem.points is None:
        return problem, order
    points = take(problem.points, order[:: problem.size // DRAWN_STOPS])
    rules = Constraints(problem.constraints.open)
    return Problem(problem.name, range(len(points)), points, problem.metric, constraints=rules), np.arange(
        len(points)
    )


def _on_a_map(places: np.ndarray) -> Layout:
    """Lay out latitudes and longitudes on a flat map.

    The globe is cut at the widest gap between longitudes, so that a tour round the Pacific stays in one
    piece.
    """
    latitude, longitude = places[:, 0], places[:, 1]
    around = np.sort(longitude % 360)
    west = around[(np.argmax(np.diff(around, append=around[0] + 360)) + 1) % len(around)]
    x = (longitude % 360 - west) % 360 + (west + 180) % 360 - 180
    middle = np.radians((latitude.min() + latitude.max()) / 2)
    return Layout(np.column_stack([x, latitude]), aspect=1 / max(np.cos(middle), 0.2), wraps=True)


def _from_costs(matrix: np.ndarray) -> np.ndarray:
    """Estimate positions by classical multidimensional scaling of the costs to a few landmark cities."""
    landmarks = np.linspace(0, len(matrix) - 1, min(len(matrix), LANDMARKS)).astype(int)
    costs = np.minimum(matrix[:, landmarks], matrix[landmarks].T)
    roads = costs[np.isfinite(costs)]
    # Missing roads, and the huge values that stand for them, would flatten everything else.
    costs = np.minimum(costs, np.quantile(roads, 0.99, method="lower")) - roads.min()
    squares = (costs / (costs.max() or 1)) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    if len(values) < 3 or values[-2] < 1e-6 * max(values[-1], 1e-6):
        angles = np.linspace(0, 2 * np.pi, len(matrix), endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    return -centred @ (vectors[:, [-1, -2]] / np.sqrt(values[[-1, -2]])) / 2
