"""The islands that one worker holds, and their part of an epoch.

An epoch works on drafts of the tours whose turn it is. The tours themselves stay as they are until it ends,
so every thread can read them. The two then change places, and the drafts can undo the epoch.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from islands.archipelago.counting import Counter, entropy_among, new_counter
from islands.archipelago.layout import IslandOutput, Layout, Reply, Schedule
from islands.archipelago.migration import Move, best_first, places_for_copies
from islands.archipelago.packing import Packed, packed
from islands.backends.protocol import Worker
from islands.compiled import Cities, CityTable, Longs
from islands.compiled.halt import Halted
from islands.evolution.breeder import Batch, Bred, Breeder
from islands.params.parallel import CITIES_A_BATCH
from islands.params.population import MERGE_MATES
from islands.plan import IslandPlan
from islands.tour.shared_table import Changes, SharedTable, entropy_by_count, new_shared_table, summed
from islands.tour.stored import NO_COST, empty_tours, store_order

Scratch = TypeVar("Scratch")
Emigrants = dict[Move, Packed]


@dataclass
class _Island:
    number: int  # among all the islands
    plan: IslandPlan
    places: range  # of its tours on this node
    table: SharedTable  # the one that it breeds by
    drafts: range = range(0)  # the rows of those of its tours whose turn it is
    bred: list[Bred] = field(default_factory=list)  # these two have an entry for each batch of the epoch
    seconds: list[float] = field(default_factory=list)


class Node:
    def __init__(self, worker: Worker, layout: Layout, number: int) -> None:
        self._worker, self._layout, self._number = worker, layout, number
        self._encoding = encoding = worker.objective.encoding
        new_table = partial(new_shared_table, encoding.size, encoding.costs.directed)
        self.table = new_table(sum(island.population for island in layout.islands))
        self.islands: dict[int, _Island] = {}
        count = drafts = 0
        for k, plan in enumerate(layout.islands):
            if layout.homes[k] == number:
                table = self.table if layout.migration.shares_edge_table else new_table(plan.population)
                self.islands[k] = _Island(k, plan, range(count, count + plan.population), table)
                count, drafts = count + plan.population, drafts + math.ceil(plan.population / layout.turns)
        self.tours, self._drafts = empty_tours(count, encoding.size), empty_tours(drafts, encoding.size)
        self._places = np.zeros(0, np.int32)  # of the drafts
        self._epoch = 0  # the last that was bred
        self._new_breeder = self._breeder_maker()
        self._idle: defaultdict[object, list] = defaultdict(list)  # type: ignore[type-arg]

    def populate(self, schedule: Schedule) -> Reply:
        """Build the starting tours. If halted, all but one may cost `NO_COST`."""

        def build(island: _Island, rows: slice, batch: Batch) -> Bred:
            if not self._worker.halt.requested or batch.places[0] == 0:
                before = sum(plan.population for plan in self._layout.islands[: island.number])
                with self._breeder(island.plan) as breeder:
                    breeder.populate(batch, before + rows.start - island.drafts.start + firsts[island.number])
            return Bred()

        changes, firsts = [], dict.fromkeys(self.islands, 0)
        for turn in range(self._layout.turns):
            self._begin_turn(turn, clear=True)
            self._in_batches(replace(schedule, epoch=-turn), build)
            changes += self._end_turn()
            firsts = {k: firsts[k] + len(island.drafts) for k, island in self.islands.items()}
        return self._reply(schedule, changes, range(1, self._layout.turns + 1))

    def load(self, schedule: Schedule, orders: CityTable, costs: Longs | None) -> Reply:
        """Take the tours as they were after the schedule's epoch. Without `costs`, they are scored."""

        def take(k: int) -> None:
            if costs is None and self._worker.halt.requested:
                raise Halted
            order = np.array(orders[self._places[k]])
            store_order(order, self._encoding.costs.directed, self._drafts.rows[k])
            self._drafts.costs[k] = (
                self._worker.objective.score(order) if costs is None else costs[self._places[k]]
            )

        changes, self._epoch = [], schedule.epoch
        for turn in range(self._layout.turns):
            self._begin_turn(turn)
            self._worker.team.each(take, len(self._places))
            changes += self._end_turn()
        return self._reply(schedule, changes, range(self._epoch + 1, self._epoch + self._layout.turns + 1))

    def breed(self, schedule: Schedule, changes: Sequence[Changes], arrivals: Sequence[Emigrants]) -> Reply:
        """Run an epoch. `changes` and `arrivals` are what the nodes have sent for it."""
        self.table.add(changes, self._worker.team)
        self._begin_turn(schedule.epoch)
        sources = self._admit(schedule, {move: tour for sent in arrivals for move, tour in sent.items()})
        before = self._drafts.costs.copy()

        def breed_batch(island: _Island, rows: slice, batch: Batch) -> Bred:
            for row in range(rows.start, rows.stop):
                self._draft(row, sources[row])
            with self._breeder(island.plan) as breeder:
                return breeder.breed(batch)

        self._in_batches(schedule, breed_batch)
        gains = {k: self._gain(before, island.drafts) for k, island in self.islands.items()}
        made, self._epoch = self._end_turn(), schedule.epoch
        reply = self._reply(schedule, made, [schedule.epoch + self._layout.turns], gains)
        return replace(reply, entropy=round(self.table.entropies.sum() / self._encoding.size, 6))

    def merge(self, schedule: Schedule, number: int, most_children: int) -> Reply:
        """Cross a copy of the outsider with many of the node's tours, and accept every gain."""
        assert schedule.outsider
        island, tour, (cost, order) = (
            self.islands[number],
            empty_tours(1, self._encoding.size),
            schedule.outsider,
        )
        store_order(np.array(order), self._encoding.costs.directed, tour.rows[0])
        tour.costs[0], began, children, accepted = cost, time.thread_time(), 0, 0
        breeder = self._new_breeder(replace(island.plan, population=len(self.tours)))
        for finishing in (False, True):
            batch = Batch(
                tour,
                np.array([-1], np.int32),
                np.array(best_first(self.tours.costs), np.int32),
                island.table,
                np.random.default_rng((*self._layout.seeds, schedule.epoch)).integers(2**63, size=1),
                np.array([most_children - children]),
                finishing,
                min(len(self.tours), MERGE_MATES),
                temperature=0.0,
            )
            bred = breeder.breed(batch)
            children, accepted = children + bred.children, accepted + bred.accepted
        units = self._worker.objective.in_user_units
        gain, seconds = units(cost) - units(tour.costs[0]), time.thread_time() - began
        output = IslandOutput(tour.costs, 0.0, children, accepted, gain, seconds)
        return Reply([output], (int(tour.costs[0]), number, tour.order(0)))

    def orders(self, epoch: int) -> CityTable:
        """Return the tours as they were after that epoch, which is the last or the one before."""
        orders = np.empty((len(self.tours), self._encoding.size), np.int32)
        undone = {place: k for k, place in enumerate(self._places.tolist())} if self._epoch > epoch else {}

        def write(place: int) -> None:
            orders[place] = self._drafts.order(undone[place]) if place in undone else self.tours.order(place)

        self._worker.team.each(write, len(orders))
        return orders

    def _in_turn(self, island: _Island, epoch: int) -> range:
        return island.places[epoch % self._layout.turns :: self._layout.turns]

    def _elites(self, island: _Island, epoch: int) -> list[int]:
        places = self._in_turn(island, epoch)
        return [places[k] for k in best_first(self.tours.costs[places])]

    def _begin_turn(self, epoch: int, clear: bool = False) -> None:
        places: list[int] = []
        for island in self.islands.values():
            in_turn = self._in_turn(island, epoch)
            island.drafts = range(len(places), len(places) + len(in_turn))
            places += in_turn
        self._places = np.array(places, np.int32)
        self._drafts.costs[: len(places)] = self.tours.costs[places]

    def _admit(self, schedule: Schedule, arrivals: Emigrants) -> list[int | Packed | Cities]:
        """Return where each draft comes from: a place on this node, another node, or the driver."""
        sources: list[int | Packed | Cities] = list(self._places.tolist())
        elites = {k: self._elites(island, schedule.epoch) for k, island in self.islands.items()}
        copies: dict[int, list[tuple[int, int | Packed | Cities]]] = {k: [] for k in self.islands}
        for move in self._layout.moves(schedule.epoch):
            if island := self.islands.get(move.target):
                source = elites[move.source][move.rank] if move.source in elites else arrivals[move]
                cost = self.tours.costs[source] if isinstance(source, int) else source.cost
                if self._layout.migration.mode == "copy":
                    copies[move.target].append((cost, source))
                else:
                    row = island.drafts[
                        self._in_turn(island, schedule.epoch).index(elites[move.target][move.rank])
                    ]
                    sources[row], self._drafts.costs[row] = source, cost
        if schedule.outsider and 0 in copies:
            copies[0].insert(0, schedule.outsider)
        for k, offered in copies.items():
            if offered:
                island, rows = self.islands[k], self.islands[k].drafts
                resting = np.setdiff1d(island.places, self._in_turn(island, schedule.epoch))
                costs = self._drafts.costs[rows.start : rows.stop]
                for number, at in places_for_copies(
                    costs, [c for c, _ in offered], self.tours.costs[resting]
                ):
                    sources[rows[at]] = offered[number][1]
        return sources

    def _draft(self, row: int, source: int | Packed | Cities) -> None:
        if isinstance(source, int):
            self._drafts.rows[row] = self.tours.rows[source]
        else:
            order = (
                source.order(self._encoding.neighbours.city)
                if isinstance(source, Packed)
                else np.array(source)
            )
            store_order(order, self._encoding.costs.directed, self._drafts.rows[row])

    def _in_batches(self, schedule: Schedule, work: Callable[[_Island, slice, Batch], Bred]) -> None:
        """Share out the drafts among the threads: a few tours at a time if they are cooled, or else by island."""
        items: list[tuple[_Island, slice, Batch]] = []
        for k, island in self.islands.items():
            count, first = len(island.drafts), island.drafts.start
            keys = *self._layout.seeds, k, schedule.epoch % 2**32
            seeds = np.random.SeedSequence(keys).generate_state(count, np.uint64).view(np.int64)
            each, spare = divmod(schedule.most_children[k] if schedule.most_children else 0, count)
            # The spare children go to other tours each time, since some may have no child to make.
            quotas = each + ((np.arange(count) - schedule.epoch // self._layout.turns) % count < spare)
            costs = self.tours.costs[island.places.start : island.places.stop]
            ranking = (np.argsort(costs, kind="stable") + island.places.start).astype(np.int32)
            generations = schedule.generations[k] * self._layout.turns if schedule.generations else 0
            step = math.ceil(CITIES_A_BATCH / self._encoding.size) if self._layout.is_cooled else count
            for start in range(0, count, step):
                own, rows = slice(start, start + step), slice(first + start, first + min(start + step, count))
                batch = Batch(
                    self._drafts[rows],
                    self._places[rows],
                    ranking,
                    island.table,
                    seeds[own],
                    quotas[own],
                    schedule.finishing,
                    generations,
                    schedule.temperature,
                )
                items.append((island, rows, batch))
        # The longest go first, so that the threads end together.
        items.sort(key=lambda item: -item[2].generations)
        results: list[tuple[Bred, float]] = [(Bred(), 0.0)] * len(items)

        def timed(k: int) -> None:
            began = time.thread_time()
            results[k] = work(*items[k]), time.thread_time() - began

        self._worker.team.each(timed, len(items))
        for (island, _, _), (bred, seconds) in zip(items, results, strict=True):
            island.bred.append(bred)
            island.seconds.append(seconds)

    def _end_turn(self) -> list[Changes]:
        """Make the drafts the tours, and return the changes to the edge table."""
        if self._layout.migration.shares_edge_table:
            return [self._exchange(slice(0, len(self._places)))]
        made = []
        for island in self.islands.values():
            made.append(self._exchange(slice(island.drafts.start, island.drafts.stop)))
            island.table.add(made[-1:], self._worker.team)
        return [summed(made)]

    def _exchange(self, rows: slice) -> Changes:
        places, drafts, tours = self._places[rows], self._drafts[rows], self.tours
        parts = self._by_cities(
            lambda counter, cities: counter.exchange(tours.rows, places, drafts.rows, cities)
        )
        tours.rows[places, -2:], drafts.rows[:, -2:] = drafts.rows[:, -2:].copy(), tours.rows[places, -2:]
        tours.costs[places] = drafts.costs
        return np.concatenate([rows for part in parts for rows in part])

    def _by_cities(self, work: Callable[[Counter, range], Scratch]) -> list[Scratch]:
        """Call `work` for each block of cities, side by side."""
        size, step = self._encoding.size, max(1 << self.table.shift, 1024)
        results: dict[int, Scratch] = {}

        def call(k: int) -> None:
            new = partial(new_counter, size, self._encoding.costs.directed, len(self.tours))
            with self._borrowed(Counter, new) as counter:
                results[k] = work(counter, range(k * step, min((k + 1) * step, size)))

        self._worker.team.each(call, math.ceil(size / step))
        return [results[k] for k in sorted(results)]

    def _entropies(self) -> list[float]:
        parts = [
            (self.tours.rows[island.places.start : island.places.stop], entropy_by_count(len(island.places)))
            for island in self.islands.values()
        ]
        blocks = self._by_cities(
            lambda counter, cities: [
                entropy_among(counter, *part, cities.start, cities.stop) for part in parts
            ]
        )
        return [round(math.fsum(each) / self._encoding.size, 6) for each in zip(*blocks, strict=True)]

    def _gain(self, before: Longs, rows: range) -> float:
        units = self._worker.objective.in_user_units
        pairs = zip(before[rows].tolist(), self._drafts.costs[rows].tolist(), strict=True)
        return math.fsum(filter(math.isfinite, (units(old) - units(new) for old, new in pairs if old != new)))

    def _emigrants(self, epoch: int) -> Emigrants:
        leaving = [
            move
            for move in self._layout.moves(epoch)
            if move.source in self.islands and move.target not in self.islands
        ]
        elites = {k: self._elites(self.islands[k], epoch) for k in {move.source for move in leaving}}
        sent: Emigrants = {}

        def pack(k: int) -> None:
            place = elites[leaving[k].source][leaving[k].rank]
            order, cost = self.tours.order(place), int(self.tours.costs[place])
            sent[leaving[k]] = packed(order, cost, self._encoding.neighbours.city)

        self._worker.team.each(pack, len(leaving))
        return sent

    def _reply(
        self,
        schedule: Schedule,
        changes: list[Changes],
        epochs: Sequence[int],
        gains: dict[int, float] | None = None,
    ) -> Reply:
        outputs, best = [], None
        for (k, island), entropy in zip(self.islands.items(), self._entropies(), strict=True):
            costs = self.tours.costs[island.places.start : island.places.stop].copy()
            children, accepted = sum(b.children for b in island.bred), sum(b.accepted for b in island.bred)
            gain = gains[k] if gains else 0.0
            outputs.append(IslandOutput(costs, entropy, children, accepted, gain, sum(island.seconds)))
            if costs.min() < (best[0] if best else schedule.best):
                best = int(costs.min()), k, self.tours.order(island.places[int(costs.argmin())])
            for cost, order in filter(None, (bred.dropped_best for bred in island.bred)):
                if cost < (best[0] if best else schedule.best):
                    best = cost, k, order
            island.bred, island.seconds = [], []
        is_whole = NO_COST not in self.tours.costs
        return Reply(
            outputs, best, None, changes, {epoch: self._emigrants(epoch) for epoch in epochs if is_whole}
        )

    def _breeder_maker(self) -> Callable[[IslandPlan], Breeder]:
        objective, halt = self._worker.objective, self._worker.halt
        if not self._layout.is_cooled:
            from islands.evolution.steady import SteadyBreeder

            return lambda plan: SteadyBreeder(objective, plan, halt)
        from islands.evolution.cooled import CooledBreeder, as_mates
        from islands.evolution.weights import entropy_weights

        mates, costs = as_mates(self.tours, self._encoding.costs.directed), self.tours.costs
        weights = entropy_weights(self._encoding)
        return lambda plan: CooledBreeder(objective, plan, halt, mates, costs, weights)

    def _breeder(self, plan: IslandPlan):
        return self._borrowed(plan, partial(self._new_breeder, plan))

    @contextmanager
    def _borrowed(self, kind: object, new: Callable[[], Scratch]) -> Iterator[Scratch]:
        """Lend a thread some scratch of this kind. There are only as many as were ever in use at once."""
        idle = self._idle[kind]
        try:
            scratch = idle.pop()
        except IndexError:
            scratch = new()
        yield scratch
        idle.append(scratch)
