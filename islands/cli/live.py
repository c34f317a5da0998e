"""The live view on a terminal: each island, the best cost and the time left."""

import math
import threading
import time
from itertools import accumulate
from typing import Any

from islands.cli.lines import Lines
from islands.cli.output import printable
from islands.display import cost_text, shortened
from islands.plan import Plan
from islands.problem.description import counted
from islands.running.driver.observer import Progress

DELAY = 0.4  # seconds before the view opens, so that a shorter run never imports Rich
_COLUMNS = (
    "island",
    "crossover",
    "tours",
    "best",
    "mean",
    "gain",
    "accepted",
    "seconds",
    "children",
    "migrants",
)
_LONGEST_NAME = 20


class LiveView(Lines):
    def __init__(self) -> None:
        super().__init__()
        self._progress: Progress | None = None
        self._last_best = "building the starting tours"
        self._updated = time.monotonic()
        self._live: Any = None
        self._opener = threading.Timer(DELAY, self._open)

    def started(self, plan: Plan) -> None:
        super().started(plan)
        self._updated = time.monotonic()
        self._opener.start()

    def epoch(self, progress: Progress) -> None:
        self._progress, self._updated = progress, time.monotonic()

    def new_best(self, progress: Progress) -> None:
        self._last_best = progress.announcement()

    def close(self) -> None:
        self._opener.cancel()
        if self._opener.is_alive():
            self._opener.join()
        if self._live:
            self._live.stop()

    def _open(self) -> None:
        from rich.console import Console
        from rich.live import Live

        console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._live = Live(
            console=console,
            get_renderable=lambda: self.render(console.width, console.height),
            refresh_per_second=4,
        )
        self._live.start(refresh=True)
        console.show_cursor()  # a second Ctrl-C exits at once, and would leave the cursor hidden

    def render(self, width: int, height: int) -> Any:
        from rich.console import Group
        from rich.text import Text

        progress, since = self._progress, time.monotonic() - self._updated
        latest = Text(printable(self._last_best), style="dim")
        if progress is None:
            return Text.assemble(latest, f"  {_clock(since)}")
        best = "no feasible tour yet" if progress.best is None else f"best {cost_text(progress.best)}"
        facts = [f"epoch {progress.epoch}", f"{_clock(progress.seconds + since)} gone"]
        if progress.seconds_left is not None:
            facts.append(f"{_clock(progress.seconds_left - since)} left")
        if progress.bound is not None:
            facts.append(f"bound {cost_text(progress.bound)}")
        facts.append(f"{counted(progress.workers, 'worker')} {progress.busy:.0%} busy")
        headline = Text.assemble((best, "bold green"), "   ", "   ".join(facts))
        return Group(*_island_table(progress, width, max(height - 8, 1)), headline, latest)


def _island_table(progress: Progress, width: int, rows: int) -> list[Any]:
    from rich.table import Table

    if not progress.islands:
        return []
    leaders = sorted(enumerate(progress.islands), key=lambda pair: (not pair[1].population, pair[1].best))[
        :rows
    ]
    gain = sum(island.gain or 0 for island in progress.islands) or 1
    cells = {
        number: _cells(number, island, gain) for number, island in sorted(leaders, key=lambda pair: pair[0])
    }
    # The last columns give way, since Rich would cut digits off every figure.
    ends = accumulate(max(map(len, column)) + 2 for column in zip(_COLUMNS, *cells.values(), strict=True))
    count = max(sum(end <= width + 2 for end in ends), 4)
    table = Table(*_COLUMNS[:2], box=None, pad_edge=False, caption_justify="left")
    for name in _COLUMNS[2:count]:
        table.add_column(name, justify="right", no_wrap=True)
    for number, row in cells.items():
        table.add_row(*row[:count], style="green" if number == leaders[0][0] else None)
    if len(progress.islands) > rows:
        table.caption = f"the best {rows} of {len(progress.islands)} islands"
    return [table]


def _cells(number: int, island: Any, whole_gain: float) -> list[str]:
    return [
        str(number),
        shortened(island.crossover, _LONGEST_NAME),
        str(island.population),
        _rounded(island.best),
        _rounded(island.mean),
        f"{(island.gain or 0) / whole_gain:.1%}",
        f"{island.accepted:,}",
        f"{island.seconds or 0:.1f}",
        f"{island.children:,}",
        f"{island.migrants_in:,}",
    ]


def _rounded(cost: float) -> str:
    return "" if math.isnan(cost) else f"{cost:.0f}" if 1e5 <= abs(cost) < 1e15 else f"{cost:.6g}"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(max(round(seconds), 0), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
