"""For maps too large for a population to converge: one tour, improved tile by tile.

A sweep divides the map into tiles, along other borders each time. Each core takes one tile after another,
reads its rows, improves it with an island, and writes a new shard. An epoch puts a batch of them back into
the tour, while the cores go on with the next. The tiles of a sweep all see the tour as the sweep found it, so
neither the cores nor a resume can change the result.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import asdict, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np

from islands.compiled import FloatTable
from islands.compiled.kernel import working_clock
from islands.params import regions as params
from islands.plan import RegionsPlan
from islands.problem.indexes import Indexes
from islands.problem.problem import Problem
from islands.search.protocol import Budget, Epoch, IslandReport, Snapshot, share_children
from islands.search.tiles.borders import Borders, draw_borders, find_crossings, in_space
from islands.search.tiles.first_tour import TourMaker, rows_of
from islands.search.tiles.improving import Improvement, TileWork
from islands.search.tiles.jobs import NO_SHARD, Job, Jobs
from islands.search.tiles.joining import Improved, with_tiles
from islands.search.tiles.rules import Rules
from islands.search.tiles.segments import TILE, by_tile, cut_at, from_a_border, lengths, stretches
from islands.search.tiles.shards import Shards
from islands.search.tiles.sweeps import DESCENT, Sweep, for_a_tile, next_population, refitted
from islands.search.tiles.tile import Pieces
from islands.search.tiles.tour import TiledTour
from islands.user_code import describe
from islands.workers.protocol import Backend
from islands.workers.threads import ThreadBackend


class TileSearch:
    _jobs: Jobs

    def __init__(
        self,
        problem: Problem,
        plan: RegionsPlan,
        seed: int,
        warm_start: Indexes | None,
        shards: Shards,
        cores: int = 1,
        on_progress: Callable[[str, float], None] = lambda *_: None,
    ) -> None:
        """`cores` are those of this machine."""
        self.plan, self._problem, self._seed, self._warm_start = plan, problem, seed, warm_start
        self._shards, self._cores, self._on_progress = shards, cores, on_progress
        self._rules, self._sweep = Rules.of(problem), Sweep()
        self._tour: TiledTour | None = None
        self._first: TiledTour | None = None  # until the search has begun from it
        self._improved: Iterator[Improved] = iter(())  # the tiles of this sweep, as the workers finish them
        self._deadline = math.inf

    def step(self, backend: Backend, budget: Budget) -> Epoch[TiledTour]:
        self._deadline = math.inf if budget.seconds is None else working_clock() + budget.seconds
        if self._tour is None:
            assert self._first
            self._tour, self._first = self._first, None
            self._sweep.tiles = self.plan.tiles if self._warm_start is None else 0
        if self._sweep.is_over or not self._sweep.tiles:
            self._tour = self._begin_sweep(self._tour)
        self._take_in(self._tour, self._next_batch(self._tour, budget.children))
        self._shards.prune()
        return self._report(self._tour)

    def _begin_sweep(self, tour: TiledTour) -> TiledTour:
        """Plan the sweep, and have the workers find where the tour crosses its borders."""
        sweep, populations = self._sweep, self.plan.populations
        sweep.number += sweep.is_over
        sweep.tiles, sweep.done, sweep.has_bred = self.plan.tiles, 0, False
        sweep.is_fitted = sweep.number >= len(populations)
        if sweep.is_fitted:
            seconds = sweep.seconds_a_tour(0, self._jobs.cores)
            self._plan_population(next_population(populations, seconds, self._seconds_left()))
        parts = stretches(tour.segments, params.CITIES_A_STRETCH)
        work = partial(find_crossings, self._borders(sweep.number), self._rules.metric)
        found = [answer for _, answer in self._jobs.run(Job(part, work) for part in parts.values())]
        entries = np.concatenate([start + own for start, (own, _) in zip(parts, found, strict=True)])
        segments, starts = cut_at(tour.segments, entries)
        tiles = np.concatenate([own for _, own in found])
        segments[:, TILE] = tiles[np.searchsorted(entries, starts, side="right") - 1]
        segments = segments if self._rules.open else from_a_border(segments)
        return replace(tour, segments=self._shards.held(segments))

    def _next_batch(self, tour: TiledTour, children: float) -> list[Improved]:
        sweep, count = self._sweep, self.plan.batch
        if sweep.number == DESCENT:
            count = max(count, params.CITIES_A_DESCENT_BATCH // self.plan.size)
        count = min(count, sweep.tiles - sweep.done)
        if not (batch := list(islice(self._improved, count))):
            # With a limit on children, the next batch's share is known only once this one is done.
            ahead = sweep.tiles - sweep.done if children == math.inf else count
            shares = share_children(children, [math.inf] * ahead, sweep.number)
            self._improved = self._jobs.run(self._tile_jobs(tour, sweep.done, shares))
            batch = list(islice(self._improved, count))
        if self._seconds_left() == 0:  # the tiles under way are halted, and hand in what they have
            batch += self._improved
        return batch

    def _tile_jobs(self, tour: TiledTour, first: int, shares: list[float]) -> Iterator[Job[Improvement]]:
        sweep, tiles = self._sweep, by_tile(tour.segments, first)
        for number, children in enumerate(shares, first):
            if (left := self._seconds_left()) == 0:
                return
            segments = tiles[number]
            population = self._tile_population(number, int(lengths(segments).sum()), left)
            seed = int(self._rng(sweep.number, number + 1).integers(1 << 31))
            island, budget = replace(self.plan.island, population=population), Budget(left, children)
            yield Job(segments, TileWork(number, Pieces.of(segments), self._rules, island, seed, budget))

    def _tile_population(self, number: int, cities: int, seconds_left: float | None) -> int:
        """A sweep that is fitted to the time is resized before each tile, from the tiles that are done."""
        sweep = self._sweep
        if not sweep.is_fitted or seconds_left is None:
            return self._population
        if sweep.done:
            seconds = sweep.seconds_a_tour(number, self._jobs.cores)
            self._plan_population(refitted(self._population, seconds, seconds_left))
        return for_a_tile(self._population, cities / (self._problem.size / sweep.tiles))

    def _take_in(self, tour: TiledTour, batch: list[Improved]) -> None:
        sweep, written = self._sweep, [each for each in batch if each[0] != NO_SHARD]
        self._tour, accepted = with_tiles(tour, written)
        self._shards.held(self._tour.segments)
        sweep.accepted, sweep.gain = sweep.accepted + accepted, sweep.gain + tour.length - self._tour.length
        for shard, tile in batch:
            self._shards.note(shard)
            sweep.note_time(tile.seconds, tile.population)
            sweep.children, sweep.has_bred = (
                sweep.children + tile.children,
                sweep.has_bred or tile.children > 0,
            )
            sweep.processor_seconds += tile.processor_seconds

    def _report(self, tour: TiledTour) -> Epoch[TiledTour]:
        sweep, population, cost = self._sweep, max(self._population, 1), tour.length
        name = {0: "3-opt", 1: "kicks"}.get(self._population) or describe(self.plan.island.crossover())
        seconds = round(sweep.processor_seconds, 4)
        report = IslandReport(
            name, population, cost, cost, sweep.children, sweep.accepted, 0, seconds, sweep.gain, 0.0
        )
        converged = sweep.is_over and sweep.number + 1 >= max(len(self.plan.populations), 1)
        exhausted = converged and not sweep.has_bred and population >= params.LARGEST_POPULATION
        return Epoch(
            tour, [report], converged, exhausted=exhausted, round=max(sweep.number, 0), snapshot_tours=0
        )

    def first_tour(self) -> TiledTour | None:
        """A map that is too large to hold has none until the search is placed on its workers."""
        if self._first is None and not self._problem.is_very_large:
            with closing(ThreadBackend(self._cores)) as threads:
                threads.start_workers(None)
                self._first = self._first_tour(Jobs(threads, self._shards.files))
        return self._first

    def _first_tour(self, jobs: Jobs) -> TiledTour:
        maker = self._maker(jobs)
        if self._warm_start is not None:
            return maker.from_order(self._warm_start)
        return maker.from_nothing(self._borders(DESCENT), self._sample[:, -1].astype(np.int64), self._seed)

    def snapshot(self, backend: Backend) -> Snapshot:
        if (tour := self._tour) is None:
            return Snapshot({"sweep": asdict(self._sweep)}, {})
        values = {"sweep": asdict(self._sweep), "length": tour.length, "broken": tour.broken}
        return Snapshot(values, {"segments": tour.segments})

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        self._jobs, self._improved = Jobs(backend, self._shards.files), iter(())
        values, arrays = (snapshot.values, snapshot.arrays) if snapshot else ({"sweep": {}}, {})
        self._sweep, self._tour, maker = Sweep(**values["sweep"]), None, self._maker(self._jobs)
        if "segments" in arrays:
            self._tour = maker.tour(arrays["segments"], values["length"], values["broken"])
        elif "order" in arrays:
            self._tour = maker.from_order(Indexes(arrays["order"]))
        if self._tour is None:
            self._first = self._first or self._first_tour(self._jobs)
        elif self._warm_start is not None and (warm := maker.from_order(self._warm_start)).beats(self._tour):
            self._tour, self._sweep.tiles = warm, 0

    def _maker(self, jobs: Jobs) -> TourMaker:
        return TourMaker(self._problem, self._rules, self._shards, jobs, self._on_progress)

    @property
    def _population(self) -> int:
        return 0 if self._sweep.number == DESCENT else self.plan.populations[self._sweep.number]

    def _plan_population(self, population: int) -> None:
        populations = (*self.plan.populations[: self._sweep.number], population)
        if populations != self.plan.populations:
            self.plan = replace(self.plan, populations=populations)

    def _seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - working_clock(), 0.0)

    def _borders(self, sweep: int) -> Borders:
        return draw_borders(self._sample, self.plan.tiles, self._rng(sweep, 0))

    @cached_property
    def _sample(self) -> FloatTable:
        size, wanted = (
            self._problem.size,
            max(params.FEWEST_FOR_BORDERS, params.FOR_A_BORDER * self.plan.tiles),
        )
        indexes = np.random.default_rng(self._seed).choice(size, min(size, wanted), replace=False)
        return in_space(rows_of(self._problem, indexes), self._rules.metric)

    def _rng(self, sweep: int, key: int) -> np.random.Generator:
        return np.random.default_rng((self._seed, sweep - DESCENT + 1, key))
