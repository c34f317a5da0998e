"""The archipelago as a search: rounds of islands, each bred until it converges."""

import time
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from islands.archipelago.coordinator import Coordinator
from islands.archipelago.tree_coordinator import coordinator_for
from islands.archipelago.worker_islands import IslandSpec
from islands.backends.protocol import Backend
from islands.compiled.random import stream
from islands.config.schema import Config
from islands.crossover import registry
from islands.encoding.encoding import Encoding
from islands.evolution.genitor import NO_COST
from islands.evolution.island import Tours
from islands.methods.first_tour import first_tour
from islands.methods.rounds import next_scale, patience, scaled
from islands.methods.search import Best, Epoch, IslandReport, Snapshot

_FINISHING_INTERVAL = 5
_BUSY = 0.3  # islands that accept a child from this share of their pairings have not stalled


@dataclass
class Round:
    number: int = 0
    epochs: int = 0  # 0 until its islands are founded
    best: int = NO_COST
    finishing: bool = False
    generations: int = 0  # these two count from the start of the round, and again from its finish
    improved_at: int = 0
    converged: bool = False
    seconds: float = 0.0  # only sizes the next round, and only under a time limit


class IslandSearch:
    def __init__(self, encoding: Encoding, config: Config) -> None:
        self.config, self._encoding = config, encoding
        self._islands = [island for island in config.islands for _ in range(island.count)]
        self._crossovers = [
            (registry.resolve(island.crossover), registry.resolve(island.finish or island.crossover))
            for island in self._islands
        ]
        self._coordinator: Coordinator | None = None
        self._round = Round()
        self._best: Best | None = None
        self._counts = np.zeros((len(self._islands), 3), np.int64)  # children, accepted, migrants

    def first_tour(self) -> Best:
        return first_tour(self._encoding)

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        self._coordinator = None
        if snapshot is None:
            self._round, self._counts = Round(), np.zeros_like(self._counts)
            self._best = None if self._encoding.initial_order is None else self.first_tour()
            return
        values, arrays = snapshot.values, snapshot.arrays
        self._round, self._counts = Round(**values["round"]), np.array(arrays["counts"])
        self._best = Best(np.array(arrays["best"]), *values["best"]) if values["best"] else None
        if self._round.epochs:
            ends = np.cumsum([island.population for island in self._scaled_islands()])
            tours = Tours(arrays["tours"], arrays["costs"])
            parts = [tours[start:stop] for start, stop in zip([0, *ends], ends, strict=False)]
            self._create_islands(backend, values["streams"], parts)

    def snapshot(self, backend: Backend) -> Snapshot:
        saved = self._coordinator.save(backend) if self._coordinator else []
        nothing = np.zeros((0, self._encoding.size), np.int32)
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

    def step(self, backend: Backend) -> Epoch:
        if self._round.converged and self.config.restarts.enabled:
            self._restart(backend)
        began, this = time.monotonic(), self._round
        if self._coordinator is None:
            keys = self.config.seed or 0, this.number
            states = [stream(*keys, number).state for number in range(len(self._islands))]
            coordinator = self._create_islands(backend, states, [None] * len(states))
        else:
            coordinator = self._coordinator
            crossovers = [pair[this.finishing] for pair in self._crossovers]
            coordinator.advance(
                backend, crossovers, this.epochs, self._interval(), self._cost_to_beat(), self._immigrant()
            )
        this.seconds += time.monotonic() - began
        self._take_in(coordinator)
        if len(coordinator.outputs) < len(self._islands) or any(
            NO_COST in output.costs for output in coordinator.outputs
        ):
            self._coordinator = None  # halted while building tours, so a resumed run builds them again
        else:
            self._judge(coordinator)
        assert self._best is not None
        restarts = self.config.restarts
        return Epoch(
            self._best,
            self._reports(coordinator),
            converged=this.converged and not (restarts.enabled and this.number + 1 < len(restarts.scales)),
            round=this.number,
            entropy=coordinator.entropy(),
            migrations=coordinator.migrations,
        )

    def _scale(self) -> float:
        scales = self.config.restarts.scales
        return scales[self._round.number] if self._round.number < len(scales) else 1.0

    def _scaled_islands(self) -> list[Any]:
        return [scaled(island, self._scale()) for island in self._islands]

    def _cost_to_beat(self) -> int:
        return self._best.cost if self._best else NO_COST

    def _create_islands(self, backend: Backend, streams: list[int], tours: list[Any]) -> Coordinator:
        islands, migration = self._scaled_islands(), self.config.migration
        elites = 0
        if migration.elites and migration.topology != "none" and len(islands) > 1:
            elites = max(1, round(migration.elites * self._scale()))
        elites = min(elites, *(island.population for island in islands))
        specs = [IslandSpec(*parts) for parts in zip(islands, streams, tours, strict=True)]
        self._coordinator = coordinator_for(backend, len(specs))(
            backend, self._encoding, self.config, specs, elites, self._cost_to_beat()
        )
        return self._coordinator

    def _restart(self, backend: Backend) -> None:
        last, scales = self._round, self.config.restarts.scales or (1.0,)
        if last.number + 1 >= len(scales):
            scale = next_scale(self._encoding, self.config, scales[-1], last.seconds, backend.seconds_left())
            restarts = self.config.restarts.model_copy(update={"scales": (*scales, scale)})
            self.config = self.config.model_copy(update={"restarts": restarts})
        self._round, self._coordinator = Round(last.number + 1), None

    def _interval(self) -> int:
        """Generations to an epoch. Those of the finish are far slower, as their children are large."""
        interval = self.config.migration.interval or 1
        return min(interval, _FINISHING_INTERVAL) if self._round.finishing else interval

    def _immigrant(self) -> Tours | None:
        """A warm start joins at once. An earlier round's best waits for the finish, lest it take over."""
        this, best = self._round, self._best
        due = this.finishing and this.generations == 0 if this.number else this.epochs == 1
        return (
            Tours(best.order[None], np.array([best.cost])) if due and best and best.cost < this.best else None
        )

    def _take_in(self, coordinator: Coordinator) -> None:
        for number, output in enumerate(coordinator.outputs):
            self._counts[number, :2] += output.children, output.accepted
            if output.incumbent is not None and output.incumbent.costs[0] < self._cost_to_beat():
                self._best = Best(
                    np.array(output.incumbent.orders[0]), int(output.incumbent.costs[0]), number
                )
        for _, number, tours in coordinator.migrations:
            self._counts[number, 2] += tours

    def _judge(self, coordinator: Coordinator) -> None:
        """Move on to the finish, and then to the end of the round, as the best stops falling."""
        this, generations = self._round, self._interval() if self._round.epochs else 0
        this.epochs, this.generations = this.epochs + 1, this.generations + generations
        costs = np.concatenate([output.costs for output in coordinator.outputs])
        if costs.min() < this.best:
            this.best, this.improved_at, this.converged = int(costs.min()), this.generations, False
        stalled = this.generations - this.improved_at >= patience(
            self.config, this.generations, this.finishing
        )
        all_alike = costs.min() == costs.max() and coordinator.entropy() == 0
        if all_alike and not any(island.mutation_rate for island in self._islands):
            stalled = this.epochs > 1
        if all(island.replacement == "parent" for island in self._islands):
            stalled &= (
                sum(output.accepted for output in coordinator.outputs) < _BUSY * len(costs) * generations
            )
        has_finish = any(island.finish for island in self._islands) or self._cost_to_beat() < this.best
        if stalled and has_finish and not this.finishing:
            this.finishing, this.generations, this.improved_at = True, 0, 0
        elif stalled:
            this.converged = True

    def _reports(self, coordinator: Coordinator) -> list[IslandReport]:
        reports, decode = [], self._encoding.in_user_units
        for number, output in enumerate(coordinator.outputs):
            costs, island = output.costs[output.costs < NO_COST].tolist(), self._islands[number]
            if self._encoding.objective is None:
                mean = decode(sum(costs) / len(costs))
            else:
                mean = sum(map(decode, costs)) / len(costs)
            name = registry.label(
                island.finish if self._round.finishing and island.finish else island.crossover
            )
            counts = self._counts[number].tolist()
            reports.append(IslandReport(name, len(output.costs), decode(min(costs)), mean, *counts))
        return reports
