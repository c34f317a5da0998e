"""A route's arrivals, waits and departures, drawn against its time windows."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from islands.display import shortened
from islands.problem.problem import Problem
from islands.problem.times import Notation
from islands.reporting.gantt import draw_bars
from islands.reporting.style import INK, PALETTE, label_axes

MOST_NAMED_STOPS = 60
COLOURS = {"window": "#cfe3f2", "travel": INK, "wait": PALETTE[4], "service": PALETTE[0]}
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes between ticks
_MOST_TICKS = 8


def draw_timetable(ax: Axes, problem: Problem, order: np.ndarray) -> None:
    """Give each stop a row, in visiting order from the top. Windows are cut off at the chart's edges."""
    windows, times = problem.windows, problem.times(order)
    assert windows is not None
    rows, first, last = np.arange(len(times.cities)), times.arrival[0], times.departure[-1]
    margin = (last - first or 1) / 30
    opens, closes = windows.earliest[times.cities], windows.latest[times.cities]
    has_window = np.isfinite(opens) | np.isfinite(closes)
    opens, closes = (ends.clip(first - margin, last + margin) for ends in (opens, closes))
    for kind, height, is_drawn, left, right in (
        ("window", 0.8, has_window, opens, closes),
        ("wait", 0.45, times.arrival < times.start, times.arrival, times.start),
        ("service", 0.45, times.start < times.departure, times.start, times.departure),
    ):
        draw_bars(ax, rows[is_drawn], left[is_drawn], right[is_drawn], height, [COLOURS[kind]])
    # Each leg runs from a departure to the next arrival, and NaN breaks the line between legs.
    x = np.column_stack([times.departure[:-1], times.arrival[1:], rows[1:] * np.nan]).ravel()
    y = np.column_stack([rows[:-1], rows[1:], rows[1:]]).ravel()
    is_named = len(rows) <= MOST_NAMED_STOPS
    ax.plot(x, y, color=COLOURS["travel"], linewidth=1, marker="." * is_named, rasterized=not is_named)
    ax.set_xlim(first - margin, last + margin)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    notation = windows.notation
    label_axes(ax, "time" if notation.is_clock else notation.unit or "time", "" if is_named else "stop")
    if is_named:
        ax.set_yticks(rows, [shortened(str(id_)) for id_ in problem.tour_ids(times.cities)], parse_math=False)
        ax.grid(visible=False, axis="y")
    if notation.is_clock:
        _label_with_clock_times(ax, notation, last - first)


def _label_with_clock_times(ax: Axes, notation: Notation, minutes: float) -> None:
    days = minutes // (_MOST_TICKS * _CLOCK_STEPS[-1]) + 1
    step = next((step for step in _CLOCK_STEPS if minutes <= step * _MOST_TICKS), days * _CLOCK_STEPS[-1])
    brief = Notation(notation.unit, is_clock=True, day=notation.day)
    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: brief.moment_text(time).replace(" ", "\n")))
