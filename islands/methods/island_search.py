"""Search in rounds of islands, each bred until it converges."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from islands.archipelago.coordinator import Coordinator as IslandCoordinator
from islands.archipelago.migration import destinations
from islands.backends.protocol import Backend, Worker
from islands.compiled import Cities, Longs
from islands.compiled.kernel import working_clock
from islands.compiled.random import stream
from islands.evolution.epoch import IslandSpec
from islands.evolution.island import Tours
from islands.evolution.population import NO_COST
from islands.methods.budget import Budget, share_children
from islands.methods.round_sizes import scaled_population, timed_scale, untimed_scale
from islands.methods.rounds import Round, has_stalled, is_exhausted
from islands.methods.search import Best, Epoch, IslandReport, Snapshot, first_tour, scored
from islands.objectives.base import Kicked, Objective
from islands.plan import ArchipelagoPlan, IslandPlan
from islands.shared_population.coordinator import PopulationCoordinator
from islands.user_code import describe

Coordinator = IslandCoordinator | PopulationCoordinator

MOST_CHILDREN = 2**62  # that a kernel can count to


class IslandSearch:
    def __init__(
        self, objective: Objective, plan: ArchipelagoPlan, seed: int, warm_start: Cities | None
    ) -> None:
        self.plan, self._objective, self._seed, self._warm_start = plan, objective, seed, warm_start
        self._islands = [island for island in plan.islands for _ in range(island.count)]
        self._coordinator: Coordinator | None = None
        self._round = Round()
        self._best: Best | None = None
        self._counts = np.zeros((len(self._islands), 3), np.int64)  # children, accepted, migrants

    def first_tour(self) -> Best:
        return first_tour(self._objective, self._warm_start)

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        self._coordinator = None
        if snapshot is None:
            self._round, self._counts = Round(), np.zeros_like(self._counts)
            self._best = None if self._warm_start is None else self.first_tour()
            return
        values, arrays = snapshot.values, snapshot.arrays
        self._round, self._counts = Round(**values["round"]), np.array(arrays["counts"])
        self._best = Best(np.array(arrays["best"]), *values["best"]) if values["best"] else None
        if self._best and snapshot.is_stale:
            self._best = scored(self._objective, self._best.order, self._best.island)
        if self._warm_start is not None and (warm := self.first_tour()).cost < self._cost_to_beat():
            self._best = warm
        if self._round.epochs and self._scale():
            ends = np.cumsum([island.population for island in self._scaled_islands()])
            tours = Tours(arrays["tours"], arrays["costs"])
            parts = [tours[start:stop] for start, stop in zip([0, *ends], ends, strict=False)]
            outputs = self._create_islands(backend, values["streams"], parts, snapshot.is_stale).outputs
            if not np.array_equal(np.concatenate([output.costs for output in outputs]), tours.costs):
                self._round.best, self._round.converged = NO_COST, False

    def snapshot(self, backend: Backend) -> Snapshot:
        saved = self._coordinator.save(backend) if self._coordinator else []
        nothing = np.zeros((0, self._objective.encoding.size), np.int32)
        values = {
            "round": asdict(self._round),
            "best": [self._best.cost, self._best.island] if self._best else None,
            "streams": [state for _, state in saved],
        }
        arrays: dict[str, np.ndarray] = {
            "tours": np.concatenate([nothing] + [tours.orders for tours, _ in saved]),
            "costs": np.concatenate([np.zeros(0, np.int64)] + [tours.costs for tours, _ in saved]),
            "counts": self._counts.copy(),
            "best": self._best.order if self._best else nothing.ravel(),
        }
        return Snapshot(values, arrays)

    def step(self, backend: Backend, budget: Budget) -> Epoch:
        if self._round.converged and (self.plan.restarts.enabled or not self._scale()):
            self._restart(budget, sum(backend.cores))
        return self._breed(backend, budget) if self._scale() else self._kick(backend, budget)

    def _kick(self, backend: Backend, budget: Budget) -> Epoch:
        """Run an epoch of a round of size 0. The first makes a tour, and a second may try to confirm it."""
        this, start = self._round, None if self._best is None else self._best.order
        most = int(min(budget.children, MOST_CHILDREN))
        [kicked] = backend.call([partial(_kicked_tour, start, most, (self._seed, this.number), this.epochs)])
        found = scored(self._objective, kicked.order, 0)
        if self._best is None or found.cost < self._best.cost:
            self._best = found
        self._counts[0, 0] += kicked.kicks
        this.record_epoch(0, kicked.kicks, found.cost)
        this.seconds = kicked.seconds_a_tour
        this.converged, this.is_confirmed = not kicked.needs_trials, kicked.is_confirmed
        cost = self._objective.in_user_units(self._best.cost)
        report = IslandReport("kicks", 1, cost, cost, *self._counts[0].tolist())
        return replace(self._epoch([report]), entropy=0.0)

    def _epoch(self, reports: list[IslandReport]) -> Epoch:
        this, restarts, best = self._round, self.plan.restarts, self._best
        assert best is not None
        has_next = restarts.enabled and this.number + 1 < len(restarts.scales) and not this.is_confirmed
        return Epoch(
            best,
            reports,
            converged=this.converged and not has_next,
            ends_round=this.converged,
            optimal=0 in restarts.scales and self._objective.is_proven(best.order, best.cost),
            round=this.number,
        )

    def _breed(self, backend: Backend, budget: Budget) -> Epoch:
        began, this, coordinator, generations = working_clock(), self._round, self._coordinator, 0
        if coordinator is None:
            streams = [stream(self._seed, this.number, k).state for k in range(len(self._islands))]
            coordinator = self._create_islands(backend, streams, [None] * len(streams))
        else:
            generations = self._advance(backend, budget)
        this.seconds += working_clock() - began
        self._collect(coordinator)
        outputs = coordinator.outputs
        if len(outputs) < len(self._islands) or any(NO_COST in output.costs for output in outputs):
            self._coordinator = None  # halted while building tours, so a resumed run builds them again
        else:
            self._follow_round(coordinator, generations)
        return self._epoch_of(coordinator)

    def _epoch_of(self, coordinator: Coordinator) -> Epoch:
        this, outputs = self._round, coordinator.outputs
        return replace(
            self._epoch(self._reports(coordinator)),
            exhausted=is_exhausted(
                this, self.plan, self._scale(), sum(output.accepted for output in outputs)
            ),
            entropy=coordinator.entropy(),
            migrations=coordinator.migrations,
            snapshot_tours=sum(len(output.costs) for output in outputs),
        )

    def _advance(self, backend: Backend, budget: Budget) -> int:
        """Breed for an epoch, and return its generations."""
        this, coordinator = self._round, self._coordinator
        assert isinstance(coordinator, IslandCoordinator)
        generations = this.interval(self.plan.migration.interval)
        shares, best = self._share_children(budget, generations), self._cost_to_beat()
        coordinator.advance(
            backend, this.finishing, this.epochs, generations, shares, best, self._immigrant()
        )
        return generations

    def _scale(self) -> float:
        scales = self.plan.restarts.scales
        return scales[self._round.number] if self._round.number < len(scales) else 1.0

    def _scaled_islands(self) -> list[IslandPlan]:
        return [
            replace(island, population=scaled_population(island, self._scale())) for island in self._islands
        ]

    def _share_children(self, budget: Budget, generations: int) -> list[int]:
        demands = [
            min(generations * island.population * island.children, MOST_CHILDREN)
            for island in self._scaled_islands()
        ]
        return [int(share) for share in share_children(budget.children, demands, self._round.epochs)]

    def _cost_to_beat(self) -> int:
        return self._best.cost if self._best else NO_COST

    def _create_islands(
        self, backend: Backend, streams: list[int], tours: Sequence[Tours | None], rescore: bool = False
    ) -> Coordinator:
        parts = zip(self._scaled_islands(), streams, tours, strict=True)
        self._coordinator = self._new_coordinator(backend, [IslandSpec(*part, rescore) for part in parts])
        return self._coordinator

    def _new_coordinator(self, backend: Backend, specs: list[IslandSpec]) -> Coordinator:
        migration, elites = self.plan.migration, 0
        if migration.elites and destinations(migration.topology, len(specs), 1, self._seed, 0):
            elites = max(1, round(migration.elites * self._scale()))
        migration = replace(migration, elites=min(elites, *(spec.plan.population for spec in specs)))
        encoding, best = self._objective.encoding, self._cost_to_beat()
        return IslandCoordinator(backend, encoding, migration, self._seed, specs, best)

    def _restart(self, budget: Budget, cores: int) -> None:
        last, restarts = self._round, self.plan.restarts
        scales = restarts.scales or (1.0,)
        if last.number + 1 >= len(scales):
            if budget.seconds is None:
                scale = untimed_scale(self.plan, scales[-1])
            else:
                scale = timed_scale(self.plan, last.seconds, budget.seconds, cores)
            self.plan = replace(self.plan, restarts=replace(restarts, scales=(*scales, scale)))
        self._round, self._coordinator = Round(last.number + 1), None

    def _immigrant(self) -> Tours | None:
        """Return the best tour from outside this round, if it is due to join and is better than the round's.

        A warm start joins at once. An earlier round's best waits for the finish, or it would take over.
        """
        this, best = self._round, self._best
        is_due = this.finishing and this.generations == 0 if this.number else this.epochs == 1
        if is_due and best and best.cost < this.best:
            return Tours(best.order[None], np.array([best.cost]))
        return None

    def _collect(self, coordinator: Coordinator) -> None:
        """Take the epoch's counts and any new best tour from the islands."""
        for number, output in enumerate(coordinator.outputs):
            self._counts[number, :2] += output.children, output.accepted
            found = output.incumbent
            if found is not None and found.costs[0] < self._cost_to_beat():
                self._best = Best(np.array(found.orders[0]), int(found.costs[0]), number)
        for _, number, tours in coordinator.migrations:
            self._counts[number, 2] += tours

    def _follow_round(self, coordinator: Coordinator, generations: int) -> None:
        this, costs = self._round, np.concatenate([output.costs for output in coordinator.outputs])
        this.record_epoch(
            generations, sum(output.children for output in coordinator.outputs), int(costs.min())
        )
        if generations and self._has_stalled(coordinator, costs, generations):
            # In the first round, a better tour can only be one that a (μ,λ) island found and let go.
            awaits_immigrant = this.number > 0 and self._cost_to_beat() < this.best
            this.end_stage(has_finish=awaits_immigrant or any(island.has_finish for island in self._islands))

    def _has_stalled(self, coordinator: Coordinator, costs: Longs, generations: int) -> bool:
        are_identical = costs.min() == costs.max() and coordinator.entropy() == 0
        accepted = sum(output.accepted for output in coordinator.outputs)
        return has_stalled(self._round, self._islands, are_identical, accepted / (len(costs) * generations))

    def _reports(self, coordinator: Coordinator) -> list[IslandReport]:
        reports, objective = [], self._objective
        for island, output, counts in zip(self._islands, coordinator.outputs, self._counts, strict=False):
            scores, name = (
                output.costs[output.costs < NO_COST].tolist(),
                island.crossover(self._round.finishing),
            )
            best, mean = objective.in_user_units(min(scores)), objective.mean_cost(scores)
            reports.append(IslandReport(describe(name), len(output.costs), best, mean, *counts.tolist()))
        return reports


def _kicked_tour(
    start: Cities | None, most_kicks: int, keys: tuple[int, int], epochs: int, worker: Worker
) -> Kicked:
    if epochs and start is not None:
        return worker.objective.agreed_tour(start, most_kicks, stream(*keys, epochs), worker.halt)
    return worker.objective.kicked_tour(start, most_kicks, stream(*keys), worker.halt)
