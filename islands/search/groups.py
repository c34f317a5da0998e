"""For cities that come in groups: another search orders the groups, and kicks then order their cities.

Moves between neighbours cannot reorder large groups, because nearly all of a city's neighbours are inside a
group, where the tour has no edge worth removing.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from islands.compiled import Cities
from islands.compiled.halt import Halted
from islands.compiled.random import Random, stream
from islands.objectives.base import Objective
from islands.objectives.registry import objective_of
from islands.operators.local_search.kicks import iterated_search, new_kicker
from islands.params import groups as params
from islands.plan import SearchPlan
from islands.problem.collapsed import Collapsed
from islands.problem.problem import Problem
from islands.search.protocol import (
    Best,
    Budget,
    Epoch,
    IslandReport,
    Snapshot,
    first_tour,
    make_search,
    scored,
)
from islands.workers.protocol import Backend

INNER = "groups/"  # begins the names of the arrays of the search among the groups


@dataclass
class Polish:
    """How far the ordering of the cities has come. Checkpoints store these fields by name."""

    expanded: int | None = None  # the cost of the order of the groups that was last expanded with care
    times: int = 0
    kicks: int = 0
    children: int = 0  # that the search among the groups had made by the end of the last epoch


class GroupSearch:
    def __init__(
        self,
        problem: Problem,
        objective: Objective,
        groups: Collapsed,
        plan: SearchPlan,
        seed: int,
        warm_starts: Sequence[Cities],
    ) -> None:
        self._problem, self._objective, self._groups, self._seed = problem, objective, groups, seed
        self._warm_starts = warm_starts
        self.for_workers = inner = objective_of(groups.problem)
        inner.prepare(objective.encoding.halt, objective.encoding.cores)
        orders = (groups.collapse(objective.encoding.to_user(order)) for order in warm_starts)
        self._inner = make_search(inner, plan, seed, list(map(inner.encoding.from_user, orders)))
        self._best: Best | None = None
        self._polish = Polish()
        self._reserved: float | None = None
        self._last_round: Best | None = None  # the groups' best as the last round ended
        self._inner_best: Best | None = None  # as last offered, with its groups expanded

    @property
    def plan(self) -> SearchPlan:
        return self._inner.plan

    def first_tour(self) -> Best:
        if not self._warm_starts:
            first = self._inner.first_tour()
            assert first
            return self._expanded(first)
        return first_tour(self._objective, self._warm_starts)

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        self._polish, self._inner_best, inner = Polish(), None, None
        self._best = self.first_tour() if self._warm_starts else None
        if snapshot:
            if len(snapshot.arrays["tours"]):
                self._offer(scored(self._objective, np.array(snapshot.arrays["tours"][0]), 0))
            self._polish = Polish(**snapshot.values["polish"])
            arrays = {
                name.removeprefix(INNER): each for name, each in snapshot.arrays.items() if INNER in name
            }
            inner = Snapshot(snapshot.values["groups"], arrays)
        self._inner.place(backend, inner)

    def snapshot(self, backend: Backend) -> Snapshot:
        inner = self._inner.snapshot(backend)
        tours = (
            self._best.order[None] if self._best else np.zeros((0, self._objective.encoding.size), np.int32)
        )
        arrays = {"tours": tours, "groups": self._groups.groups.number}
        arrays |= {INNER + name: array for name, array in inner.arrays.items()}
        values = {"groups": inner.values, "polish": asdict(self._polish)}
        return Snapshot(values | {"are_equal": self._groups.groups.are_equal}, arrays)

    def step(self, backend: Backend, budget: Budget) -> Epoch:
        began, reserve = time.monotonic(), self._reserve(budget)
        seconds = None if budget.seconds is None else max(budget.seconds - reserve, 0.0)
        epoch = self._inner.step(backend, replace(budget, seconds=seconds))
        if epoch.best is not self._inner_best:
            self._inner_best = epoch.best
            self._offer(self._expanded(epoch.best))
        children = sum(island.children for island in epoch.islands)
        deadline = math.inf if budget.seconds is None else began + budget.seconds
        if self._is_due(epoch, deadline - reserve - time.monotonic()) and time.monotonic() < deadline:
            self._order_cities(epoch.best, budget.children - (children - self._polish.children), deadline)
        self._polish.children = children
        assert self._best is not None
        return replace(
            epoch,
            best=self._best,
            islands=self._reports(epoch, self._best),
            converged=epoch.converged or epoch.optimal,
            optimal=False,
        )

    def _reserve(self, budget: Budget) -> float:
        if budget.seconds is None or self._groups.groups.are_equal:
            return 0.0
        if self._reserved is None:
            self._reserved = min(self._seconds_to_order, params.MOST_RESERVED_SHARE * budget.seconds)
        return self._reserved

    def _is_due(self, epoch: Epoch, seconds: float) -> bool:
        """Whether to order the cities. That can wait if it takes much of the groups' `seconds`."""
        if epoch.optimal or seconds <= 0:
            return True
        if not (epoch.ends_round or epoch.converged):
            return False
        has_stalled, self._last_round = epoch.best is self._last_round, epoch.best
        return has_stalled or self._seconds_to_order <= params.EARLY_ORDERING_SHARE * seconds

    @property
    def _seconds_to_order(self) -> float:
        return params.RESERVED_SECONDS_A_CITY * self._objective.size

    def _offer(self, found: Best) -> None:
        if self._best is None or found.cost < self._best.cost:
            self._best = found

    def _expanded(self, best: Best) -> Best:
        cities = self._groups.expand(self.for_workers.encoding.to_user(best.order))
        return scored(self._objective, self._objective.encoding.from_user(cities), best.island)

    def _order_cities(self, groups: Best, most_kicks: float, deadline: float) -> None:
        """Kick the best tour, or if the groups have a better order than before, a tour in that order."""
        assert self._best is not None
        encoding, polish, order = self._objective.encoding, self._polish, self._best.order.copy()
        if groups.cost != polish.expanded:
            in_turn = self.for_workers.encoding.to_user(groups.order)
            until = time.monotonic() + params.EXPANDING_SHARE * (deadline - time.monotonic())
            order = encoding.from_user(self._groups.expand_well(in_turn, self._problem, until))
        rng = stream(self._seed, polish.times, encoding.size)
        for _ in range(params.KICKS_AN_EQUAL_CITY if self._groups.groups.are_equal else params.KICKS_A_CITY):
            try:
                made = self._kick(order, int(min(encoding.size, most_kicks)), rng)
            except Halted:  # before the cities had neighbours, and the groups' epoch must not be lost
                break
            polish.kicks, most_kicks = polish.kicks + made, most_kicks - made
            if encoding.halt.requested or time.monotonic() >= deadline:
                break
        polish.expanded, polish.times = groups.cost, polish.times + 1
        self._offer(scored(self._objective, order, groups.island))

    def _kick(self, order: Cities, kicks: int, rng: Random) -> int:
        encoding = self._objective.encoding
        if not self._objective.scores_only_edges:
            kicked = self._objective.kicked_tour(order, kicks, rng, encoding.halt)
            order[:] = kicked.order
            return kicked.kicks
        # Deeper moves get lost among a group's many equal costs, and are far slower there.
        return iterated_search(new_kicker(encoding.neighbours, "3-opt", rng, encoding.halt), order, kicks)

    def _reports(self, epoch: Epoch, best: Best) -> list[IslandReport]:
        """Add to the islands' costs what the best tour spends inside its groups, and count the kicks."""
        inside = self._objective.in_user_units(best.cost) - self.for_workers.in_user_units(epoch.best.cost)
        reports = [replace(one, best=one.best + inside, mean=one.mean + inside) for one in epoch.islands]
        return [replace(reports[0], children=reports[0].children + self._polish.kicks), *reports[1:]]
