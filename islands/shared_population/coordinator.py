"""The driver's side of one round of a shared population: it deals out the tours and passes on the changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from islands.backends.protocol import Backend, Worker
from islands.compiled import CityTable, Longs
from islands.evolution.epoch import EpochOutput, IslandSpec
from islands.evolution.island import Tours
from islands.shared_population.changes import Changes
from islands.shared_population.replica import EpochInput, Replica


@dataclass(frozen=True)
class _Reply:
    output: EpochOutput
    entropy: float
    changes: Any  # `Changes` by reference, or `None` if no other node needs them


def shares_of(tours: int, cores: Sequence[int]) -> list[range]:
    """Divide the tours among the nodes in proportion to their cores."""
    ends = np.round(np.cumsum([0, *cores]) * tours / sum(cores)).astype(int).tolist()
    return [range(start, stop) for start, stop in pairwise(ends)]


class PopulationCoordinator:
    """To the search, the population is one island. Its tours in order and its seed are its whole state."""

    def __init__(self, backend: Backend, size: int, spec: IslandSpec, best: int) -> None:
        self._size, self._tours, self._seed = size, spec.plan.population, spec.rng_state
        self._shares = shares_of(self._tours, backend.cores)
        self._entropy: float | None = None
        self._changes: list[Any] = []
        self.migrations: list[tuple[int, int, int]] = []
        self._wrap = backend.by_reference if backend.workers > 1 else None
        if spec.tours is None:
            seeds = self._seeds(0)
            tasks = [partial(_populate, spec, share, seeds, best, self._wrap) for share in self._shares]
            self._collect(backend.call(tasks))
        else:
            task = partial(_load, replace(spec, tours=None), backend.by_reference(spec.tours), best)
            self.outputs = backend.call([task] * backend.workers)[:1]

    def advance(
        self,
        backend: Backend,
        finishing: bool,
        temperature: float,
        epoch: int,
        generations: int,
        most_children: int,
        best: int,
        immigrant: Tours | None,
    ) -> None:
        """Breed every tour. `immigrant` first takes the place of the longest."""
        costs, (each, spare) = self.outputs[0].costs, divmod(most_children, self._tours)
        # The spare children go to other tours in each epoch, since some may have no child to make.
        quotas = each + ((np.arange(self._tours) - epoch) % self._tours < spare)
        place = -1 if immigrant is None else int(costs.argmax())
        seeds = self._seeds(epoch)
        given = EpochInput(finishing, generations, temperature, costs, seeds, quotas, best, immigrant, place)
        replies = self._call(backend, partial(_advance, given, self._wrap))
        self._collect(replies)
        self._entropy = replies[0].entropy

    def merge(self, backend: Backend, start: Tours, seed: int, most_children: int) -> None:
        """Improve `start` with all that the population has to offer it, which one node does."""
        task = partial(_merge, start, self.outputs[0].costs, seed, most_children)
        self.outputs = [next(output for output in self._call(backend, task) if output)]
        self._changes = []

    def save(self, backend: Backend) -> list[tuple[Tours, int]]:
        orders = self._call(backend, _save)
        self._changes = []
        return [(Tours(np.concatenate(orders), self.outputs[0].costs), self._seed)]

    def entropy(self) -> float | None:
        """Return the edge entropy for each city as the epoch began, since its changes are not counted yet."""
        return None if self._entropy is None else round(self._entropy / self._size, 6)

    def _seeds(self, epoch: int) -> Longs:
        sequence = np.random.SeedSequence((self._seed % 2**64, epoch))
        return sequence.generate_state(self._tours, np.uint64).view(np.int64)

    def _call(self, backend: Backend, task: Callable[..., Any]) -> list[Any]:
        """Run `task` on every node, with its share of the tours and the other nodes' last changes."""
        changes = self._changes
        return backend.call(
            [partial(task, share, changes[:k] + changes[k + 1 :]) for k, share in enumerate(self._shares)]
        )

    def _collect(self, replies: list[_Reply]) -> None:
        outputs = [reply.output for reply in replies]
        found = [output.incumbent for output in outputs if output.incumbent is not None]
        self._changes = [reply.changes for reply in replies]
        self.outputs = [
            EpochOutput(
                min(found, key=lambda tours: tours.costs[0], default=None),
                np.concatenate([output.costs for output in outputs]),
                sum(output.children for output in outputs),
                sum(output.accepted for output in outputs),
            )
        ]


Wrap = Callable[[Changes], Any] | None


def _new_replica(worker: Worker, spec: IslandSpec) -> Replica:
    worker.resident = None  # frees the last round's first
    worker.resident = Replica(worker, spec.plan)
    return worker.resident


def _reply(replica: Replica, share: range, output: EpochOutput, wrap: Wrap) -> _Reply:
    return _Reply(output, replica.entropy, wrap(replica.changes(share)) if wrap else None)


def _populate(spec: IslandSpec, share: range, seeds: Longs, best: int, wrap: Wrap, worker: Worker) -> _Reply:
    replica = _new_replica(worker, spec)
    return _reply(replica, share, replica.populate(share, seeds, best), wrap)


def _load(spec: IslandSpec, tours: Tours, best: int, worker: Worker) -> EpochOutput:
    return _new_replica(worker, spec).load(tours, best)


def _advance(given: EpochInput, wrap: Wrap, share: range, others: list[Changes], worker: Worker) -> _Reply:
    replica: Replica = worker.resident
    replica.apply(others)
    return _reply(replica, share, replica.advance(share, given), wrap)


def _merge(
    start: Tours, costs: Longs, seed: int, most: int, share: range, others: list[Changes], worker: Worker
) -> EpochOutput | None:
    replica: Replica = worker.resident
    replica.apply(others)
    return replica.merge(start, costs, seed, most) if 0 in share else None


def _save(share: range, others: list[Changes], worker: Worker) -> CityTable:
    worker.resident.apply(others)
    return worker.resident.orders(share)
