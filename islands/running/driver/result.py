"""What a run gives back."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from islands.display import cost_text, shortened
from islands.errors import RunError
from islands.formats.outputs import ORDER
from islands.problem.mapped import bands

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from islands.planning.config.schema import Config
    from islands.problem.indexes import Indexes
    from islands.problem.problem import Problem

FORMAT = 2
_LONGEST_NAME = 30

StopReason = Literal[
    "time_limit", "epochs", "target", "stagnation", "children", "converged", "optimal", "interrupted"
]


class SaveError(RunError):
    """The search ended well, but not all of its files could be written. Its `result` is the whole result."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best tour, its cost, and how the run went. A notebook shows it as a summary with a picture."""

    problem: str
    """The problem's name."""
    cost: float
    """The cost of `tour`, in your units."""
    closed: bool
    """Whether the tour returns to its first city."""
    stop_reason: StopReason
    """Why the run ended, such as `"converged"`, `"time_limit"` or `"optimal"`, which is proven."""
    seed: int
    """The seed that repeats the run."""
    epochs: int
    """How many epochs the run took, across resumes."""
    seconds: float
    """How long the run took, across resumes."""
    backend: str
    """Where the run ended: `"local"` or `"ray"`."""
    islands: list[dict[str, Any]]
    """A row for each island, with its crossover, its costs and its counts."""
    bound: float | None
    """A proven lower bound, if one was asked for."""
    gap: float | None
    """With a bound, at most how many per cent the cost is above optimal."""
    walk: list[Any] | None
    """With `revisit`, every place on the way."""
    timetable: list[dict[str, Any]] | None
    """With time windows or a speed, each stop's `id`, `arrival`, `wait` and `departure`."""
    warnings: list[str]
    """The warnings about the input, and about the result itself."""

    history: list[dict[str, Any]]
    """A row for each epoch, which `pandas.DataFrame(result.history)` loads."""
    order: "Indexes"
    """The tour as an array of places in the input, counted from 0."""
    instance: "Problem"
    """The problem that was solved, with its rules."""
    config: "Config"
    """The configuration with every choice filled in. `islands.run` takes it, to repeat the run."""
    folder: Path | None
    """The run folder, if `out` was given."""
    save_fault: str | None = None  # what is not in `folder`, and where it went

    @cached_property
    def tour(self) -> list[Any]:
        """Each city once, by your own id, in visiting order. For millions of cities, prefer `order`."""
        return self.instance.tour_ids(self.order)

    @property
    def format(self) -> int:
        """The version of the layout of `result.json`. Version 2 names a file in place of the tour."""
        return FORMAT if self.instance.is_very_large and self.folder and not self.save_fault else 1

    def __repr__(self) -> str:
        name, cost = shortened(self.problem, _LONGEST_NAME), cost_text(self.cost)
        return f"<Result {name!r}: cost {cost}, {len(self.order):,} in its tour, {self.stop_reason}>"

    def to_json(self) -> dict[str, Any]:
        """Return what `result.json` holds."""
        return self._values({"tour": self.tour} if self.format == 1 else {"tour": None, "tour_file": ORDER})

    def json_text(self) -> Iterator[str]:
        # It comes in parts, so that a tour which is in no file is never a list of millions.
        if self.format > 1 or not self.instance.is_very_large:
            yield json.dumps(self.to_json(), allow_nan=False)
            return
        yield json.dumps(self._values({}), allow_nan=False)[:-1] + ', "tour": ['
        for first, band in bands(self.order):
            yield ", " * bool(first) + json.dumps(self.instance.tour_ids(band))[1:-1]
        yield "]}"

    def _values(self, tour: dict[str, Any]) -> dict[str, Any]:
        names = ["closed", "stop_reason", "seed", "epochs", "seconds"]
        names += ["backend", "islands", *(() if self.bound is None else ("bound", "gap"))]
        names += [*(name for name in ("walk", "timetable") if getattr(self, name) is not None), "warnings"]
        first = {"format": self.format, "problem": self.problem, "cost": self.cost}
        return first | tour | {name: getattr(self, name) for name in names}

    def plot(self, ax: "Axes | None" = None, kind: str = "auto") -> "Axes":
        """Draw the result with Matplotlib, and return the axis.

        Args:
            ax: The axis to draw on. By default a new figure is made.
            kind: `"tour"`, which is a Gantt chart for a schedule, `"timetable"` or `"progress"`. By default
                it is the tour, or the progress if the problem has no map.
        """
        from islands.reporting.plots import plot_result

        return plot_result(self.instance, self.order, self.history, ax=ax, kind=kind)

    def _repr_html_(self) -> str:
        from islands.reporting.plots import result_html

        return result_html(self)
