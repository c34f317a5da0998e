"""Makes the first tour, without the driver ever holding all the cities.

The workers sort the cities into tiles. A tour of a sample then says where the tour passes from one tile to
the next, and each tile fills in its other cities.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from islands.compiled import Flags, FloatTable, Longs
from islands.compiled.halt import Halt
from islands.compiled.random import stream
from islands.core.encoding.encoding import encode
from islands.operators.local_search.single_tour import quick_tour, single_tour
from islands.params import regions as params
from islands.problem.constraints import Constraints
from islands.problem.indexes import Indexes
from islands.problem.mapped import bands, take
from islands.problem.problem import Problem
from islands.search.tiles.borders import Borders, in_space, tiles_of
from islands.search.tiles.jobs import Job, Jobs
from islands.search.tiles.rules import Rules
from islands.search.tiles.segments import FIRST, LAST, TILE, Segments, new_segments, stretches
from islands.search.tiles.shards import Shards
from islands.search.tiles.tour import TiledTour

Item = TypeVar("Item")
_HALVINGS = 12  # which place a border to within a small part of one of the sample's edges


def rows_of(problem: Problem, indexes: np.ndarray) -> FloatTable:
    assert problem.points is not None
    return np.column_stack([take(problem.points, indexes), indexes])


@dataclass(frozen=True)
class TourMaker:
    problem: Problem
    rules: Rules
    shards: Shards
    jobs: Jobs
    on_progress: Callable[[str, float], None]  # hears what is being done, and the share of it that is done

    def from_order(self, order: Indexes) -> TiledTour:
        rows = (rows_of(self.problem, band) for _, band in bands(order, params.CITIES_A_STRETCH))
        written = np.array(list(self.jobs.run(Job(each, _as_they_are) for each in rows)))
        return self._measured(new_segments(written[:, 0], 0, written[:, 1] - 1))

    def from_nothing(self, borders: Borders, sample: Longs, seed: int) -> TiledTour:
        """`sample` has indexes in random order."""
        loose, unruled = self._sorted_into_tiles(borders)
        tiles = loose.shape[1]
        wanted = np.clip(self.problem.size // params.CITIES_A_SAMPLED_ONE, *params.SAMPLE_TOUR_LIMITS)
        chosen = sample[: max(wanted, tiles * params.SAMPLED_CITIES_A_TILE)]
        indexes = np.unique(np.concatenate([chosen, self.rules.ruled_cities, unruled]))
        outline = _outline(rows_of(self.problem, indexes), self.rules, borders, seed)
        by_tile = np.argsort(outline.tiles, kind="stable")
        numbers, starts = np.unique(outline.tiles[by_tile], return_index=True)
        places = np.split(by_tile, starts[1:])
        jobs = (
            Job(own[own[:, LAST] >= own[:, FIRST]], partial(_filled, outline.part(each), self.rules))
            for own, each in zip((loose[:, tile] for tile in numbers), places, strict=True)
        )
        segments = np.zeros((len(indexes), 4), np.int64)
        for k, (shard, counts) in enumerate(self._counted("a first tour", self.jobs.run(jobs), len(numbers))):
            stops, entries = np.cumsum(counts), places[k][outline.enters[places[k]]]
            segments[entries] = new_segments(shard, stops - counts, stops - 1, numbers[k])[:, : TILE + 1]
        return self._measured(new_segments(*segments[outline.enters].T))

    def _sorted_into_tiles(self, borders: Borders) -> tuple[np.ndarray, Longs]:
        """Return a segment for each stretch of the input and tile, and a city with no rule from each tile."""
        assert self.shards.source is not None
        parts = stretches(self.shards.source, params.CITIES_A_STRETCH).values()
        answers = self.jobs.run(Job(part, partial(_sorted, borders, self.rules)) for part in parts)
        segments, unruled = [], np.array(-1)
        for shard, (counts, own) in self._counted("sorting the points into tiles", answers, len(parts)):
            stops = np.cumsum(counts)
            segments.append(new_segments(shard, stops - counts, stops - 1))
            unruled = np.maximum(unruled, own)
            self.shards.note(shard)
        return np.array(segments), unruled[unruled >= 0]

    def _measured(self, segments: Segments) -> TiledTour:
        rules, parts = self.rules, stretches(self.shards.held(segments), params.CITIES_A_STRETCH).values()
        answers = [
            answer for _, answer in self.jobs.run(Job(each, partial(_measure, rules)) for each in parts)
        ]
        measures, ends = [measure for measure, _ in answers], np.concatenate([ends for _, ends in answers])
        links = np.roll(ends, -1, axis=0).reshape(len(parts), 2, -1)[: len(parts) - rules.open]
        measures += map(rules.measure, links)
        length, broken = math.fsum(each for each, _ in measures), sum(each for _, each in measures)
        return self.tour(segments, length, broken + len(rules.fixed))

    def tour(self, segments: Segments, length: float, broken: int) -> TiledTour:
        first_city = self.problem.first_city if self.problem.closed else None
        return TiledTour(self.shards.files, segments, first_city, length, broken)

    def _counted(self, what: str, items: Iterable[Item], count: int) -> Iterator[Item]:
        for done, item in enumerate(items, 1):
            self.on_progress(what, done / count)
            yield item


@dataclass(frozen=True)
class _Outline:
    """A tour of the sample. Each field has an entry for each of its cities, in that order."""

    rows: FloatTable
    tiles: np.ndarray
    enters: Flags  # whether a piece begins here
    gates: np.ndarray  # where the edges in and out cross the border, or NaN if they must stay as they are

    def part(self, places: np.ndarray) -> "_Outline":
        return _Outline(*(field[places] for field in vars(self).values()))


def _outline(rows: FloatTable, rules: Rules, borders: Borders, seed: int) -> _Outline:
    start, end = (
        None if city is None else int(np.searchsorted(rows[:, -1], city)) for city in (rules.start, rules.end)
    )
    fixed, forbidden = (tuple(map(tuple, edges.tolist())) for edges in rules.among(rows))
    encoding = encode(sample := rules.problem_of(rows, Constraints(rules.open, start, end, fixed, forbidden)))
    for attempt in range(params.SAMPLE_TOUR_ATTEMPTS):
        if sample.is_feasible(
            order := encoding.to_user(single_tour(encoding, stream(seed, attempt), encoding.halt))
        ):
            break
    rows = rows[order]
    tiles = tiles_of(borders, in_space(rows, rules.metric))
    if not rules.open:
        shift = -int(np.argmax(tiles != tiles[-1]))
        rows, tiles = np.roll(rows, shift, axis=0), np.roll(tiles, shift)
    enters = np.diff(tiles, prepend=-1) != 0
    leaves, space = np.roll(enters, -1), in_space(rows, rules.metric)
    inside, outside = space[leaves], np.roll(space, -1, axis=0)[leaves]
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        is_inside = (tiles_of(borders, middle) == tiles[leaves])[:, None]
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    out = np.full((len(rows), space.shape[1] - 1), np.nan)
    out[leaves] = inside[:, :-1]
    a, b = rules.among(rows)[0].T
    out[np.where((a + 1) % len(rows) == b, a, b)] = np.nan
    if rules.open:
        out[-1] = np.nan
    return _Outline(rows, tiles, enters, np.stack([np.roll(out, 1, axis=0), out], axis=1))


def _as_they_are(rows: FloatTable, _: Halt) -> tuple[FloatTable, int]:
    return rows, len(rows)


def _measure(rules: Rules, rows: FloatTable, _: Halt) -> tuple[None, tuple[tuple[float, int], FloatTable]]:
    return None, (rules.measure(rows), rows[[0, -1]])


def _sorted(
    borders: Borders, rules: Rules, rows: FloatTable, _: Halt
) -> tuple[FloatTable, tuple[Longs, Longs]]:
    count, tiles = len(borders.axis) + 1, tiles_of(borders, in_space(rows, rules.metric))
    unruled, is_free = np.full(count, -1), ~np.isin(rows[:, -1].astype(np.int64), rules.ruled_cities)
    unruled[tiles[is_free]] = rows[is_free, -1]
    by_tile = np.argsort(tiles.astype(np.min_scalar_type(count)), kind="stable")
    return rows.take(by_tile, axis=0), (np.bincount(tiles, minlength=count), unruled)


def _filled(outline: _Outline, rules: Rules, rows: FloatTable, _: Halt) -> tuple[FloatTable, Longs]:
    """Return a tile's rows in the order of the tour, and the number in each piece.

    The city that is nearest a gate ends its piece, so that the edges between tiles are short. The rest
    follow a city that has no rule, in one quick path.
    """
    sampled, space = outline.rows[:, -1].astype(np.int64), in_space(rows, rules.metric)[:, :-1].T.copy()
    is_loose = ~np.isin(rows[:, -1].astype(np.int64), sampled, kind="sort")
    # The rows are sorted by these keys: four times a place in the outline, and then before, at, or after it.
    parts, keys = [outline.rows], [4 * np.arange(len(sampled)) + 1]
    own = in_space(outline.rows, rules.metric)[:, :-1]
    for place, side in np.argwhere(~np.isnan(outline.gates[:, :, 0])).tolist():
        gate = outline.gates[place, side]
        squares = np.where(
            is_loose, sum((axis - at) ** 2 for axis, at in zip(space, gate, strict=True)), np.inf
        )
        if squares[nearest := int(squares.argmin())] < ((own[place] - gate) ** 2).sum():
            is_loose[nearest] = False
            parts.append(rows[nearest : nearest + 1])
            keys.append(np.array([4 * place + 3 * side]))
    if len(rest := rows[is_loose]):
        encoding = encode(rules.problem_of(rest, Constraints()))
        parts.append(rest[encoding.to_user(quick_tour(encoding, stream(0)))])
        keys.append(np.full(len(rest), 4 * np.argmin(np.isin(sampled, rules.ruled_cities)) + 2))
    order = np.argsort(key := np.concatenate(keys), kind="stable")
    starts = np.searchsorted(key[order], 4 * np.flatnonzero(outline.enters))
    return np.concatenate(parts).take(order, axis=0), np.diff(starts, append=len(key))
