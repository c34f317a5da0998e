"""Turn charts into HTML and fill in the page templates. Any value that is not `Markup` is escaped."""

import base64
import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import jinja2
import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from islands.display import duration_text
from islands.reporting import tables
from islands.reporting.style import colour

Draw = Callable[[Axes], None]

CHART_INCHES = (4.8, 3.0)  # a phone shows this at about three quarters of its size
MAP_INCHES = 6.0
# Sixteen colours take half a byte a pixel, so that even a picture of noise is under 1.5 MB as text.
MAP_DPI, MAP_COLOURS = 240, 16
# Leave text to the browser's own fonts, and fix the salt so that the same data give the same bytes.
_STYLE: Any = ["default", {"svg.fonttype": "none", "svg.hashsalt": "islands", "font.size": 10}]


def chart(draw: Draw, label: str, inches: tuple[float, float] = CHART_INCHES) -> Markup:
    """Draw a chart, and return it as inline SVG."""
    with matplotlib.style.context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(inches, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(buffer := io.StringIO(), format="svg", dpi=150, metadata={"Date": None})
    svg = buffer.getvalue()
    box = re.search(r'viewBox="[^"]*"', svg)
    assert box
    # Matplotlib has escaped the text. Drop its header, which has external URLs, and its ids, which would
    # clash between charts.
    body = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index('<g id="figure_1"') :])
    body = re.sub(r"font-family: [^;\"<>]*;? ?(?=[^<>]*>)", "", body)
    return Markup('<svg role="img" aria-label="{}" ').format(label) + Markup(f"{box[0]}>{body}")


def picture(draw: Draw, label: str) -> Markup:
    """Draw a map, and return it as an embedded PNG, since an SVG would grow with the problem."""
    with matplotlib.style.context(_STYLE):
        figure = Figure((MAP_INCHES, MAP_INCHES), dpi=MAP_DPI)
        canvas, ax = FigureCanvasAgg(figure), figure.add_axes((0, 0, 1, 1))
        draw(ax)
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    left, top, right, bottom = map(round, ax.get_window_extent().extents)
    image = image.crop(
        (0, top, image.width, bottom) if right - left < bottom - top else (left, top, right, bottom)
    )
    image.quantize(MAP_COLOURS, Image.Quantize.FASTOCTREE).save(buffer := io.BytesIO(), "png", bits=4)
    data = base64.b64encode(buffer.getvalue()).decode()
    return Markup('<img class="map" alt="{}" src="data:image/png;base64,{}">').format(label, Markup(data))


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("islands.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": tables.number,
        "cost": tables.cost,
        "plus_minus": tables.plus_minus,
        "colour": colour,
        "duration": duration_text,
    }
    return environment.get_template(template).render(values)
