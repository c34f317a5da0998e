"""The times of a run of stops in four numbers, so that two runs are joined in constant time.

A vehicle that is late at a stop is taken back to its closing time, and the time that it travels back is its
time warp (Nagata, Bräysy and Dullaert, 2010). A route is in time exactly if it has none. The joining is that
of Vidal, Crainic, Gendreau and Prins (2013).
"""

from islands.compiled import inline_kernel
from islands.core.encoding.windows import Windows

Span = tuple[int, int, int, int]
"""Its duration less its warp, its warp, and the earliest and the latest start that add to neither."""

WARP = 1


@inline_kernel
def stop_span(windows: Windows, city: int) -> Span:
    return windows.service[city], 0, windows.earliest[city], windows.latest[city]


@inline_kernel
def join(first: Span, second: Span, leg: int) -> Span:
    duration, warp, earliest, latest = first
    next_duration, next_warp, next_earliest, next_latest = second
    duration += leg
    wait, late = max(next_earliest - duration - latest, 0), max(earliest + duration - next_latest, 0)
    return (
        duration + next_duration + wait - late,
        warp + next_warp + late,
        max(next_earliest - duration, earliest) - wait,
        min(next_latest - duration, latest) + late,
    )
