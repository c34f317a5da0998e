"""The look that all charts share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

INK, MUTED, FAINT = "#1f2933", "#66727f", "#e3e7eb"
# Colour-blind readers can tell the first six apart (Okabe and Ito).
PALETTE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#6f4bb8",
    "#8c6d31",
    "#a3b400",
    "#59636e",
)
MOST_POINTS = 400  # per curve: about one per pixel


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def short_number(value: float, _position: object = None) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.8g}{suffix}"
    return f"{value:.8g}"


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Label and style the axes. Call this after setting the scales, since they reset the ticks."""
    ax.set_xlabel(x, color=MUTED)
    ax.set_ylabel(y, color=MUTED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FAINT)
    ax.tick_params(which="both", length=0, labelcolor=MUTED)
    ax.grid(color=FAINT, linewidth=0.7)
    ax.set_axisbelow(True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(short_number))
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))


def thinned(count: int, most: int = MOST_POINTS) -> np.ndarray:
    """Choose at most `most` indexes below `count`, including the first and the last.

    They are closer together early on, where curves are steep.
    """
    if count <= most:
        return np.arange(count)
    steps = np.linspace(0, 1, most) ** 2
    return np.unique(np.rint(steps * (count - 1)).astype(int))
