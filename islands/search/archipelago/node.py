"""The islands that one worker holds, and their part of an epoch."""

import math
import time
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from islands.compiled import CityTable, Longs
from islands.compiled.halt import Halted
from islands.compiled.team import Spares
from islands.core.tour.shared_table import new_shared_table
from islands.core.tour.stored import NO_COST, empty_tours, store_order
from islands.params.cooling import LAST_MATES
from islands.params.parallel import CITIES_A_BATCH
from islands.plan import IslandPlan
from islands.search.archipelago.layout import IslandOutput, Layout, Reply, Schedule
from islands.search.archipelago.migration import Emigrants, admit, emigrants
from islands.search.archipelago.node_tours import NodeTours
from islands.search.archipelago.packing import PackedChanges, PackedTour
from islands.search.breeding.breeder import Batch, Bred, Breeder
from islands.workers.protocol import Worker

Work = dict[int, list[tuple[Bred, float]]]
"""For each island, what each of its batches made, and the processor time that it took."""


class Node:
    def __init__(self, worker: Worker, layout: Layout, number: int) -> None:
        self._objective, self._team, self._halt = worker.objective, worker.team, worker.halt
        self._layout, self._costs = layout, worker.objective.encoding.costs
        self._neighbours = worker.objective.encoding.neighbours.city
        self.islands = {k: island for k, island in enumerate(layout.islands) if layout.homes[k] == number}
        sizes = {k: island.population for k, island in self.islands.items()}
        self.held = NodeTours(sizes, layout.turns, worker.objective.encoding, worker.team)
        new_table = partial(new_shared_table, self._costs.size, self._costs.directed)
        self.table = new_table(layout.tours)  # of every node's tours
        is_shared = layout.migration.shares_edge_table
        self.tables = {k: self.table if is_shared else new_table(size) for k, size in sizes.items()}
        self._new_breeder = self._breeder_maker()
        self._breeders = {plan: Spares(partial(self._new_breeder, plan)) for plan in self.islands.values()}
        self._epoch = 0  # the last that has run

    def breed(
        self, schedule: Schedule, changes: Sequence[list[PackedChanges]], arrivals: Sequence[Emigrants]
    ) -> Reply:
        """Run an epoch. `changes` and `arrivals` are what the nodes have sent for it."""
        held, layout, self._epoch = self.held, self._layout, schedule.epoch
        packed = list(chain(*changes))
        self.table.add(self._team.each(lambda k: packed[k].rows(self._neighbours), len(packed)), self._team)
        held.begin_turn(schedule.epoch)
        sources = admit(held, layout, schedule, ChainMap(*arrivals))
        before = held.drafts.costs.copy()

        def breed_batch(breeder: Breeder, batch: Batch, rows: slice) -> Bred:
            for row, source in zip(batch.tours.rows, sources[rows], strict=True):
                if isinstance(source, PackedTour):
                    store_order(source.order(self._neighbours), self._costs.directed, row)
                else:
                    row[:] = held.tours.rows[source]
            return breeder.breed(batch)

        work = self._in_batches(schedule, schedule.epoch, breed_batch)
        gains = {k: self._gain(before[rows], held.drafts.costs[rows]) for k, rows in held.rows.items()}
        reply = self._reply(schedule, self._end_turn(), [schedule.epoch + layout.turns], work, gains)
        # Its last digits would follow the order of the table's slots.
        return replace(reply, entropy=round(float(self.table.entropies.sum()) / self._costs.size, 6))

    def populate(self, schedule: Schedule) -> Reply:
        """Build the starting tours. If halted, all but one may cost `NO_COST`."""

        def build(breeder: Breeder, batch: Batch, _: slice) -> Bred:
            if not self._halt.requested or batch.places[0] == 0:
                breeder.populate(batch)
            return Bred()

        changes, work = [], dict[int, list[tuple[Bred, float]]]()
        for turn in range(self._layout.turns):
            self.held.begin_turn(turn)
            work = {k: work.get(k, []) + more for k, more in self._in_batches(schedule, turn, build).items()}
            changes += self._end_turn()
        return self._reply(schedule, changes, range(1, self._layout.turns + 1), work, {})

    def load(self, schedule: Schedule, orders: CityTable, costs: Longs | None) -> Reply:
        """Take the tours as they were after the schedule's epoch. Without `costs`, they are scored."""
        held, turns, self._epoch = self.held, self._layout.turns, schedule.epoch

        def take(row: int) -> None:
            if costs is None and self._halt.requested:
                raise Halted
            order = np.array(orders[held.drafted[row]])
            store_order(order, self._costs.directed, held.drafts.rows[row])
            held.drafts.costs[row] = (
                self._objective.score(order) if costs is None else costs[held.drafted[row]]
            )

        changes = []
        for turn in range(turns):
            held.begin_turn(turn)
            self._team.each(take, len(held.drafted))
            changes += self._end_turn()
        return self._reply(schedule, changes, range(self._epoch + 1, self._epoch + turns + 1), {}, {})

    def save(self, epoch: int, places: Sequence[int] | None = None) -> CityTable:
        """Return some or all of the tours as they were after that epoch, the last or the one before."""
        places = range(len(self.held.tours)) if places is None else places
        return self.held.orders(places, before_last_turn=self._epoch > epoch)

    def cross(self, start: PackedTour, island: int, seed: int, most_children: int) -> Reply:
        """Cross `start` with many of the node's tours as this island would, and accept every gain."""
        began, mates, tour = time.thread_time(), self.held.tours, empty_tours(1, self._costs.size)
        store_order(start.order(self._neighbours), self._costs.directed, tour.rows[0])
        tour.costs[0], children, accepted = start.cost, 0, 0
        breeder = self._new_breeder(replace(self.islands[island], population=len(mates)))
        for finishing in (False, True):
            batch = Batch(
                tours=tour,
                places=np.array([-1], np.int32),
                ranking=np.argsort(mates.costs, kind="stable").astype(np.int32),
                table=self.tables[island],
                seeds=np.array([seed + finishing]),
                most_children=np.array([most_children - children]),
                finishing=finishing,
                generations=min(len(mates), LAST_MATES),
                temperature=0.0,
            )
            bred = breeder.breed(batch)
            children, accepted = children + bred.children, accepted + bred.accepted
        gain = self._gain(np.array([start.cost]), tour.costs)
        output = IslandOutput(tour.costs, 0.0, children, accepted, gain, time.thread_time() - began)
        return Reply([output], (int(tour.costs[0]), island, tour.order(0)))

    def _breeder_maker(self) -> Callable[[IslandPlan], Breeder]:
        """Only the breeder that is used is imported, so that the other need not be compiled."""
        if self._layout.is_cooled:
            from islands.search.breeding.cooled import cooled_breeders

            return cooled_breeders(self._objective, self.held.tours, self._halt)
        from islands.search.breeding.steady import SteadyBreeder

        return partial(SteadyBreeder, self._objective, self._halt)

    def _in_batches(
        self, schedule: Schedule, turn: int, work: Callable[[Breeder, Batch, slice], Bred]
    ) -> Work:
        """Share out the drafts among the threads. Long batches go first, so that the threads end together."""
        items = [(k, *each) for k in self.islands for each in self._batches(k, schedule, turn)]
        items.sort(key=lambda item: -item[1].generations)

        def timed(number: int) -> tuple[Bred, float]:
            began, (island, batch, rows) = time.thread_time(), items[number]
            with self._breeders[self.islands[island]].borrowed() as breeder:
                return work(breeder, batch, rows), time.thread_time() - began

        done: Work = {k: [] for k in self.islands}
        for (island, _, _), result in zip(items, self._team.each(timed, len(items)), strict=True):
            done[island].append(result)
        return done

    def _batches(self, island: int, schedule: Schedule, turn: int) -> Iterator[tuple[Batch, slice]]:
        """Cooled tours go a few at a time. Any other island is one batch."""
        held, layout, rows = self.held, self._layout, self.held.rows[island]
        count, keys = rows.stop - rows.start, (*layout.seeds, island, schedule.epoch, turn)
        seeds = np.random.SeedSequence(keys).generate_state(count, np.uint64).view(np.int64)
        each, spare = divmod(schedule.most_children[island], count)
        # The spare children go to other tours each time, since some may have no child to make.
        quotas = each + ((np.arange(count) - schedule.epoch // layout.turns) % count < spare)
        ranking = (np.argsort(held.costs(island), kind="stable") + held.places[island].start).astype(np.int32)
        step = math.ceil(CITIES_A_BATCH / self._costs.size) if layout.is_cooled else count
        for start in range(0, count, step):
            own = slice(rows.start + start, min(rows.start + start + step, rows.stop))
            batch = Batch(
                tours=held.drafts[own],
                places=held.drafted[own],
                ranking=ranking,
                table=self.tables[island],
                seeds=seeds[start : start + step],
                most_children=quotas[start : start + step],
                finishing=schedule.finishing,
                generations=schedule.generations[island] * layout.turns,
                temperature=schedule.temperature,
            )
            yield batch, own

    def _end_turn(self) -> list[PackedChanges]:
        if self._layout.migration.shares_edge_table:
            return self.held.adopt_drafts([slice(0, len(self.held.drafted))])
        made = self.held.adopt_drafts(list(self.held.rows.values()))
        for k, changes in zip(self.islands, made, strict=True):
            self.tables[k].add([changes.rows(self._neighbours)], self._team)
        return made

    def _gain(self, before: Longs, after: Longs) -> float:
        units, pairs = self._objective.in_user_units, zip(before.tolist(), after.tolist(), strict=True)
        return math.fsum(filter(math.isfinite, (units(old) - units(new) for old, new in pairs if old != new)))

    def _reply(
        self,
        schedule: Schedule,
        changes: list[PackedChanges],
        due: Iterable[int],
        work: Work,
        gains: dict[int, float],
    ) -> Reply:
        """`due` are the epochs whose emigrants are to be sent now."""
        held, outputs, best, lowest = self.held, [], None, schedule.best
        for k, entropy in zip(self.islands, held.entropies, strict=True):
            costs, bred = held.costs(k).copy(), [each for each, _ in work.get(k, ())]
            counts = sum(each.children for each in bred), sum(each.accepted for each in bred)
            seconds = sum(each for _, each in work.get(k, ()))
            outputs.append(IslandOutput(costs, entropy, *counts, gains.get(k, 0.0), seconds))
            if costs.min() < lowest:
                lowest = int(costs.min())
                best = lowest, k, held.tours.order(held.places[k].start + int(costs.argmin()))
            for cost, order in filter(None, (each.dropped_best for each in bred)):
                if cost < lowest:
                    lowest, best = cost, (cost, k, order)
        epochs = () if NO_COST in held.tours.costs else due
        sent = emigrants(held, self._layout, epochs, self._neighbours, self._team)
        return Reply(outputs, best, None, changes, sent)
