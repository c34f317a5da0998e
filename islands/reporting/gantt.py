"""A schedule as a Gantt chart, and a route's times as one against its time windows."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.ticker import FuncFormatter, MultipleLocator

from islands.display import shortened
from islands.problem.problem import Problem
from islands.problem.sequences import Operation
from islands.problem.times import Notation
from islands.reporting.style import INK, PALETTE, label_axes

MOST_BARS = 30_000
MOST_VECTOR_BARS = 3000
MOST_LABELLED_ROWS = 40
SETUP_COLOUR = "#4a5560"
_COLOURS = [to_hex(colormaps["tab20"](index)) for index in (*range(1, 20, 2), *range(0, 20, 2))]
MOST_NAMED_STOPS = 60
TIME_COLOURS = {"window": "#cfe3f2", "travel": INK, "wait": PALETTE[4], "service": PALETTE[0]}
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes between ticks
_MOST_TICKS = 8


def type_colours(operations: Sequence[Operation]) -> dict[str, str]:
    """Return a colour for each job type. A flow shop has no types, and each job gets its own colour."""
    types = dict.fromkeys(operation.job_type for operation in operations if operation.job_type)
    return {name: _COLOURS[index % len(_COLOURS)] for index, name in enumerate(types)}


def machines_of(operations: Sequence[Operation]) -> list[tuple[str, int]]:
    stages = {stage: index for index, stage in enumerate(dict.fromkeys(each.stage for each in operations))}
    return sorted({(each.stage, each.machine) for each in operations}, key=lambda m: (stages[m[0]], m[1]))


def draw_gantt(ax: Axes, problem: Problem, operations: Sequence[Operation]) -> None:
    """Draw a Gantt chart. A very long schedule is cut to the first `MOST_BARS` operations to start."""
    machines, by_type = machines_of(operations), type_colours(operations)
    row = {machine: index for index, machine in enumerate(machines)}
    drawn = sorted(operations, key=lambda operation: operation.start)[:MOST_BARS]
    rows = np.array([row[each.stage, each.machine] for each in drawn])
    setup, start, end = np.array([(each.setup, each.start, each.end) for each in drawn], float).T
    by_job = {job: index for index, job in enumerate(dict.fromkeys(each.job for each in drawn))}
    colours = [by_type.get(each.job_type) or _COLOURS[by_job[each.job] % len(_COLOURS)] for each in drawn]
    draw_bars(ax, rows, start, end, 0.8, colours)
    set_up = setup < start
    draw_bars(ax, rows[set_up], setup[set_up], start[set_up], 0.3, [SETUP_COLOUR])
    last = end.max() or 1.0
    if not by_type and len(drawn) <= MOST_VECTOR_BARS / 5:
        for operation, y in zip(drawn, rows, strict=True):
            name = str(problem.ids[operation.job])
            if operation.end - operation.start > last * 0.011 * (len(name) + 0.5):
                x = (operation.start + operation.end) / 2
                ax.text(x, y, name, ha="center", va="center", fontsize=7, color=INK, parse_math=False)
    ax.set_xlim(0, last)
    ax.set_ylim(len(machines) - 0.4, -0.6)
    label_axes(ax, "time", "machine")
    _label_rows(ax, machines)


def draw_bars(
    ax: Axes, rows: np.ndarray, left: np.ndarray, right: np.ndarray, height: float, colours: list[str]
) -> None:
    top, bottom = rows - height / 2, rows + height / 2
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)]).transpose(2, 0, 1)
    dense = len(rows) > MOST_VECTOR_BARS
    bars = PolyCollection(
        list(corners), facecolors=colours, edgecolors="white", linewidths=0 if dense else 0.3
    )
    bars.set_rasterized(dense)
    ax.add_collection(bars)


def _label_rows(ax: Axes, machines: list[tuple[str, int]]) -> None:
    counts = Counter(stage for stage, _ in machines)
    labels = [shortened(stage) + (f" · {number}" if counts[stage] > 1 else "") for stage, number in machines]
    every = len(machines) // MOST_LABELLED_ROWS + 1
    ax.set_yticks(range(0, len(machines), every), labels[::every], parse_math=False)
    ax.grid(visible=False, axis="y")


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
        draw_bars(ax, rows[is_drawn], left[is_drawn], right[is_drawn], height, [TIME_COLOURS[kind]])
    # Each leg runs from a departure to the next arrival, and NaN breaks the line between legs.
    x = np.column_stack([times.departure[:-1], times.arrival[1:], rows[1:] * np.nan]).ravel()
    y = np.column_stack([rows[:-1], rows[1:], rows[1:]]).ravel()
    is_named = len(rows) <= MOST_NAMED_STOPS
    ax.plot(x, y, color=TIME_COLOURS["travel"], linewidth=1, marker="." * is_named, rasterized=not is_named)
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
