"""Read a progress log of any length in one pass, and reduce it to what the charts need."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic_core import from_json

from islands.errors import InputError
from islands.reporting.style import MOST_POINTS
from islands.running.storage.progress_log import FORMAT

Line = dict[str, Any]


@dataclass
class Digest:
    lines: list[Line] = field(default_factory=list)  # a sample of the lines, including the last
    detailed: list[Line] = field(default_factory=list)  # a sample of the lines that list the islands
    migrations: Counter[tuple[int, int]] = field(default_factory=Counter)  # tours sent, by (from, to)
    improvements: Counter[str] = field(default_factory=Counter)  # new bests, by crossover
    savings: dict[str, float] = field(default_factory=dict)  # the cost saved by those new bests, by crossover
    events: list[tuple[int, str]] = field(default_factory=list)
    # The workers' time, and the part of it for which they were busy. Older logs do not tell.
    worker_seconds: float = 0.0
    busy_seconds: float = 0.0


class _Sample:
    """A sample of a file's lines that is denser near the start and always includes the last line offered."""

    def __init__(self, size: int) -> None:
        self.lines: list[Line] = []
        self._size = size
        self._kept = 0

    def offer(self, offset: int, line: Line) -> None:
        self.lines[self._kept :] = [line]
        if offset >= self._size * (self._kept / MOST_POINTS) ** 2:
            self._kept += 1


def digest_progress(path: Path) -> Digest:
    digest = Digest()
    if not path.exists():
        return digest
    size, offset, best, seconds = path.stat().st_size, 0, None, None
    everything, detailed = _Sample(size), _Sample(size)
    with path.open("rb") as file:
        for text in file:
            if offset >= size:  # stop at the original size, since a live run keeps appending
                break
            if line := _parsed(text, path):
                everything.offer(offset, line)
                if line.get("islands"):
                    detailed.offer(offset, line)
                if line["best"] is not None:
                    if best is not None and line["best"] < best:
                        _credit(digest, line, detailed.lines, best - line["best"])
                    best = line["best"]
                for source, target, tours in line.get("migrations", ()):
                    digest.migrations[source, target] += tours
                if "busy" in line and seconds is not None:
                    offered = max(line["seconds"] - seconds, 0) * line["workers"]
                    digest.worker_seconds += offered
                    digest.busy_seconds += offered * line["busy"]
                seconds = line["seconds"]
                digest.events += [(line["epoch"], event) for event in line.get("events", ())]
            offset += len(text)
    digest.lines, digest.detailed = everything.lines, detailed.lines
    return digest


def _parsed(text: bytes, path: Path) -> Line | None:
    try:
        line = from_json(text)  # three times as fast as the json module
    except ValueError:
        return None
    if not (isinstance(line, dict) and "epoch" in line and "seconds" in line and "best" in line):
        return None
    if line.get("format", FORMAT) > FORMAT:
        raise InputError(f"{path}: has format {line['format']}, from a newer islands; upgrade to read it")
    return line


def _credit(digest: Digest, line: Line, detailed: list[Line], saving: float) -> None:
    """Credit a new best tour to the crossover of the island that found it.

    Not every line lists the islands, so the crossover is taken from the latest line that did.
    """
    islands, finder = detailed[-1]["islands"] if detailed else [], line.get("found_by")
    if finder is None and len(islands) == 1:
        finder = 0
    crossover = islands[finder]["crossover"] if finder is not None and finder < len(islands) else "other"
    digest.improvements[crossover] += 1
    digest.savings[crossover] = digest.savings.get(crossover, 0) + saving
