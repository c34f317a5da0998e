"""A chart of the tours that migrated between islands."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import MaxNLocator

from islands.reporting.style import INK, MUTED, label_axes

MOST_NODES = 24
MOST_CELLS = 512  # along each side of the matrix


def draw_migration(ax: Axes, sent: Mapping[tuple[int, int], int], colours: Sequence[str]) -> None:
    """Draw migration as a graph, or as a matrix when there are too many islands for arrows.

    `colours` has one entry for each island.
    """
    if len(colours) > MOST_NODES:
        _draw_matrix(ax, sent, len(colours))
        return
    angles = 2 * np.pi * np.arange(len(colours)) / len(colours)
    places = np.column_stack([np.sin(angles), np.cos(angles)])
    if len(colours) == 2:
        places = places[:, ::-1]
    diameter = min(34.0, 420 / len(colours))
    most = max(sent.values())
    for (source, target), tours in sent.items():
        arrow = FancyArrowPatch(
            tuple(places[source]),
            tuple(places[target]),
            arrowstyle="-|>",
            connectionstyle="arc3,rad=-0.15",
            mutation_scale=11,
            shrinkA=diameter / 2 + 1,
            shrinkB=diameter / 2 + 1,
            linewidth=(0.4 + 1.6 * tours / most) * min(1, 8 / len(sent) ** 0.6),
            color=MUTED,
        )
        ax.add_patch(arrow)
        if len(sent) <= 12:
            step = places[target] - places[source]
            x, y = places[source] + step / 2 + 0.075 * np.array([-step[1], step[0]])
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            ax.text(x, y, f"{tours:,}", ha="center", va="center", fontsize=9, color=INK, bbox=box)
    ax.scatter(places[:, 0], places[:, 1], s=diameter**2, c=list(colours), zorder=3)
    for island, (x, y) in enumerate(places):
        ax.text(x, y, str(island), ha="center", va="center_baseline", color="white", fontweight="bold")
    ax.set(xlim=(-1.3, 1.3), ylim=(min(places[:, 1].min(), -0.5) - 0.25, 1.25), aspect="equal")
    ax.set_axis_off()


def _draw_matrix(ax: Axes, sent: Mapping[tuple[int, int], int], islands: int) -> None:
    side = min(islands, MOST_CELLS)
    cells = np.zeros((side, side))
    np.add.at(cells, tuple(np.array(list(sent)).T * side // islands), list(sent.values()))
    ax.imshow(cells, cmap="Blues", extent=(-0.5, islands - 0.5, islands - 0.5, -0.5))
    label_axes(ax, "to island", "from island")
    ax.grid(visible=False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))
