"""Time windows and service times, and the timetable that a route has under them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from islands.problem.times import Notation

ROUNDING = 1e-9
"""Fractions do not add up exactly, so a stop may be late by this share of the time since the day began."""


class Timetable(NamedTuple):
    """The times at each stop in turn. A closed tour has one more entry, for the return to its start."""

    cities: np.ndarray
    arrival: np.ndarray
    start: np.ndarray  # of the service
    departure: np.ndarray
    lateness: np.ndarray  # 0 at a stop that is in time


@dataclass(frozen=True, eq=False)
class TimeWindows:
    """For each city, when its service may start and how long it takes.

    A leg takes `pace` times its cost, unless `travel` gives its time. The pace is then only a typical one.
    """

    earliest: np.ndarray  # -inf if the window is open from the beginning
    latest: np.ndarray  # inf if it never closes
    service: np.ndarray
    notation: Notation = field(default_factory=Notation)
    pace: float = 1.0
    speed: float | None = None  # that the pace came from
    # For messages: a file's name with the word for its rows, and the row of each city.
    source: str = ""
    rows: np.ndarray | None = None
    travel: np.ndarray | None = None  # from each city to each; inf wherever there is no road

    @property
    def binds(self) -> bool:
        """Whether a route could be late. Waiting and service alone only shape its timetable."""
        return bool(np.isfinite(self.latest).any())

    @property
    def origin(self) -> float:
        """Return when the day begins: at 0, unless a window opens or closes before that."""
        times = np.concatenate([self.earliest, self.latest])
        return float(times[np.isfinite(times)].min(initial=0.0))

    def place(self, city: int, otherwise: str) -> str:
        """Return the row in which the city's times were given."""
        return otherwise if self.rows is None else f"{self.source} {self.rows[city]}"

    def opening(self) -> np.ndarray:
        return np.maximum(self.earliest, self.origin)

    def limited_cities(self, start: int | None) -> np.ndarray:
        """Return the cities whose windows are narrower than the whole day, and always the first to close."""
        opening, latest = self.opening(), self.latest
        is_limited = (opening > (opening.min() if start is None else opening[start])) | (
            latest < latest.max()
        )
        return np.union1d(np.flatnonzero(is_limited), latest.argmin())

    def allowance(self) -> np.ndarray:
        """Return by how much each city may seem late through rounding alone."""
        latest = np.where(np.isfinite(self.latest), self.latest, self.opening())
        # The first term stays below 1, so that whole numbers are exact. The second is for times far from 0.
        return np.minimum(ROUNDING * (latest - self.opening().min()), 0.25) + 4 * np.spacing(np.abs(latest))

    def timetable(self, order: np.ndarray, legs: np.ndarray) -> Timetable:
        """Leave the first city as soon as its window allows, and wait wherever the route is early.

        `legs` are the travel times.
        """
        cities = np.append(order, order[0]) if len(legs) == len(order) else order
        opening = self.opening()[cities]
        # Times count from the departure, so that large ones lose no digits as they are added.
        zero, service = opening[0], self.service[cities]
        service[len(order) :] = 0
        arrival, start, now = [], [], 0.0
        travel = [0.0, *legs.tolist()]
        for leg, opens, stay in zip(travel, (opening - zero).tolist(), service.tolist(), strict=True):
            arrival.append(now + leg)
            start.append(max(now + leg, opens))
            now = start[-1] + stay
        begun = np.maximum(np.array(start) + zero, opening)
        over = begun - self.latest[cities]
        lateness = np.where(over > self.allowance()[cities], over, 0.0)
        return Timetable(
            cities, np.minimum(np.array(arrival) + zero, begun), begun, begun + service, lateness
        )
