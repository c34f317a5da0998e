"""A result as a notebook shows it: a few facts, and its picture."""

import base64
import io
from typing import Any

from matplotlib.figure import Figure

from islands.display import shortened
from islands.reporting.page import render
from islands.reporting.plots import plot_result
from islands.running.driver.result import Result

_LISTED = 30
_INCHES = (5.5, 4.0)


def result_html(result: Result) -> str:
    figure = Figure(_INCHES, layout="constrained")
    plot_result(result.instance, result.order, result.history, figure.add_subplot())
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
    names: list[Any] = [shortened(str(id_), 40) for id_ in result.tour[:_LISTED]]
    return render(
        "result.html",
        result=result,
        names=names + ["…"] * (len(result.tour) > _LISTED),
        picture=base64.b64encode(buffer.getvalue()).decode(),
    )
