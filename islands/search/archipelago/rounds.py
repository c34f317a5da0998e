"""The course of a round of islands: how it is steered, when it stalls, and when it converges.

A round has up to two stages. When its best tour stalls, the islands change to the crossover for the finish,
and when it stalls again the round has converged. Cooled islands begin their finish once they are cold.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from islands.core.tour.stored import NO_COST
from islands.crossover.registry import crossover_traits
from islands.operators.replacement.registry import REPLACEMENTS
from islands.params import cooling
from islands.params import rounds as params
from islands.plan import RUIN_AND_RECREATE, ArchipelagoPlan, IslandPlan
from islands.search.archipelago.layout import Layout, Outputs
from islands.search.archipelago.round_sizes import untimed_scale


@dataclass(frozen=True)
class Setting:
    """What has been decided for an epoch that is still to come."""

    finishing: bool
    temperature: float
    efforts: list[float]  # each island's generations, as a multiple of the planned ones
    admits_outsider: bool = False  # whether a better tour from outside the round joins it

    def interval(self, planned: int) -> int:
        return min(planned, params.FINISH_INTERVAL) if self.finishing else planned


@dataclass
class Round:
    """Checkpoints store these fields by name."""

    number: int = 0
    epochs: int = 0  # 0 until its starting tours are built
    best: int = NO_COST
    finishing: bool = False
    generations: int = 0  # these two count from the start of the stage
    improved_at: int = 0
    converged: bool = False
    is_confirmed: bool = False  # a round of kicks found a tour that no later round is likely to beat
    children: int = 0
    temperature: float = cooling.FIRST_TEMPERATURE  # of cooled islands, before the finish
    settings: list[Setting] = field(default_factory=list)  # of the next epochs, one for each turn
    # Only sizes the next round, and only under a time limit. After kicks, it is their `seconds_a_tour`.
    seconds: float = 0.0

    @classmethod
    def from_values(cls, values: dict[str, Any]) -> "Round":
        return replace(cls(**values), settings=[Setting(**each) for each in values.get("settings", ())])

    def begin_breeding(self, layout: Layout) -> None:
        is_due = self.number > 0 and self.finishing and self.generations == 0
        efforts = [1.0] * len(layout.islands)
        self.settings = [
            Setting(self.finishing, self.temperature, efforts, is_due and turn == 0)
            for turn in range(layout.turns)
        ]

    def record_epoch(self, generations: int, children: int, best: int) -> None:
        self.children += children
        self.epochs, self.generations = self.epochs + 1, self.generations + generations
        if best < self.best:
            self.best, self.improved_at, self.converged = best, self.generations, False

    def end_stage(self, has_finish: bool) -> None:
        if has_finish and not self.finishing:
            self.finishing, self.generations, self.improved_at = True, 0, 0
        else:
            self.converged = True

    def hurry(self, epochs_left: float) -> None:
        """A round that would not converge before the deadline is quenched, and then finished early."""
        if epochs_left < cooling.QUENCH_EPOCHS:
            self.temperature = min(self.temperature, cooling.QUENCH_TEMPERATURE)
            self.settings = [replace(each, temperature=self.temperature) for each in self.settings]
        if epochs_left < cooling.FINISH_EPOCHS and not all(each.finishing for each in self.settings):
            self.finishing, self.generations, self.improved_at = True, 0, 0
            self.settings = [replace(each, finishing=True, admits_outsider=True) for each in self.settings]


def has_stalled(this: Round, layout: Layout, outputs: Outputs, generations: int) -> bool:
    """Decide whether the stage is over, after an epoch of so many generations."""
    islands = layout.islands
    if layout.is_cooled and not this.finishing:
        # The round's own temperature is that of a later epoch, which may accept far more.
        is_cold = outputs.schedule.temperature < cooling.LAST_TEMPERATURE
        return is_cold and outputs.accepted < cooling.STALLED_SHARE * max(outputs.children, 1)
    replace_parents = all(REPLACEMENTS[island.replacement].replaces_parent for island in islands)
    pairings = generations * layout.tours
    if replace_parents and outputs.accepted >= params.BUSY_SHARE * pairings:
        return False
    are_alike = all(each.entropy == 0 and each.costs.max() == outputs.lowest_cost for each in outputs.islands)
    if are_alike and not any(island.mutation_rate for island in islands):
        return True
    make_edits = all(crossover_traits(island.crossover()).makes_edits for island in islands)
    if layout.is_cooled or (replace_parents and make_edits):
        patience: float = params.EAX_FINISH_PATIENCE if this.finishing else params.EAX_PATIENCE
        patience += this.generations / params.EAX_GENERATIONS_PER_PATIENCE
    else:
        are_kicked = all(island.local_search == RUIN_AND_RECREATE for island in islands)
        patience = params.KICKED_PATIENCE if are_kicked else params.PATIENCE
        patience += this.generations / params.GENERATIONS_PER_PATIENCE
    return this.generations - this.improved_at >= patience


def is_exhausted(this: Round, plan: ArchipelagoPlan, scale: float, accepted: int) -> bool:
    """Whether a search can make no more children to speak of, after an epoch that `accepted` so many."""
    if not this.converged:
        return False
    if plan.restarts.enabled:  # even the largest round began with nothing to recombine
        return this.children == 0 and untimed_scale(plan, scale) <= scale
    always_breeds = any(_always_has_a_child(island, this.finishing) for island in plan.islands)
    return accepted == 0 and (plan.is_cooled or not always_breeds)


def _always_has_a_child(island: IslandPlan, finishing: bool) -> bool:
    is_generational = REPLACEMENTS[island.replacement].is_generational
    makes_edits = crossover_traits(island.crossover(finishing)).makes_edits
    return not makes_edits or is_generational or island.mutation_rate > 0 or island.crossover_rate < 1


def next_temperature(temperature: float, accepted_share: float, wanted_share: float) -> float:
    """Move it so that about the wanted share of the children is accepted. It falls as tours improve."""
    change = math.sqrt(accepted_share / wanted_share)
    return temperature * min(max(change, 1 / cooling.FASTEST_CHANGE), cooling.FASTEST_CHANGE)


def next_efforts(
    islands: Sequence[IslandPlan], efforts: list[float], gains: Sequence[float], least: float
) -> list[float]:
    """Return each island's generations, as a multiple of the planned ones, from what `efforts` gained.

    Above the `least`, they are in proportion to its gain for each pairing. The pairings in all stay the same.
    Islands of one kind count together, since they differ only by chance.
    """
    gained, pairings = defaultdict[IslandPlan, float](float), defaultdict[IslandPlan, float](float)
    for island, effort, gain in zip(islands, efforts, gains, strict=True):
        gained[island] += gain
        pairings[island] += effort * island.population
    if len(gained) == 1 or not any(gains):
        return efforts
    rates = [gained[island] / pairings[island] for island in islands]
    tours = [island.population for island in islands]
    mean = math.fsum(rate * count for rate, count in zip(rates, tours, strict=True)) / sum(tours)
    return [least + (1 - least) * rate / mean for rate in rates]
