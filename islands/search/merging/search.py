"""Rounds of islands, each followed by merges of the best tour with the elites of all the rounds.

Rounds that know nothing of each other go wrong in different places, and a merge takes the best of each. In
an epoch of merges, every node makes one of its own.
"""

import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial

import numpy as np

from islands.compiled import Cities
from islands.objectives.base import Objective
from islands.params import merging as params
from islands.plan import ArchipelagoPlan
from islands.search.archipelago.layout import Layout
from islands.search.archipelago.round_sizes import timed_scale
from islands.search.archipelago.search import IslandSearch
from islands.search.merging.elites import Elites
from islands.search.merging.merge import Merge
from islands.search.protocol import Best, Budget, Epoch, Snapshot, scored, share_children
from islands.workers.protocol import Backend, Worker


@dataclass
class Merges:
    """Checkpoints store these fields by name."""

    epochs: int = 0
    in_vain: int = 0  # the last so many epochs have gained nothing
    windows: int = 0
    are_due: bool = False
    round: int = -1  # the last that has left its elites
    warm_starts: list[int] = field(default_factory=list)  # the checksums of those that are elites by now


class MergingSearch(IslandSearch):
    def __init__(
        self, objective: Objective, plan: ArchipelagoPlan, seed: int, warm_starts: Sequence[Cities]
    ) -> None:
        super().__init__(objective, plan, seed, sorted(warm_starts, key=objective.score)[:1])
        self._given, self._elites, self._merges = warm_starts, Elites(), Merges()

    def step(self, backend: Backend, budget: Budget) -> Epoch:
        if self._is_merge_due or self.plan.only_merges or self._is_too_late_for_a_round(backend, budget):
            epoch = self._merge(backend, budget)
        else:
            epoch = super().step(backend, budget)
            if epoch.ends_round and self._merges.round < self._round.number:
                self._keep_elites()
        if self.plan.only_merges:
            has_converged = self._merges.windows >= params.WINDOWS_TO_CONVERGE and self._has_stalled
            return replace(epoch, converged=has_converged, exhausted=has_converged)
        return replace(epoch, converged=False, exhausted=False) if self._is_merge_due else epoch

    def _admits_earlier_best(self, layout: Layout) -> bool:
        return not _will_be_merged(layout)

    @property
    def _has_stalled(self) -> bool:
        return not self._elites.unmerged and self._merges.in_vain >= params.PATIENCE

    @property
    def _is_merge_due(self) -> bool:
        return self._merges.are_due and not self._has_stalled

    def _is_too_late_for_a_round(self, backend: Backend, budget: Budget) -> bool:
        this, scales = self._round, self.plan.restarts.scales
        is_unplanned = this.converged and this.number + 1 >= len(scales)
        if budget.seconds is None or not is_unplanned or not self._merges.are_due:
            return False
        scale = timed_scale(self.plan, this.seconds, budget.seconds, sum(backend.cores))
        return scale < params.USEFUL_ROUND_SHARE * max(scales, default=1.0)

    def _keep_elites(self) -> None:
        self._merges.round, self._merges.are_due = self._round.number, False
        if self._coordinator is None:  # a round of kicks
            return
        layout = self._coordinator.layout
        count = min(max(layout.tours // params.TOURS_AN_ELITE, 1), params.MOST_ELITES_A_ROUND)
        self._elites.add(Best(order, cost, None) for cost, order in self._coordinator.sample(count))
        self._elites.trim()
        self._merges.in_vain, self._merges.are_due = 0, _will_be_merged(layout)

    def _merge(self, backend: Backend, budget: Budget) -> Epoch:
        assert self._best
        before, merges = self._best, self._merges
        # With no time limit, the nodes and their cores must not change the tour.
        cores = [1] if budget.seconds is None else backend.cores
        has_window, tasks = self._has_stalled, {}
        for node, children in enumerate(share_children(budget.children, [np.inf] * len(cores), 0)):
            rng = np.random.default_rng((self._seed, merges.epochs, node))
            population = max(params.TOURS, params.TOURS_A_CORE * cores[node])
            if has_window:
                partners, population, window = [], self._window_population(population), merges.windows
                merges.windows += 1
            else:
                partners, window = self._elites.partners(rng), None
            tours = [each.order for each in (before, *partners)]
            seed = int(rng.integers(1 << 31))
            merge = Merge(tours, population, seed, Budget(budget.seconds, children), window)
            tasks[node] = partial(Worker.timed, task=merge)
        replies = backend.call(tasks).values()
        shorter = sorted((tour for (tour, _), _ in replies if tour.cost < before.cost), key=lambda t: t.cost)
        if shorter:
            self._best = replace(shorter[0], island=0)
            self._elites.add(shorter[1:])
        merges.epochs += 1
        merges.in_vain = 0 if shorter and not has_window else merges.in_vain + 1
        children, seconds = sum(made for (_, made), _ in replies), sum(each for _, each in replies)
        return self._report_merge(before, children, seconds)

    def _window_population(self, of_a_merge: int) -> int:
        largest = max(self.plan.restarts.scales, default=0.0) * self.plan.tours
        return max(params.WINDOW_TOURS_FACTOR * of_a_merge, int(params.WINDOW_SHARE_OF_A_ROUND * largest))

    def _report_merge(self, before: Best, children: int, seconds: float) -> Epoch:
        """A merge's work counts as the first island's. The islands' tours are as their round left them."""
        assert self._best
        reports = self._totals.after_one_tour("merge", children, before.cost, self._best.cost, seconds)
        if (done := self._coordinator) is None:
            return replace(self._epoch(reports), is_merge=True)
        outputs = replace(done.last, islands=done.last.islands_at_rest)
        return replace(self._report(done.layout, outputs), is_merge=True)

    def snapshot(self, backend: Backend) -> Snapshot:
        rounds, elites = super().snapshot(backend), self._elites
        values = {"merges": asdict(self._merges), "unmerged": elites.unmerged}
        orders = np.array([tour.order for tour in elites.tours], np.int32)
        arrays = {"elites": orders.reshape(-1, self._objective.encoding.size)}
        return Snapshot(rounds.values | values, rounds.arrays | arrays)

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        super().place(backend, snapshot)
        values, arrays = (snapshot.values, snapshot.arrays) if snapshot else ({}, {})
        tours = [scored(self._objective, np.array(order)) for order in arrays.get("elites", ())]
        self._elites = Elites(tours, values.get("unmerged", 0))
        self._merges = merges = Merges(**values.get("merges", {}))
        given = {zlib.crc32(order.data): order for order in self._given}
        if new := [key for key in given if key not in merges.warm_starts]:
            self._elites.add(scored(self._objective, given[key]) for key in new)
            merges.warm_starts = [*merges.warm_starts, *new]
            merges.in_vain, merges.are_due = 0, len(self._elites.tours) > 1


def _will_be_merged(layout: Layout) -> bool:
    return layout.tours >= params.FEWEST_TOURS_TO_MERGE
