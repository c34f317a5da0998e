"""Charts of costs, entropy and the workers' load against time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from islands.reporting.style import INK, PALETTE, colour, label_axes, thinned

Line = Mapping[str, Any]  # a line of the progress log


def column(lines: Sequence[Line], key: str) -> np.ndarray:
    """Return one key's values as an array. A missing value becomes NaN, which Matplotlib leaves out."""
    return np.array([line.get(key) for line in lines], float)


def draw_progress(ax: Axes, history: Sequence[Line]) -> None:
    lines = [history[index] for index in thinned(len(history), 2000)]
    seconds = column(lines, "seconds")
    ax.plot(seconds, column(lines, "best"), color=INK, drawstyle="steps-post", label="best", **_dot(lines))
    if np.isfinite(mean := column(lines, "mean")).any():
        ax.plot(seconds, mean, color=PALETTE[0], linestyle="--", label="mean")
    label_axes(ax, "seconds", "cost")
    ax.legend(frameon=False)


def draw_islands(
    ax: Axes, seconds: np.ndarray, costs: np.ndarray, colours: Sequence[str], floor: float | None
) -> None:
    """Draw a curve for each island from `costs` (times × islands), as the gap to `floor` if it is given."""
    values = costs if floor is None else per_cent_above(costs, floor)
    width = 1.5 if len(colours) <= len(PALETTE) else 0.6
    for curve, tint in zip(values.T, colours, strict=True):
        ax.plot(seconds, curve, color=tint, linewidth=width, **_dot(seconds))
    if floor is not None:
        _use_gap_scale(ax, values)
    label_axes(ax, "seconds", "cost" if floor is None else "% above the run's best")


def draw_entropy(ax: Axes, lines: Sequence[Line]) -> None:
    seconds, entropy = column(lines, "seconds"), column(lines, "entropy")
    ax.plot(seconds, entropy, color=PALETTE[6], **_dot(lines))
    ax.fill_between(seconds, entropy, color=PALETTE[6], alpha=0.1, linewidth=0)
    ax.set_ylim(bottom=0)
    label_axes(ax, "seconds", "entropy a city")


def draw_busy(ax: Axes, lines: Sequence[Line]) -> None:
    seconds, busy = column(lines, "seconds"), 100 * column(lines, "busy")
    ax.plot(seconds, busy, color=PALETTE[2], drawstyle="steps-pre", **_dot(lines))
    ax.fill_between(seconds, busy, color=PALETTE[2], alpha=0.1, linewidth=0, step="pre")
    ax.set_ylim(0, 103)
    label_axes(ax, "seconds", "% of the workers' time")


def draw_bands(ax: Axes, variants: Mapping[int, Sequence[np.ndarray]], x: str, y: str) -> None:
    """Draw the median and quartiles of each variant's runs.

    Each run is an array with a row (effort, gap) for each improvement.
    """
    efforts = np.concatenate([run[:, 0] for runs in variants.values() for run in runs])
    last = efforts.max() * 1.1 or 1.0
    grid = np.geomspace(max(efforts[efforts > 0].min(initial=last / 2), last / 1e4), last, 80)
    drawn = []
    for index, runs in variants.items():
        gaps = np.array([_held(run, grid) for run in runs])
        # NaN sorts last, so each quartile begins once that share of the runs has a tour.
        low, median, high = np.sort(gaps, axis=0)[(np.array([1, 2, 3]) * len(runs) - 1) // 4]
        ax.fill_between(grid, low, high, color=colour(index), alpha=0.16, linewidth=0)
        ax.plot(grid, median, color=colour(index), linewidth=1.6)
        drawn += [low, median, high]
    _use_effort_scale(ax, grid[0], last)
    _use_gap_scale(ax, np.array(drawn))
    label_axes(ax, x, y)


def draw_time_to_target(
    ax: Axes, variants: Mapping[int, Sequence[float | None]], last: float, x: str
) -> None:
    """Draw the share of each variant's runs that have met the target. `None` is a run that never did."""
    last = last * 1.1 or 1.0
    first = min((time for times in variants.values() for time in times if time), default=last / 10) / 1.5
    for index, times in variants.items():
        met = sorted(max(time, first) for time in times if time is not None)
        shares = 100 * np.arange(len(met) + 1) / len(times)
        ax.step([first, *met, last], [*shares, shares[-1]], where="post", color=colour(index), alpha=0.85)
    _use_effort_scale(ax, first, last)
    ax.set_ylim(-3, 103)
    label_axes(ax, x, "% of runs at the target")


def per_cent_above(costs: np.ndarray, floor: float) -> np.ndarray:
    """Return how far the costs are above `floor`, in per cent.

    The result is rounded, since a logarithmic axis would magnify the search's own rounding of real costs.
    """
    return np.round(100 * (costs - floor) / abs(floor), 5)


def _held(run: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """Return the run's latest value at each point of the grid, or NaN before its first."""
    return np.append(np.nan, run[:, 1])[np.searchsorted(run[:, 0], grid, side="right")]


def _use_effort_scale(ax: Axes, first: float, last: float) -> None:
    if last > 100 * first:
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlim(first, last)


def _use_gap_scale(ax: Axes, gaps: np.ndarray) -> None:
    """Make the y axis logarithmic, but linear near zero, if the gaps span a wide range.

    Most of a run is spent on the last hundredth of a per cent.
    """
    known = gaps[np.isfinite(gaps)]
    positive = known[known > 0]
    if len(positive) and positive.max() > 30 * positive.min():
        linear = 10 ** np.ceil(np.log10(max(positive.min(), positive.max() / 1e5)))
        ax.set_yscale("symlog", linthresh=linear, linscale=0.6)
        ax.set_ylim(min(known.min() * 1.5, -linear / 5), positive.max() * 1.5)


def _dot(points: Sequence[Any] | np.ndarray) -> dict[str, Any]:
    """Return the style that adds a marker to a curve of one point, which would otherwise be invisible."""
    return {"marker": "o"} if len(points) == 1 else {}
