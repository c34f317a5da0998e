"""A tour with its stops' labels, or the edges of a whole population, drawn over the cities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from rich.cells import cell_len

from islands.display import shortened
from islands.problem.problem import Problem
from islands.reporting.layout import Layout
from islands.reporting.style import INK, PALETTE

MOST_DOTS = 3000
MOST_ARROWS = 60
# The most total edge length to draw, in map widths. More would paint the map solid, and take seconds.
MOST_INK = 2000
LINES_TO_A_PATH = 5000  # Matplotlib's rasteriser overflows on very long paths
MOST_LABELS = 200
_SIZE, _GAP = 10.0, 4.0  # points
_LETTER_WIDTH = 0.6  # of the size; an estimate, since the browser chooses the font
_CLEAR_OF_A_LEG = 0.7  # the cosine of the least angle between a label and a leg
_SIDES = (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)


@dataclass(frozen=True)
class Band:
    """A range of edge frequencies, and the style in which its edges are drawn."""

    label: str
    above: float  # an edge is in the band if more than this share of the tours use it
    colour: str
    width: float


BANDS = (
    Band("in every tour", 1 - 1e-9, "#8793a0", 0.9),
    Band("in over 80%", 0.8, "#56b4e9", 1.0),
    Band("in 20 to 80%: undecided", 0.2 - 1e-9, "#d5380b", 1.5),
    Band("in under 20%", 0, "#f3cf8e", 0.6),
)


def draw_tour(ax: Axes, problem: Problem, layout: Layout, order: np.ndarray) -> None:
    tails, heads = (order, np.roll(order, -1)) if problem.closed else (order[:-1], order[1:])
    width = _line_width(problem.size)
    _draw_edges(ax, layout, tails, heads, color=PALETTE[0], linewidth=width)
    if problem.size <= MOST_DOTS:
        ax.plot(*layout.xy.T, "o", color=INK, markersize=2.2 * width, markeredgewidth=0)
    if problem.directed and 1 < problem.size <= MOST_ARROWS:
        for tail, head in zip(layout.xy[tails], layout.xy[heads], strict=True):
            arrow = {"arrowstyle": "-|>", "color": PALETTE[0], "linewidth": 0, "mutation_scale": 14}
            ax.annotate("", tuple(0.4 * tail + 0.6 * head), tuple(tail), arrowprops=arrow)
    ax.plot(*layout.xy[order[0]], "o", color=PALETTE[1], markersize=8, markeredgecolor="white")
    if not problem.closed:
        ax.plot(*layout.xy[order[-1]], "s", color=PALETTE[2], markersize=8, markeredgecolor="white")
    _frame(ax, layout)


def edge_shares(problem: Problem, tours: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the tails and heads of the edges in any of the tours, and the share of tours that use each."""
    tails = np.array(tours, np.int64)
    heads = np.roll(tails, -1, axis=1)
    if not problem.closed or (problem.size == 2 and not problem.directed):
        tails, heads = tails[:, :-1], heads[:, :-1]
    if not problem.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    edges, counts = np.unique(tails * problem.size + heads, return_counts=True)
    return edges // problem.size, edges % problem.size, counts / len(tours)


def band_of(shares: np.ndarray) -> np.ndarray:
    return np.sum([shares <= band.above for band in BANDS], axis=0)


def draw_edge_shares(
    ax: Axes, layout: Layout, tails: np.ndarray, heads: np.ndarray, shares: np.ndarray
) -> None:
    bands = band_of(shares)
    for index in (3, 0, 1, 2):  # the undecided edges go on top
        chosen, band = bands == index, BANDS[index]
        width = band.width * _line_width(len(layout.xy))
        _draw_edges(ax, layout, tails[chosen], heads[chosen], color=band.colour, linewidth=width)
    _frame(ax, layout)


def _line_width(cities: int) -> float:
    return float(np.clip(8 * cities**-0.28, 0.15, 1.8))


def _draw_edges(ax: Axes, layout: Layout, tails: np.ndarray, heads: np.ndarray, **style: Any) -> None:
    starts, ends = layout.xy[tails], layout.xy[heads]
    if layout.wraps:  # an edge that crosses the map's cut leaves by one side and returns by the other
        turns = np.rint((ends - starts) / [360, np.inf]) * 360
        behind = turns.any(axis=1)
        starts, ends = np.vstack([starts, (starts + turns)[behind]]), np.vstack([ends - turns, ends[behind]])
    ink = np.abs(ends - starts).max(axis=1, initial=0).sum() / (np.ptp(layout.xy, axis=0).max() or 1)
    every = int(ink / MOST_INK) + 1
    lines = np.stack([starts, ends, np.full(starts.shape, np.nan)], axis=1)[::every]
    for first in range(0, len(lines), LINES_TO_A_PATH):
        ax.plot(*lines[first : first + LINES_TO_A_PATH].reshape(-1, 2).T, solid_capstyle="round", **style)


def _frame(ax: Axes, layout: Layout) -> None:
    low, high = layout.xy.min(axis=0), layout.xy.max(axis=0)
    margin = 0.03 * ((high - low).max() or max(1, np.abs(high).max()))
    ax.set_xlim(low[0] - margin, high[0] + margin)
    ax.set_ylim(low[1] - margin, high[1] + margin)
    ax.set_aspect(layout.aspect)
    ax.set_axis_off()


def label_stops(ax: Axes, xy: np.ndarray, names: Sequence[str]) -> None:
    """`xy` and `names` are in visiting order. A stop with no room for its name gets only its number."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    margin = 0.08 * ((high - low).max() or 1)
    ax.set_xlim(low[0] - margin, high[0] + margin)
    ax.set_ylim(low[1] - margin, high[1] + margin)
    figure = ax.get_figure()
    assert isinstance(figure, Figure)
    figure.draw_without_rendering()  # which settles where the points are
    scale = 72 / figure.dpi
    points, frame = ax.transData.transform(xy) * scale, Bbox(figure.bbox.get_points() * scale)
    taken = [Bbox([point - 2, point + 2]) for point in points]
    for number, (name, point, place) in enumerate(zip(names, points, xy, strict=True), 1):
        sides = _away_from_legs(point, points[[number - 2, number % len(points)]])
        choices = ((text, side) for text in (f"{number} {shortened(name)}", str(number)) for side in sides)
        for text, side in choices:
            half = np.array([_LETTER_WIDTH * cell_len(text), 1.1]) * _SIZE / 2
            offset = np.array(side) * (half + _GAP)
            box = Bbox([point + offset - half, point + offset + half])
            if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(taken):
                taken.append(box)
                _write(ax, text, place, side)
                break


def _away_from_legs(point: np.ndarray, neighbours: np.ndarray) -> list[tuple[int, int]]:
    """Return the sides of a stop, first those where a label would not lie on its own legs."""
    legs = np.arctan2(*(neighbours - point).T)
    return sorted(_SIDES, key=lambda side: max(np.cos(legs - np.arctan2(*side)).max(), _CLEAR_OF_A_LEG))


def _write(ax: Axes, text: str, place: np.ndarray, side: tuple[int, int]) -> None:
    ax.annotate(
        text,
        (place[0], place[1]),
        xytext=(side[0] * _GAP * 1.3, side[1] * _GAP),
        textcoords="offset points",
        ha=("center", "left", "right")[side[0]],
        va=("center", "bottom", "top")[side[1]],
        fontsize=_SIZE,
        color=INK,
        parse_math=False,
        bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.8},
    ).set_in_layout(False)
