"""How coordinates become costs, in the user's units, for many pairs of points at once."""

from enum import StrEnum

import numpy as np

EARTH_RADIUS_KM = 6371.0088
GEO_RADIUS_KM = 6378.388
GEO_PI = 3.141592  # TSPLIB's own value, on which its published optima depend


class Metric(StrEnum):
    EUCLIDEAN = "euclidean"
    MANHATTAN = "manhattan"
    CHEBYSHEV = "chebyshev"
    HAVERSINE = "haversine"
    # TSPLIB's edge weight types, which round every cost to an integer.
    EUC_2D = "EUC_2D"
    EUC_3D = "EUC_3D"
    MAN_2D = "MAN_2D"
    MAN_3D = "MAN_3D"
    MAX_2D = "MAX_2D"
    MAX_3D = "MAX_3D"
    CEIL_2D = "CEIL_2D"
    ATT = "ATT"
    GEO = "GEO"
    GEOM = "GEOM"

    @property
    def is_rounded(self) -> bool:
        return self.value.isupper()

    @property
    def is_spherical(self) -> bool:
        """Return whether a point is a latitude and a longitude, in that order."""
        return self in (Metric.HAVERSINE, Metric.GEO, Metric.GEOM)

    @property
    def dimensions(self) -> tuple[int, ...]:
        """Return the numbers of coordinates that a point may have."""
        if self.value.endswith("3D"):
            return (3,)
        return (2,) if self.is_rounded or self.is_spherical else (2, 3)


def degrees(metric: Metric, points: np.ndarray) -> np.ndarray:
    """Return latitudes and longitudes in decimal degrees. GEO files write them as DDD.MM."""
    if metric != Metric.GEO:
        return points
    whole = np.trunc(points)
    return whole + 5.0 * (points - whole) / 3.0


def radians(metric: Metric, points: np.ndarray) -> np.ndarray:
    return (GEO_PI if metric == Metric.GEO else np.pi) * degrees(metric, points) / 180.0


def unit_vectors(metric: Metric, points: np.ndarray) -> np.ndarray:
    """Return latitudes and longitudes as points in space, on a sphere of radius 1."""
    north, east = radians(metric, points).T
    across = np.cos(north)
    return np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])


def distances(metric: Metric, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the cost from each point of `a` to the matching point of `b`, as floats. They may broadcast."""
    if metric.is_spherical:
        return _on_the_sphere(metric, radians(metric, a), radians(metric, b))
    steps = np.abs(a - b)
    if metric in (Metric.MANHATTAN, Metric.MAN_2D, Metric.MAN_3D):
        length = steps.sum(axis=-1)
    elif metric in (Metric.CHEBYSHEV, Metric.MAX_2D, Metric.MAX_3D):
        length = steps.max(axis=-1)
    elif metric == Metric.EUCLIDEAN:
        length = np.hypot.reduce(steps, axis=-1)  # the squares of tiny steps would underflow
    elif metric == Metric.ATT:
        return np.ceil(np.sqrt((steps * steps).sum(axis=-1) / 10))
    else:
        length = np.sqrt((steps * steps).sum(axis=-1))
    if metric == Metric.CEIL_2D:
        return np.ceil(length)
    return np.floor(length + 0.5) if metric.is_rounded else length


def _on_the_sphere(metric: Metric, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    north_a, north_b, east = a[..., 0], b[..., 0], a[..., 1] - b[..., 1]
    if metric == Metric.GEO:
        q1, q2, q3 = np.cos(east), np.cos(north_a - north_b), np.cos(north_a + north_b)
        angle = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
        return np.floor(GEO_RADIUS_KM * angle + 1)
    # Two haversines, of the angle and of its supplement, stay exact both nearby and at the antipode.
    across = np.cos(north_a) * np.cos(north_b)
    near = np.sin((north_a - north_b) / 2) ** 2 + across * np.sin(east / 2) ** 2
    far = np.sin((north_a + north_b) / 2) ** 2 + across * np.cos(east / 2) ** 2
    angle = 2 * np.arctan2(np.sqrt(np.maximum(near, 0)), np.sqrt(np.maximum(far, 0)))
    if metric == Metric.GEOM:
        return np.floor(1000 * GEO_RADIUS_KM * angle + 1)
    return EARTH_RADIUS_KM * angle
