"""A run's result as Python callers get it."""

from typing import TYPE_CHECKING

from islands.running.driver import result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(result.Result):
    """The best tour, its cost, and how the run went. A notebook shows it as a summary with a picture."""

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
        from islands.reporting.notebook import result_html

        return result_html(self)
