"""Search in rounds of one shared population, which is cooled until it converges."""

import math

import numpy as np

from islands.backends.protocol import Backend
from islands.compiled import Longs
from islands.compiled.kernel import working_clock
from islands.compiled.random import stream
from islands.evolution.epoch import IslandSpec
from islands.evolution.island import Tours
from islands.methods.budget import Budget
from islands.methods.island_search import MOST_CHILDREN, Coordinator, IslandSearch
from islands.methods.search import Epoch
from islands.params import population as params
from islands.params.rounds import SHORTEST_TIME
from islands.shared_population.coordinator import PopulationCoordinator


def next_temperature(temperature: float, accepted_share: float) -> float:
    change = math.sqrt(accepted_share / params.ACCEPTED_SHARE)
    return temperature * min(max(change, 1 / params.FASTEST_CHANGE), params.FASTEST_CHANGE)


class PopulationSearch(IslandSearch):
    _coordinator: PopulationCoordinator | None
    _epoch_seconds = 0.0  # that the next epoch is expected to take

    def _new_coordinator(self, backend: Backend, specs: list[IslandSpec]) -> Coordinator:
        began, size = working_clock(), self._objective.encoding.size
        coordinator = PopulationCoordinator(backend, size, specs[0], self._cost_to_beat())
        self._epoch_seconds = params.EPOCH_OVER_START * (working_clock() - began)
        return coordinator

    def _breed(self, backend: Backend, budget: Budget) -> Epoch:
        """A round that is running late is quenched, then finished early, and at last merged."""
        this, coordinator, best = self._round, self._coordinator, self._best
        if coordinator is None or best is None:
            return super()._breed(backend, budget)
        if (epochs_left := self._epochs_left(backend, budget)) <= 0:
            start = Tours(best.order[None], np.array([best.cost]))
            rng = stream(self._seed, *self._counts[0, :1])
            coordinator.merge(backend, start, rng.state, int(min(budget.children, MOST_CHILDREN)))
            self._collect(coordinator)
            return self._epoch_of(coordinator)
        if epochs_left < params.QUENCH_EPOCHS:
            this.temperature = min(this.temperature, params.QUENCH_TEMPERATURE)
        if epochs_left < params.FINISH_EPOCHS and self._islands[0].has_finish and not this.finishing:
            this.end_stage(has_finish=True)
        return super()._breed(backend, budget)

    def _epochs_left(self, backend: Backend, budget: Budget) -> float:
        """Those that would still leave time to merge the population into the best tour."""
        if budget.seconds is None:
            return math.inf
        tours = self._scaled_islands()[0].population
        generations_a_core = math.ceil(tours / sum(backend.cores)) * self.plan.migration.interval
        merge = min(tours, params.MERGE_MATES) / generations_a_core
        return (
            budget.seconds / max(self._epoch_seconds, SHORTEST_TIME) - merge - params.EPOCHS_BEFORE_DEADLINE
        )

    def _advance(self, backend: Backend, budget: Budget) -> int:
        began, this, coordinator = working_clock(), self._round, self._coordinator
        assert coordinator is not None
        generations = this.interval(self.plan.migration.interval)
        [children], best = self._share_children(budget, generations), self._cost_to_beat()
        temperature, immigrant = 0.0 if this.finishing else this.temperature, self._immigrant()
        coordinator.advance(
            backend, this.finishing, temperature, this.epochs, generations, children, best, immigrant
        )
        self._epoch_seconds = working_clock() - began
        this.temperature = next_temperature(this.temperature, _accepted_share(coordinator))
        return generations

    def _has_stalled(self, coordinator: Coordinator, costs: Longs, generations: int) -> bool:
        this = self._round
        is_cold = this.temperature < params.LAST_TEMPERATURE
        if not this.finishing and self._islands[0].has_finish:
            return is_cold and _accepted_share(coordinator) < params.STALLED_SHARE
        return (is_cold or this.finishing) and super()._has_stalled(coordinator, costs, generations)


def _accepted_share(coordinator: Coordinator) -> float:
    [output] = coordinator.outputs
    return output.accepted / max(output.children, 1)
