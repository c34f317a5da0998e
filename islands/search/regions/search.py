"""For problems too large for a population to converge: one tour, improved region by region.

A sweep cuts the map into regions, along other lines each time. An epoch improves a batch of them
side by side, and then writes their changes into the tour together.
"""

import math
import time
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from islands.compiled import Cities
from islands.core.encoding.costs import tour_cost
from islands.core.encoding.kd_tree import cells
from islands.core.tour.edit import new_edit
from islands.core.tour.tour import new_tour
from islands.crossover.eax.merge import new_merger
from islands.crossover.eax.patch import patch
from islands.objectives.base import Objective
from islands.params import regions as params
from islands.params.regions import LARGEST_POPULATION
from islands.plan import RegionsPlan
from islands.search.protocol import Best, Budget, Epoch, IslandReport, Snapshot, first_tour, share_children
from islands.search.regions.tasks import Improvement, Region, improve_regions, starting_tour
from islands.user_code import describe
from islands.workers.protocol import Backend


@dataclass
class Sweep:
    """Checkpoints store these fields by name."""

    number: int = 0
    done: int = 0  # regions
    # The time of the regions that are done, over their populations. It is only used under a time limit.
    seconds: float = 0.0
    is_fitted: bool = False  # its population was chosen from the time that is left, and may be chosen again
    has_bred: bool = False
    children: int = 0  # these count from the start of the run
    accepted: int = 0
    processor_seconds: float = 0.0
    gain: float = 0.0  # in the user's units


class RegionSearch:
    def __init__(self, objective: Objective, plan: RegionsPlan, seed: int, warm_start: Cities | None) -> None:
        self.plan, self._objective, self._seed, self._warm_start = plan, objective, seed, warm_start
        self._encoding = objective.encoding
        self._sweep = Sweep()
        self._best: Best | None = None
        self._cells: list[Cities] = []

    def first_tour(self) -> Best:
        return first_tour(self._objective, self._warm_start)

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        stored = snapshot.values["sweep"] if snapshot else {}
        self._sweep = sweep = Sweep(**stored)
        if sweep.seconds and "is_fitted" not in stored:  # formats 1 to 3 have the time of all the tours
            sweep.seconds /= self.plan.populations[sweep.number]
        self._best, self._cells = None, []
        if snapshot and len(snapshot.arrays["tours"]):
            self._adopt(snapshot.arrays["tours"][0])
            if self._warm_start is not None and self.first_tour().cost < self._tour.cost:
                self._adopt(self._warm_start)

    def snapshot(self, backend: Backend) -> Snapshot:
        tours = self._best.order[None] if self._best else np.zeros((0, self._encoding.size), np.int32)
        return Snapshot({"sweep": asdict(self._sweep)}, {"tours": tours})

    def step(self, backend: Backend, budget: Budget) -> Epoch:
        if self._best is None:
            self._adopt(backend.call({0: partial(starting_tour, self._seed, self._warm_start)})[0])
        else:
            self._improve_batch(backend, budget)
        assert self._best is not None
        sweep, populations = self._sweep, self.plan.populations
        population = populations[sweep.number] if populations else 1
        cost = self._encoding.in_user_units(self._best.cost)
        name = describe(self.plan.island.crossover()) if population > 1 else "kicks"
        seconds = round(sweep.processor_seconds, 4)
        report = IslandReport(
            name, population, cost, cost, sweep.children, sweep.accepted, 0, seconds, sweep.gain, 0.0
        )
        converged = 0 < len(self._cells) <= sweep.done and sweep.number + 1 >= len(populations)
        exhausted = converged and not sweep.has_bred and population >= LARGEST_POPULATION
        return Epoch(self._best, [report], converged=converged, exhausted=exhausted, round=sweep.number)

    def _adopt(self, order: Cities) -> None:
        costs, order = self._encoding.costs, np.array(order, np.int32)
        self._tour = new_tour(order, tour_cost(costs, order), False)
        self._best = Best(order, self._tour.cost, 0)
        self._merger, self._edit = new_merger(self._encoding.neighbours, False), new_edit(costs.size)

    def _cut(self) -> list[Cities]:
        """Cut the map into boxes at an angle drawn for this sweep. The dummy city is in none.

        The boxes fill whole batches, so that no core waits in the last.
        """
        points = self._encoding.costs.points[: len(self._encoding.user_index)]
        rng = np.random.default_rng((self._seed, self._sweep.number))
        turn = np.linalg.qr(rng.normal(size=(points.shape[1],) * 2))[0].round(3)
        turned = sum(points[:, axis, None] * turn[axis] for axis in range(len(turn)))
        count, batch = math.ceil(len(points) / self.plan.size), self.plan.batch
        return cells(np.asarray(turned), count if count < batch else math.ceil(count / batch) * batch)

    def _begin_batch(self, budget: Budget) -> None:
        sweep, populations = self._sweep, self.plan.populations
        self._cells = self._cells or self._cut()
        seconds = sweep.seconds
        if sweep.done >= len(self._cells):
            sweep.number, sweep.done, sweep.seconds, sweep.has_bred = sweep.number + 1, 0, 0.0, False
            self._cells = self._cut()
            sweep.is_fitted = False
        if sweep.number == len(populations):
            chosen, sweep.is_fitted = next_population(populations, seconds, budget.seconds), True
            self.plan = replace(self.plan, populations=(*populations, chosen))
        elif sweep.is_fitted and budget.seconds is not None and sweep.done:
            to_come = seconds * (len(self._cells) - sweep.done) / sweep.done
            chosen = refitted(populations[sweep.number], to_come, budget.seconds)
            self.plan = replace(self.plan, populations=(*populations[: sweep.number], chosen))

    def _region(self, number: int, most_children: float) -> Region:
        positions = np.sort(self._tour.position[self._cells[number]])
        leaves = (np.roll(positions, -1) - positions) % self._encoding.size != 1
        keys = self._seed, self._sweep.number, number
        return Region(
            self._tour.order[positions],
            leaves,
            int(np.random.SeedSequence(keys).generate_state(1)[0]),
            most_children,
        )

    def _improve_batch(self, backend: Backend, budget: Budget) -> None:
        self._begin_batch(budget)
        began, sweep, plan = time.monotonic(), self._sweep, self.plan
        stop = min(sweep.done + plan.batch, len(self._cells))
        shares = share_children(budget.children, [math.inf] * (stop - sweep.done), sweep.number)
        regions = [self._region(sweep.done + k, share) for k, share in enumerate(shares) if share]
        island = replace(plan.island, population=plan.populations[sweep.number])
        workers, numbered = min(len(backend.cores), len(regions)), list(enumerate(regions))
        improve = partial(improve_regions, island, budget.seconds)
        answers = backend.call({k: partial(improve, dict(numbered[k::workers])) for k in range(workers)})
        found = {number: one for answer in answers.values() for number, one in answer.items()}
        self._apply([found[number] for number in sorted(found) if found[number].gain > 0])
        children = sum(one.children for one in found.values())
        sweep.children, sweep.has_bred = sweep.children + children, sweep.has_bred or children > 0
        sweep.done, sweep.seconds = stop, sweep.seconds + (time.monotonic() - began) / island.population
        sweep.processor_seconds += sum(one.seconds for one in found.values())
        if self._best and self._tour.cost < self._best.cost:
            sweep.gain += self._encoding.in_user_units(self._best.cost) - self._encoding.in_user_units(
                self._tour.cost
            )
            self._best = Best(self._tour.order.copy(), self._tour.cost, 0)

    def _apply(self, improvements: list[Improvement]) -> None:
        """Write the regions' changes into the tour.

        Changes that are each sound can together leave subtours. If joining those loses, try them in halves.
        """
        if not improvements:
            return
        edit = self._edit
        edit.length = sum(len(one.removed) for one in improvements)
        edit.removed[: edit.length] = np.concatenate([one.removed for one in improvements])
        edit.added[: edit.length] = np.concatenate([one.added for one in improvements])
        if patch(self._merger, self._tour, edit, sum(one.gain for one in improvements)):
            self._sweep.accepted += len(improvements)
        elif len(improvements) > 1:
            self._apply(improvements[: len(improvements) // 2])
            self._apply(improvements[len(improvements) // 2 :])


def next_population(so_far: tuple[int, ...], seconds_a_tour: float, seconds_left: float | None) -> int:
    """`so_far` has the earlier sweeps' populations. The last took `seconds_a_tour` for each of its tours."""
    if not so_far:
        return 1
    last = so_far[-1]
    if seconds_left is None:
        return min(max(2 * last, params.FIRST_POPULATION), params.LARGEST_POPULATION)
    seconds_a_tour *= params.TOUR_AGAINST_KICKS if last == 1 else 1
    affordable = seconds_left / max(seconds_a_tour, 1e-6)
    if affordable < params.SMALLEST_POPULATION:
        return 1
    # A region's border stays as it was, so a large sweep needs a smaller one, cut elsewhere, before it.
    if affordable >= max(params.SPLIT_THRESHOLD, params.LARGEST_GROWTH * max(so_far)):
        affordable = min(affordable / params.GROWTH, params.GROWTH * max(*so_far, params.SMALLEST_POPULATION))
    return int(min(affordable, params.LARGEST_POPULATION))


def refitted(population: int, seconds_a_tour: float, seconds_left: float) -> int:
    """Resize a sweep that is under way, if it is the last. The rest of it takes `seconds_a_tour` a tour."""
    affordable = seconds_left / max(seconds_a_tour, 1e-6)
    if population == 1 or affordable > params.LAST_SWEEP_SLACK * population:
        return population
    return int(min(max(affordable, params.SMALLEST_POPULATION), params.LARGEST_POPULATION))
