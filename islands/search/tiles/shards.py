"""The files in which a tour lies. A shard is written once, and has a row for each of its cities.

A row is the city's coordinates and then its index, all as little-endian 64-bit floats. A shard's number is
31 random bits and then the CRC-32 of its bytes, and its file's name is that number.
"""

import os
import re
import secrets
import threading
import weakref
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from islands.compiled import FloatTable
from islands.errors import RunError
from islands.problem.mapped import bands, mapped
from islands.search.tiles.segments import FIRST, LAST, SHARD, Segments, lengths, new_segments

FOLDER = "tiles"
_NAME = re.compile(r"([0-9a-f]{16})\.shard|\.[0-9a-f]{16}\.part")
_CHECKSUM_BITS = 32


@dataclass(frozen=True)
class ShardFiles:
    """Reads and writes shards. A worker that can reach the folder uses a copy of this."""

    folder: Path
    width: int  # of a row

    def path(self, shard: int) -> Path:
        return self.folder / f"{shard:016x}.shard"

    def write(self, parts: Iterable[FloatTable]) -> int:
        draft, checksum = self.folder / f".{secrets.token_hex(8)}.part", 0
        try:
            with draft.open("xb") as file:
                for part in parts:
                    file.write(data := np.ascontiguousarray(part, "<f8").data)
                    checksum = zlib.crc32(data, checksum)
            draft.rename(self.path(shard := secrets.randbits(31) << _CHECKSUM_BITS | checksum))
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise RunError(f"{self.folder}: a tile cannot be written: {error.strerror}") from None
        return shard

    def read(self, segments: Segments) -> FloatTable:
        """Return the segments' rows, one after another."""
        stops = np.cumsum(counts := lengths(segments))
        rows = np.empty((stops[-1], self.width), "<f8")
        runs = np.column_stack([segments[:, FIRST], segments[:, LAST], stops - counts, stops])
        by_shard = np.argsort(segments[:, SHARD], kind="stable")
        shards, starts = np.unique(segments[by_shard, SHARD], return_index=True)
        listed, bounds = runs[by_shard].tolist(), [*starts.tolist(), len(runs)]
        for k, shard in enumerate(shards.tolist()):
            self._read_runs(self.path(shard), listed[bounds[k] : bounds[k + 1]], rows)
        return rows

    def _read_runs(self, path: Path, runs: list[list[int]], rows: FloatTable) -> None:
        try:
            with path.open("rb", buffering=0) as file:
                for first, last, start, stop in runs:
                    part = rows[start:stop]
                    file.seek(min(first, last) * rows.strides[0])
                    if file.readinto(part.data) < part.nbytes:
                        raise RunError(f"{path}: is cut short")
                    if last < first:
                        part[:] = part[::-1]
        except OSError as error:
            raise RunError(f"{path}: cannot be read: {error.strerror}") from None


class Shards:
    """A run's shards. One is kept for as long as any table of segments that was `held` still exists."""

    def __init__(self, folder: Path, dimensions: int) -> None:
        self.files = ShardFiles(folder.absolute(), dimensions + 1)
        self.source: Segments | None = None  # all the cities, in the user's order
        self._held: list[tuple[weakref.ref[Segments], set[int]]] = []
        self._known: set[int] = set()  # never one that a worker has yet to report
        self._synced: set[int] = set()
        self._lock = threading.Lock()

    def store_points(self, points: np.ndarray) -> None:
        rows = (np.column_stack([band, np.arange(first, first + len(band))]) for first, band in bands(points))
        self.source = self.held(new_segments(self.files.write(rows), 0, len(points) - 1))

    def points(self) -> np.ndarray:
        assert self.source is not None
        with self.files.path(int(self.source[0, SHARD])).open("rb") as file:
            return mapped(file, self.files.width)[:, :-1]

    def held(self, segments: Segments) -> Segments:
        shards = _shards_in(segments)
        with self._lock:
            self._held.append((weakref.ref(segments), shards))
            self._known |= shards
        return segments

    def hold_all(self) -> Segments:
        """Hold every shard in the folder, such as those of a checkpoint that has not been read."""
        names = (_NAME.fullmatch(path.name) for path in self.files.folder.glob("*.shard"))
        return self.held(new_segments(np.array([int(name[1], 16) for name in names if name], np.int64), 0, 0))

    def note(self, shard: int) -> None:
        """Let `prune` remove this shard, unless it is held by then."""
        with self._lock:
            self._known.add(shard)

    def prune(self) -> None:
        with self._lock:
            self._held = [(table, shards) for table, shards in self._held if table() is not None]
            unused = self._known.difference(*(shards for _, shards in self._held))
            self._known, self._synced = self._known - unused, self._synced - unused
        for shard in unused:
            with suppress(OSError):
                self.files.path(shard).unlink()

    def tidy(self) -> None:
        """Once the workers have stopped, also remove what they wrote and never reported."""
        with suppress(OSError):
            self.hold_all()
            self.prune()
            for path in self.files.folder.glob(".*.part"):
                if _NAME.fullmatch(path.name):
                    path.unlink()

    def sync(self, segments: Segments) -> None:
        """Make their shards survive a crash of the machine."""
        for shard in _shards_in(segments) - self._synced:
            with self.files.path(shard).open("r+b") as file:
                os.fsync(file.fileno())
            with self._lock:
                self._synced.add(shard)

    def check(self, segments: Segments) -> None:
        """Raise `ValueError` unless every shard is as it was written, and has the rows that are named."""
        by_shard = segments[np.argsort(segments[:, SHARD])]
        shards, starts = np.unique(by_shard[:, SHARD], return_index=True)
        highest = np.maximum.reduceat(by_shard[:, [FIRST, LAST]].max(axis=1), starts)
        for shard, row in zip(shards.tolist(), highest.tolist(), strict=True):
            path = self.files.path(shard)
            if not path.is_file() or path.stat().st_size < 8 * self.files.width * (row + 1):
                raise ValueError(f"{FOLDER}/{path.name} is missing or cut short")
            if shard not in self._synced and _checksum(path) != shard % (1 << _CHECKSUM_BITS):
                raise ValueError(f"wrong checksum for {FOLDER}/{path.name}")
            self._synced.add(shard)


def _shards_in(segments: Segments) -> set[int]:
    return set(np.unique(segments[:, SHARD]).tolist())


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        for block in iter(partial(file.read, 1 << 20), b""):
            checksum = zlib.crc32(block, checksum)
    return checksum
