"""Search in rounds of one shared population, which is cooled until it converges."""

import math
import time

import numpy as np

from islands.backends.protocol import Backend
from islands.compiled import Longs
from islands.compiled.random import stream
from islands.evolution.epoch import IslandSpec
from islands.evolution.island import Tours
from islands.methods.budget import Budget
from islands.methods.island_search import MOST_CHILDREN, Coordinator, IslandSearch
from islands.methods.search import Epoch
from islands.params import population as params
from islands.shared_population.coordinator import PopulationCoordinator


def next_temperature(temperature: float, accepted_share: float) -> float:
    change = math.sqrt(accepted_share / params.ACCEPTED_SHARE)
    return temperature * min(max(change, 1 / params.FASTEST_CHANGE), params.FASTEST_CHANGE)


class PopulationSearch(IslandSearch):
    _epoch_seconds = 0.0  # that the next epoch is expected to take

    def _new_coordinator(self, backend: Backend, specs: list[IslandSpec]) -> Coordinator:
        began, size = time.monotonic(), self._objective.encoding.size
        coordinator = PopulationCoordinator(backend, size, specs[0], self._cost_to_beat())
        self._epoch_seconds = params.EPOCH_OVER_START * (time.monotonic() - began)
        return coordinator

    def _breed(self, backend: Backend, budget: Budget) -> Epoch:
        coordinator, best = self._coordinator, self._best
        if not (isinstance(coordinator, PopulationCoordinator) and best and self._is_last(backend, budget)):
            return super()._breed(backend, budget)
        # The round cannot converge in time. This gains most of what is left, in the time of a few tours.
        start, rng = Tours(best.order[None], np.array([best.cost])), stream(self._seed, *self._counts[0, :1])
        coordinator.merge(backend, start, rng.state, int(min(budget.children, MOST_CHILDREN)))
        self._collect(coordinator)
        return self._epoch_of(coordinator, budget)

    def _is_last(self, backend: Backend, budget: Budget) -> bool:
        """Whether another epoch would leave no time to merge the population into the best tour."""
        if budget.seconds is None:
            return False
        tours = self._scaled_islands()[0].population
        generations_a_core = math.ceil(tours / sum(backend.cores)) * self.plan.migration.interval
        merge = min(tours, params.MERGE_MATES) / generations_a_core
        return budget.seconds < (merge + params.EPOCHS_BEFORE_DEADLINE) * self._epoch_seconds

    def _advance(self, backend: Backend, coordinator: Coordinator, budget: Budget) -> int:
        assert isinstance(coordinator, PopulationCoordinator)
        began, this = time.monotonic(), self._round
        coordinator.temperature = 0.0 if this.finishing else this.temperature
        generations = super()._advance(backend, coordinator, budget)
        self._epoch_seconds = time.monotonic() - began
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
