"""Plot a result on a Matplotlib axis, or show it in a notebook."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from islands.display import shortened
from islands.errors import InputError
from islands.problem.problem import Problem
from islands.problem.sequences import Scheduler
from islands.reporting.curves import Line, draw_progress
from islands.reporting.gantt import draw_gantt, draw_timetable
from islands.reporting.layout import drawn_part, lay_out
from islands.reporting.maps import draw_tour
from islands.reporting.page import render
from islands.running.driver.result import Result

KINDS = ("auto", "tour", "timetable", "progress")
_LISTED = 30
_INCHES = (5.5, 4.0)


def plot_result(
    problem: Problem, order: ArrayLike, history: Sequence[Line], ax: Axes | None = None, kind: str = "auto"
) -> Axes:
    """Draw the tour, a Gantt chart for a schedule, or the cost over time when there is neither."""
    if kind not in KINDS:
        raise InputError(f"kind: {kind!r} is not a choice; choose from {', '.join(KINDS)}")
    scheduler = problem.objective if isinstance(problem.objective, Scheduler) else None
    drawn, stops = drawn_part(problem, np.asarray(order))
    layout = lay_out(drawn) if kind in ("auto", "tour") else None
    if kind == "timetable" and problem.windows is None:
        raise InputError(f"{problem.name}: a timetable needs time windows or a speed")
    if kind == "tour" and layout is None and scheduler is None:
        raise InputError(f"{problem.name}: a sequence with only an objective has no map; use kind='progress'")
    if ax is None:
        from matplotlib import pyplot  # imported only when needed, as it starts a window system

        ax = pyplot.subplots()[1]
    if layout is not None:
        draw_tour(ax, drawn, layout, stops)
    elif kind == "timetable":
        draw_timetable(ax, problem, np.asarray(order))
    elif scheduler and kind != "progress":
        draw_gantt(ax, problem, scheduler.schedule(order))
    else:
        draw_progress(ax, history)
    return ax


def result_html(result: Result) -> str:
    figure = Figure(_INCHES, layout="constrained")
    plot_result(result.instance, result.order, result.history, figure.add_subplot())
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
    names: list[Any] = [shortened(str(id_), 40) for id_ in result.instance.tour_ids(result.order[:_LISTED])]
    return render(
        "result.html",
        result=result,
        names=names + ["…"] * (len(result.order) > _LISTED),
        picture=base64.b64encode(buffer.getvalue()).decode(),
    )
