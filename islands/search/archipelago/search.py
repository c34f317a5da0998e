"""The island model, from the top.

A run is a series of rounds. A round builds new tours on every island, and then runs epochs until they have
converged. In an epoch, each island takes in its immigrants and breeds, and its changes are added to the edge
table. The round is then steered: its temperature, each island's share of the work, and its stage.

`coordinator.py` carries an epoch to the nodes, and `node.py` runs it there.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from islands.compiled import Cities
from islands.compiled.kernel import working_clock
from islands.compiled.random import stream
from islands.core.tour.stored import NO_COST
from islands.objectives.base import Kicked, Objective
from islands.params import cooling as params
from islands.params.planning import ELITE_SHARE
from islands.params.rounds import SHORTEST_TIME
from islands.plan import ArchipelagoPlan
from islands.search.archipelago.coordinator import Coordinator
from islands.search.archipelago.layout import Layout, Outputs, Schedule, homes_by_cores
from islands.search.archipelago.packing import PackedTour, packed_tour
from islands.search.archipelago.round_sizes import populations, scaled_populations, timed_scale, untimed_scale
from islands.search.archipelago.rounds import (
    Round,
    Setting,
    has_stalled,
    is_exhausted,
    next_efforts,
    next_temperature,
)
from islands.search.archipelago.totals import Totals
from islands.search.protocol import (
    Best,
    Budget,
    Epoch,
    IslandReport,
    Snapshot,
    first_tour,
    scored,
    share_children,
)
from islands.workers.protocol import Backend, Worker

MOST_CHILDREN = 2**62  # that a kernel can count to
_NO_CHANGES = np.zeros((0, 3), np.int32)


class IslandSearch:
    def __init__(
        self, objective: Objective, plan: ArchipelagoPlan, seed: int, warm_starts: Sequence[Cities]
    ) -> None:
        self.plan, self._objective, self._seed, self._warm_starts = plan, objective, seed, warm_starts
        self._coordinator: Coordinator | None = None  # once the round has its tours
        self._round = Round()
        self._best: Best | None = None
        self._totals = Totals(objective, plan.count)
        self._epoch_seconds = 0.0  # that the next epoch is expected to take

    def step(self, backend: Backend, budget: Budget) -> Epoch:
        if self._round.converged and (self.plan.restarts.enabled or not self._scale):
            self._begin_next_round(budget, sum(backend.cores))
        if not self._scale:
            return self._kick(backend, budget)
        if self._coordinator is None:
            return self._populate(backend, budget)
        epochs_left = self._epochs_left(self._coordinator, backend, budget)
        if epochs_left <= 0 and not self._coordinator.under_way:
            return self._cross_best(self._coordinator, budget)
        self._round.hurry(epochs_left)
        return self._breed(self._coordinator, budget, epochs_left)

    def _populate(self, backend: Backend, budget: Budget) -> Epoch:
        # With no time limit, the nodes must not change the tour.
        sizes = populations(self.plan, self._scale, 1 if budget.seconds is None else len(backend.cores))
        began, coordinator = working_clock(), self._new_coordinator(backend, sizes)
        outputs = self._take_in(coordinator.populate(self._cost_to_beat))
        # If it was halted, a resumed run builds the tours again.
        if not any(NO_COST in island.costs for island in outputs.islands):
            self._coordinator = coordinator
            self._round.record_epoch(0, 0, outputs.lowest_cost)
            self._round.begin_breeding(coordinator.layout)
        self._round.seconds += working_clock() - began
        self._epoch_seconds = params.EPOCH_OVER_START * (working_clock() - began)
        return self._report(coordinator.layout, outputs)

    def _breed(self, coordinator: Coordinator, budget: Budget, epochs_left: float) -> Epoch:
        began, this, layout = working_clock(), self._round, coordinator.layout
        setting, *later = this.settings
        if not coordinator.under_way:
            coordinator.send(self._schedule(coordinator, setting, budget.children))
        # The next epoch is sent now, so that no node waits for the network, unless this one could change it.
        if later and not later[0].admits_outsider and epochs_left > params.QUENCH_EPOCHS + 2:
            ahead = self._schedule(coordinator, later[0], math.inf)
            if sum(ahead.most_children) + sum(coordinator.under_way[0].most_children) <= budget.children:
                coordinator.send(ahead)
        outputs = self._take_in(coordinator.receive())
        self._steer(layout, this.settings.pop(0), outputs)
        self._epoch_seconds = working_clock() - began
        this.seconds += self._epoch_seconds
        return self._report(layout, outputs, layout.migrations(outputs.schedule.epoch))

    def _schedule(self, coordinator: Coordinator, setting: Setting, children: float) -> Schedule:
        layout, epoch = coordinator.layout, coordinator.next_epoch
        generations = [setting.interval(self.plan.migration.interval) * effort for effort in setting.efforts]
        demands = [
            min(
                math.ceil(each * layout.turns) * layout.in_turn(island, epoch) * island.children,
                MOST_CHILDREN,
            )
            for each, island in zip(generations, layout.islands, strict=True)
        ]
        return Schedule(
            epoch=epoch,
            best=self._cost_to_beat,
            generations=generations,
            most_children=[int(share) for share in share_children(children, demands, epoch)],
            finishing=setting.finishing,
            temperature=0.0 if setting.finishing else setting.temperature,
            outsiders=self._outsiders(layout, epoch, setting),
        )

    def _outsiders(self, layout: Layout, epoch: int, setting: Setting) -> list[PackedTour]:
        """The warm starts join the first round that has islands, a few in each epoch."""
        number, tours = self._round.number, []
        if not any((self.plan.restarts.scales or (1.0,))[:number]):
            smallest = min(island.population for island in layout.islands)
            room = len(layout.islands) * max(1, int(smallest * ELITE_SHARE))
            # After kicks, a single one has become the best tour, which waits for the finish.
            waiting = () if number and len(self._warm_starts) == 1 else self._warm_starts
            tours = [scored(self._objective, order) for order in waiting[(epoch - 1) * room : epoch * room]]
        if setting.admits_outsider and self._best and self._best.cost < self._round.best:
            tours.insert(0, self._best)
        return list(map(self._packed, tours))

    def _steer(self, layout: Layout, setting: Setting, outputs: Outputs) -> None:
        """Follow the round, and decide on the first of its epochs that has no setting yet."""
        this, was_finishing = self._round, self._round.finishing
        is_current = setting.finishing == this.finishing
        generations = setting.interval(self.plan.migration.interval)
        this.record_epoch(generations if is_current else 0, outputs.children, outputs.lowest_cost)
        efforts = setting.efforts
        if layout.is_cooled:
            cooling, accepted_share = self.plan.cooling, outputs.accepted / max(outputs.children, 1)
            this.temperature = next_temperature(this.temperature, accepted_share, cooling.accepted_share)
            gains = [island.gain for island in outputs.islands]
            efforts = next_efforts(layout.islands, efforts, gains, cooling.least_effort)
        if is_current and has_stalled(this, layout, outputs, generations):
            # In the first round, a better tour can only be one that a (μ,λ) island found and let go.
            awaits_outsider = this.number > 0 and self._cost_to_beat < this.best
            this.end_stage(
                awaits_outsider or layout.is_cooled or any(each.has_finish for each in layout.islands)
            )
        # An earlier round's best tour joins only for the finish, or it would take over.
        admits_outsider = (
            self._admits_earlier_best(layout) and this.number > 0 and this.finishing and not was_finishing
        )
        this.settings.append(Setting(this.finishing, this.temperature, efforts, admits_outsider))

    def _admits_earlier_best(self, layout: Layout) -> bool:
        return True

    def _epochs_left(self, coordinator: Coordinator, backend: Backend, budget: Budget) -> float:
        """Return the epochs after which there would still be time to cross the best tour."""
        if budget.seconds is None or not coordinator.layout.is_cooled:  # only cooled islands can hurry
            return math.inf
        tours = coordinator.layout.tours
        pairings_a_core = math.ceil(tours / sum(backend.cores)) * self.plan.migration.interval
        last = min(tours, params.LAST_MATES) / pairings_a_core
        return budget.seconds / max(self._epoch_seconds, SHORTEST_TIME) - last - params.EPOCHS_BEFORE_DEADLINE

    def _cross_best(self, coordinator: Coordinator, budget: Budget) -> Epoch:
        """With no time for another epoch, the best tour takes what it can from the tours of one node."""
        assert self._best
        island = int(np.argmax(self._round.settings[0].efforts))
        children = min(budget.children, MOST_CHILDREN)
        seed = stream(self._seed, self._totals.children).state
        outputs = coordinator.cross(self._packed(self._best), island, seed, int(children))
        return self._report(coordinator.layout, self._take_in(outputs))

    def _kick(self, backend: Backend, budget: Budget) -> Epoch:
        """Run an epoch of a round of size 0. The first makes a tour, and a second may try to confirm it."""
        this, start = self._round, self._best
        most, order = int(min(budget.children, MOST_CHILDREN)), None if start is None else start.order
        task = partial(_kicked_tour, order, most, (self._seed, this.number), this.epochs)
        kicked, seconds = backend.call({0: task})[0]
        found = scored(self._objective, kicked.order, 0)
        self._best = best = found if start is None or found.cost < start.cost else start
        this.record_epoch(0, kicked.kicks, found.cost)
        this.seconds = kicked.seconds_a_tour
        this.converged, this.is_confirmed = not kicked.needs_trials, kicked.is_confirmed
        reports = self._totals.after_one_tour("kicks", kicked.kicks, (start or best).cost, best.cost, seconds)
        return replace(self._epoch(reports), entropy=0.0)

    def _begin_next_round(self, budget: Budget, cores: int) -> None:
        last, restarts = self._round, self.plan.restarts
        scales = restarts.scales or (1.0,)
        if last.number + 1 >= len(scales):
            if budget.seconds is None:
                scale = untimed_scale(self.plan, scales[-1])
            else:
                scale = timed_scale(self.plan, last.seconds, budget.seconds, cores)
            self.plan = replace(self.plan, restarts=replace(restarts, scales=(*scales, scale)))
        self._round, self._coordinator = Round(last.number + 1), None

    def first_tour(self) -> Best:
        return first_tour(self._objective, self._warm_starts)

    def snapshot(self, backend: Backend) -> Snapshot:
        nothing = np.zeros((0, self._objective.encoding.size), np.int32)
        tours, changes = self._coordinator.save() if self._coordinator else (nothing, _NO_CHANGES)
        costs = [island.costs for island in self._coordinator.last.islands] if self._coordinator else []
        values = {
            "round": asdict(self._round),
            "best": [self._best.cost, self._best.island] if self._best else None,
            "populations": list(map(len, costs)),
            "totals": self._totals.amounts.tolist(),
        }
        arrays: dict[str, np.ndarray] = {
            "tours": tours,
            "costs": np.concatenate([np.zeros(0, np.int64), *costs]),
            "changes": changes,
            "counts": self._totals.counts.copy(),
            "best": self._best.order if self._best else nothing.ravel(),
        }
        return Snapshot(values, arrays)

    def place(self, backend: Backend, snapshot: Snapshot | None) -> None:
        self._coordinator, self._totals = None, Totals(self._objective, self.plan.count)
        if snapshot is None:
            self._round, self._best = Round(), self.first_tour() if self._warm_starts else None
            return
        values, arrays = snapshot.values, snapshot.arrays
        self._round = this = Round.from_values(values["round"])
        self._totals.counts[:], self._totals.amounts[:] = arrays["counts"], values.get("totals", 0.0)
        self._best = Best(np.array(arrays["best"]), *values["best"]) if values["best"] else None
        if self._best and snapshot.is_stale:
            self._best = scored(self._objective, self._best.order, self._best.island)
        if self._warm_starts and (warm := self.first_tour()).cost < self._cost_to_beat:
            self._best = warm
        if not (this.epochs and self._scale):
            return
        sizes = values.get("populations") or scaled_populations(self.plan, self._scale)
        began, coordinator = working_clock(), self._new_coordinator(backend, sizes)
        costs = None if snapshot.is_stale else arrays["costs"]
        tours, changes = arrays["tours"], arrays.get("changes", _NO_CHANGES)
        outputs = self._take_in(coordinator.load(this.epochs - 1, self._cost_to_beat, tours, costs, changes))
        if not np.array_equal(np.concatenate([island.costs for island in outputs.islands]), arrays["costs"]):
            this.best, this.converged = NO_COST, False
        if not this.settings:  # formats 1 to 6 have none
            this.begin_breeding(coordinator.layout)
        self._coordinator = coordinator
        self._epoch_seconds = params.EPOCH_OVER_START * (working_clock() - began)

    @property
    def _scale(self) -> float:
        scales = self.plan.restarts.scales
        return scales[self._round.number] if self._round.number < len(scales) else 1.0

    @property
    def _cost_to_beat(self) -> int:
        return self._best.cost if self._best else NO_COST

    def _new_coordinator(self, backend: Backend, sizes: list[int]) -> Coordinator:
        plan = self.plan
        islands = tuple(
            replace(each, population=size) for each, size in zip(plan.each_island, sizes, strict=False)
        )
        elites = plan.migration.elites and max(
            1, round(plan.migration.elites * sizes[0] / plan.islands[0].population)
        )
        homes, migration = homes_by_cores(len(islands), backend.cores), replace(plan.migration, elites=elites)
        layout = Layout(islands, homes, migration, plan.is_cooled, (self._seed, self._round.number))
        return Coordinator(backend, layout, self._objective.encoding.neighbours.city)

    def _packed(self, tour: Best) -> PackedTour:
        return packed_tour(tour.order, tour.cost, self._objective.encoding.neighbours.city)

    def _take_in(self, outputs: Outputs) -> Outputs:
        if outputs.best and outputs.best[0] < self._cost_to_beat:
            cost, island, order = outputs.best
            self._best = Best(np.array(order), cost, island)
        return outputs

    def _report(
        self, layout: Layout, outputs: Outputs, migrations: list[tuple[int, int, int]] | None = None
    ) -> Epoch:
        return replace(
            self._epoch(self._totals.after_epoch(layout, outputs, migrations or [])),
            exhausted=is_exhausted(self._round, self.plan, self._scale, outputs.accepted),
            entropy=outputs.entropy,
            migrations=migrations or [],
            snapshot_tours=layout.tours,
        )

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


def _kicked_tour(
    start: Cities | None, most_kicks: int, keys: tuple[int, int], epochs: int, worker: Worker
) -> tuple[Kicked, float]:
    if epochs and start is not None:
        return worker.timed(
            lambda _: worker.objective.agreed_tour(start, most_kicks, stream(*keys, epochs), worker.halt)
        )
    return worker.timed(lambda _: worker.objective.kicked_tour(start, most_kicks, stream(*keys), worker.halt))
