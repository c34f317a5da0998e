"""What is minimised, in the user's own ids and units."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from islands.errors import InputError, one_line
from islands.problem import validation
from islands.problem.constraints import Constraints
from islands.problem.description import counted, describe_costs, describe_rules, describe_windows
from islands.problem.doubts import doubt_of_costs, doubt_of_points
from islands.problem.indexes import Indexes, as_whole_numbers, checked_indexes, checked_order, is_permutation
from islands.problem.limits import MAX_LISTED_CITIES, check_size
from islands.problem.mapped import bands, take
from islands.problem.metrics import Metric, distances
from islands.problem.network import Network
from islands.problem.precedence import broken_pairs
from islands.problem.reading import Reading, SourceTable
from islands.problem.sequences import SequenceCost
from islands.problem.time_windows import Timetable, TimeWindows
from islands.problem.user_objective import UserObjective
from islands.problem.violations import broken_edge, broken_ends, broken_precedence, late_stops

_LEGS_AT_A_TIME = 1 << 22  # each band of them takes a pass over a mapped file of points


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """The cities to put in order, with their costs and their rules.

    Make one with `from_points`, `from_matrix` or `from_objective`, or read one with `islands.load`. An
    `order` lists indexes, which count from 0, and `ids[index]` is what you call that city.
    """

    name: str
    """What logs and files call the problem."""
    ids: Sequence[validation.Id]
    """Your own name or number for each city."""
    points: np.ndarray | None = None  # those of a very large problem may be `mapped`
    metric: Metric | None = None
    matrix: np.ndarray | None = None  # float64; inf is no road; the diagonal is 0
    objective: SequenceCost | None = None
    constraints: Constraints = field(default_factory=Constraints)
    initial_tours: tuple[Indexes, ...] = ()
    optimum: float | None = None  # for reports only
    display_points: np.ndarray | None = None  # where to draw the cities of a matrix
    table: SourceTable | None = None
    notes: tuple[str, ...] = ()  # what a reader decided, for the description
    warnings: tuple[str, ...] = ()
    """What is legal in the input, but probably wrong."""
    network: Network | None = None  # the roads, if `matrix` holds the shortest ways along them
    windows: TimeWindows | None = None
    cost_unit: str = ""  # such as `km` or `minutes`, if a reader could tell
    reading: Reading | None = None
    outputs: tuple[str, ...] = ()  # files that a run writes beside the usual ones

    def __post_init__(self) -> None:
        """Refuse parts that do not fit each other, since kernels index by them unchecked."""
        sizes = [len(part) for part in (self.points, self.matrix, self.display_points) if part is not None]
        sizes += [] if self.matrix is None else self.matrix.shape[1:]
        sizes += [] if self.objective is None else [self.objective.size]
        if windows := self.windows:
            sizes += map(len, (windows.earliest, windows.latest, windows.service))
            sizes += [] if windows.travel is None else windows.travel.shape
        if wrong := [size for size in sizes if size != self.size]:
            raise InputError(f"{self.name}: there are {self.size} ids, for {wrong[0]} cities")
        rules = self.constraints
        ends = [city for city in (rules.start, rules.end) if city is not None]
        for cities in (ends, rules.fixed, rules.forbidden, rules.before):
            checked_indexes(cities, self.size, "constraints")
        for tour in self.initial_tours:
            checked_order(tour, self.size, "initial_tour")

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        metric: str = "euclidean",
        *,
        ids: Iterable[validation.Id] | None = None,
        name: str = "points",
    ) -> "Problem":
        """Make a problem from coordinates.

        Args:
            points: A row of two or three coordinates for each city.
            metric: `euclidean`, `manhattan`, `chebyshev`, or `haversine` for degrees of latitude, longitude.
            ids: What to call the cities. By default they count from 0.
            name: What to call the problem in logs and files.
        """
        known = validation.checked_metric(metric)
        array = validation.checked_points(points, known)
        doubt = doubt_of_points(array, known, name, lambda row: f"{name}[{row}]")
        warnings = (doubt,) if doubt else ()
        return cls(
            name, validation.checked_ids(ids, len(array)), points=array, metric=known, warnings=warnings
        )

    @classmethod
    def from_matrix(
        cls, costs: ArrayLike, *, ids: Iterable[validation.Id] | None = None, name: str = "matrix"
    ) -> "Problem":
        """Make a problem from a square table of costs.

        Args:
            costs: The cost of going from each row to each column. `inf` is no road. The diagonal is ignored.
                A DataFrame's columns are matched to its rows by label, if both have the same labels.
            ids: What to call the cities. By default they count from 0.
            name: What to call the problem in logs and files.
        """
        frame: Any = costs
        if hasattr(frame, "iloc") and frame.ndim == 2 and (columns := validation.columns_by_label(frame)):
            costs = frame.iloc[:, columns]
        matrix = validation.checked_matrix(costs)
        doubt = doubt_of_costs(matrix, lambda row, column: f"{name}[{row}, {column}]")
        warnings = (doubt,) if doubt else ()
        return cls(name, validation.checked_ids(ids, len(matrix)), matrix=matrix, warnings=warnings)

    @classmethod
    def from_objective(
        cls,
        objective: Callable[..., float],
        size: int,
        *,
        ids: Iterable[validation.Id] | None = None,
        name: str = "sequence",
    ) -> "Problem":
        """Make a problem from a function that scores a whole sequence.

        Args:
            objective: Takes an array with each of 0 to `size` - 1 once, and returns a cost. Lower is better.
            size: How many items are put in order.
            ids: What to call the items. By default they count from 0.
            name: What to call the problem in logs and files.
        """
        if not callable(objective):
            raise InputError(f"objective: expected a function, not {type(objective).__name__}")
        if isinstance(size, bool) or not isinstance(size, int | np.integer):
            raise InputError(f"size: expected a whole number, not {size!r}")
        check_size(size, "size")
        return cls(
            name, validation.checked_ids(ids, int(size)), objective=UserObjective(objective, int(size))
        )

    @property
    def size(self) -> int:
        """The number of cities."""
        return len(self.ids)

    @property
    def is_very_large(self) -> bool:
        return self.size > MAX_LISTED_CITIES

    @property
    def has_edge_costs(self) -> bool:
        """Whether a tour costs the sum of its edges. Otherwise only a whole sequence has a cost."""
        return self.objective is None

    @property
    def closed(self) -> bool:
        """Whether a tour returns to its first city."""
        return self.has_edge_costs and not self.constraints.open

    @property
    def unit_of_costs(self) -> str:
        return "km" if self.metric == Metric.HAVERSINE else self.cost_unit

    @property
    def first_city(self) -> int | None:
        """The index at which every tour begins, if there is one. A cycle with no start begins at 0."""
        return (self.constraints.start or 0) if self.closed else self.constraints.start

    @cached_property
    def ruled_share(self) -> float:
        """The share of cities that have a time window or a precedence that a tour could break."""
        first, end = self.first_city, self.constraints.end
        cities = {city for a, b in self.constraints.before if a != first and b != end for city in (a, b)}
        if self.windows is not None and self.windows.binds:
            cities.update(self.windows.limited_cities(first).tolist())
        return len(cities) / self.size

    @property
    def has_order_rules(self) -> bool:
        """Whether it matters when a tour comes to each city, and not only which edges it has."""
        return self.ruled_share > 0

    @cached_property
    def directed(self) -> bool:
        if self.matrix is None:
            return not self.has_edge_costs
        matrix, band = self.matrix, 128  # a band at a time, as a whole transpose misses the cache
        return any(
            (matrix[i : i + band, i:] != matrix[i:, i : i + band].T).any() for i in range(0, self.size, band)
        )

    @cached_property
    def has_integer_costs(self) -> bool:
        """Whether every edge that exists costs a whole number."""
        if self.matrix is not None:
            return all((row == np.rint(row)).all() for row in self.matrix)
        if self.metric is None or self.points is None:
            return False
        on_a_grid = self.metric in (Metric.MANHATTAN, Metric.CHEBYSHEV)
        are_whole = ((band == np.rint(band)).all() for _, band in bands(self.points))
        return self.metric.is_rounded or (on_a_grid and all(are_whole))

    @property
    def headline(self) -> str:
        return f"{self.name}: {self.description}"

    @property
    def description(self) -> str:
        """How the input was understood, in one line."""
        if self.objective is not None:
            costs = [self.objective.description]
        else:
            costs = describe_costs(self.points, self.metric, self.matrix, self.directed)
        if self.network is not None:
            costs.append(f"shortest ways through {counted(len(self.network.ids), 'node')}")
        rules = describe_rules(self.constraints, self.ids, len(self.initial_tours))
        if self.windows is not None:
            rules += describe_windows(self.windows, self.unit_of_costs)
        return one_line(", ".join([*costs, *self.notes, *rules]))

    def edge_costs(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Return the costs, as floats, between two arrays of indexes, which may broadcast."""
        tails, heads = checked_indexes(tails, self.size, "tails"), checked_indexes(heads, self.size, "heads")
        if self.matrix is not None:
            return self.matrix[tails, heads]
        if self.metric is None or self.points is None:
            raise InputError(f"{self.name}: only whole sequences have a cost, not their edges")
        return distances(self.metric, take(self.points, tails), take(self.points, heads))

    def travel_times(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Return the times between two arrays of indexes. The problem must have `windows`."""
        assert self.windows is not None
        if self.windows.travel is not None:
            return self.windows.travel[tails, heads]
        return self.windows.pace * self.edge_costs(tails, heads)

    def legs(self, order: ArrayLike) -> np.ndarray:
        """Return the cost of each step, as floats, with the way home last if the tour is closed."""
        return self.edge_costs(*self.constraints.ends_of_legs(checked_order(order, self.size)))

    def cost(self, order: ArrayLike) -> int | float:
        """Return the cost of a tour: an `int` when all costs are whole, and `inf` when a road is missing.

        An objective is never given a sequence that breaks a precedence, whose cost is `inf` too.

        Args:
            order: Each index once, such as `result.order`. Anything else raises `InputError`.
        """
        cities = checked_order(order, self.size)
        if self.objective is not None:
            return math.inf if broken_pairs(cities, self.constraints.before) else self.objective.cost(cities)
        total = math.fsum(chain.from_iterable(self._legs_in_bands(cities)))
        if not self.has_integer_costs or math.isinf(total):
            return total
        if abs(total) < 2**53:
            return int(total)
        return sum(map(int, chain.from_iterable(self._legs_in_bands(cities))))

    def _legs_in_bands(self, cities: Indexes) -> Iterator[list[float]]:
        if not self.is_very_large or self.points is None or self.metric is None:
            yield self.edge_costs(*self.constraints.ends_of_legs(cities)).tolist()
            return
        for first in range(0, self.size, _LEGS_AT_A_TIME):
            stops = take(self.points, cities[first : first + _LEGS_AT_A_TIME + 1])
            for at, heads in bands(stops[1:]):
                yield distances(self.metric, stops[at : at + len(heads)], heads).tolist()
        yield self.edge_costs(cities[-1:], cities[:1]).tolist() * self.closed

    def violation(self, order: ArrayLike) -> str | None:
        """Say which rule `order` breaks first, if any. A cycle may be written from any of its cities."""
        numbers = as_whole_numbers(order)
        if len(numbers.flat) != self.size or not is_permutation(numbers):
            return "it does not visit every city once"
        cause = self._violation(checked_order(numbers, self.size))
        return cause and one_line(cause)

    def _violation(self, cities: Indexes) -> str | None:
        rules, ids = self.constraints, self.ids
        if cause := broken_ends(cities, rules, ids) or broken_edge(cities, rules, ids, self.directed):
            return cause
        if self.matrix is not None and len(missing := np.flatnonzero(np.isinf(self.legs(cities)))):
            a, b = cities[missing[0]], cities[(missing[0] + 1) % self.size]
            return f"there is no road from {ids[a]} to {ids[b]}"
        causes = [broken_precedence(self._from_first_city(cities), rules, ids)] if rules.before else []
        if self.windows is not None and self.windows.binds:
            causes.append(late_stops(self.times(cities), self.windows, ids))
        return "; and ".join(filter(None, causes)) or None

    def _from_first_city(self, cities: Indexes) -> np.ndarray:
        return np.roll(cities, -int(np.argmax(cities == self.first_city))) if self.closed else cities

    def times(self, order: ArrayLike) -> Timetable:
        """Return the times along a tour as arrays. The problem must have `windows`."""
        assert self.windows is not None
        cities = self._from_first_city(checked_order(order, self.size))
        return self.windows.timetable(cities, self.travel_times(*self.constraints.ends_of_legs(cities)))

    def timetable(self, order: ArrayLike) -> list[dict[str, Any]] | None:
        """Return each stop's `id`, `arrival`, `wait` and `departure`, or `None` if the problem has no times.

        A closed tour has one more row, for its return. Times of day are in minutes since midnight.
        """
        if self.windows is None:
            return None
        times = self.times(order)
        waits = times.start - times.arrival
        rows = self.tour_ids(times.cities), times.arrival.tolist(), waits.tolist(), times.departure.tolist()
        keys = "id", "arrival", "wait", "departure"
        return [dict(zip(keys, row, strict=True)) for row in zip(*rows, strict=True)]

    def describe_times(self, order: ArrayLike) -> str:
        assert self.windows is not None
        times, notation = self.times(order), self.windows.notation
        leaves, ends = map(notation.moment_text, times.departure[[0, -1]])
        waiting = notation.duration_text((times.start - times.arrival).sum())
        ending = "is back" if self.closed else "ends"
        return f"Leaves at {leaves} and {ending} at {ends}, with {waiting} of waiting"

    def is_feasible(self, order: ArrayLike) -> bool:
        return self.violation(order) is None

    def tour_ids(self, order: ArrayLike) -> list[validation.Id]:
        ids, indexes = self.ids, checked_indexes(order, self.size)
        if isinstance(ids, range) and max(abs(ids.start), abs(ids.stop)) < 2**62:
            return (ids.start + ids.step * indexes.astype(np.int64)).tolist()
        return [ids[index] for index in indexes.tolist()]

    def walk(self, order: ArrayLike) -> list[validation.Id] | None:
        """Return every node that a feasible tour passes, or `None` if the problem has no revisits."""
        if self.network is None:
            return None
        return self.network.walk(
            *self.constraints.ends_of_legs(checked_order(order, self.size)), self.legs(order)
        )

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.description}>"
