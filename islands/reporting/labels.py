"""Label the stops on a map with their numbers and names, so that no two labels overlap."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from rich.cells import cell_len

from islands.display import shortened
from islands.reporting.style import INK

MOST_LABELS = 200
_SIZE, _GAP = 10.0, 4.0  # points
_LETTER_WIDTH = 0.6  # of the size; an estimate, since the browser chooses the font
_CLEAR_OF_A_LEG = 0.7  # the cosine of the least angle between a label and a leg
_SIDES = (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)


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
