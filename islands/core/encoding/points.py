"""Encode coordinates: renumber the cities, and scale them so that distances can be rounded to integers."""

import math

import numpy as np

from islands.compiled import Cities
from islands.core.encoding.costs import Costs, Kind
from islands.core.encoding.kd_tree import spatial_order
from islands.core.encoding.units import TOUR_LIMIT, Units, edge_limit, widest_shift
from islands.problem.metrics import EARTH_RADIUS_KM, GEO_RADIUS_KM, Metric, unit_vectors

_KINDS = {
    Metric.CEIL_2D: Kind.CEILING,
    Metric.ATT: Kind.PSEUDO_EUCLIDEAN,
    **dict.fromkeys((Metric.MANHATTAN, Metric.MAN_2D, Metric.MAN_3D), Kind.MANHATTAN),
    **dict.fromkeys((Metric.CHEBYSHEV, Metric.MAX_2D, Metric.MAX_3D), Kind.CHEBYSHEV),
}
_RADII = {Metric.HAVERSINE: EARTH_RADIUS_KM, Metric.GEO: GEO_RADIUS_KM, Metric.GEOM: 1000 * GEO_RADIUS_KM}


def encode_points(
    points: np.ndarray, metric: Metric, whole: bool, dummy_city: bool
) -> tuple[Costs, Units, int, Cities]:
    """Return the costs, their units, an upper limit on an edge's cost, and the user's index of each city."""
    costs, units, longest = point_costs(points, metric, whole, len(points) + dummy_city)
    cities = spatial_order(costs.points)
    costs.points = costs.points.take(np.append(cities, cities[-1]) if dummy_city else cities, axis=0)
    return costs, units, math.ceil(longest) + 1, cities


def point_costs(points: np.ndarray, metric: Metric, whole: bool, size: int) -> tuple[Costs, Units, float]:
    """Like `encode_points`, but the cities keep their numbers."""
    return _on_sphere(points, metric, size) if metric.is_spherical else _flat(points, metric, whole, size)


def _corners(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners of the bounding box. NumPy is ten times as fast by column as along an axis."""
    return np.array([axis.min() for axis in points.T]), np.array([axis.max() for axis in points.T])


def _flat(points: np.ndarray, metric: Metric, whole: bool, size: int) -> tuple[Costs, Units, float]:
    kind = _KINDS.get(metric, Kind.PLANE if points.shape[1] == 2 else Kind.SPACE)
    low, high = _corners(points)
    longest = float((high - low).sum()) if kind == Kind.MANHATTAN else math.hypot(*(high - low))
    if whole and longest <= edge_limit(size):
        return Costs(size=size, kind=kind, points=np.array(points, np.float64, order="C")), Units(), longest
    shift = widest_shift(longest, edge_limit(size))
    scaled = np.ascontiguousarray(np.ldexp(points - low, shift))
    return Costs(size=size, kind=kind, points=scaled), Units(shift, error=2), math.ldexp(longest, shift)


def _on_sphere(points: np.ndarray, metric: Metric, size: int) -> tuple[Costs, Units, float]:
    vectors = unit_vectors(metric, points)
    low, high = _corners(vectors)
    angle = 2 * math.asin(min(1.0, math.dist(low, high) / 2))
    costs = Costs(size=size, kind=Kind.SPHERE, points=vectors, radius=_RADII[metric], rounding=1.0)
    if metric.is_rounded:
        return costs, Units(), costs.radius * angle + 1
    # Scale the radius up for a small area, as far as the precision of the unit vectors allows.
    shift = widest_shift(costs.radius, min(edge_limit(size) / max(angle, 1e-12), TOUR_LIMIT))
    costs.radius, costs.rounding = math.ldexp(costs.radius, shift), 0.5
    angle_error = 1e-7 if angle > 3 else 2e-14  # the arcsine loses half its digits near the antipode
    return costs, Units(shift, error=1 + costs.radius * angle_error), costs.radius * angle
