"""What each island has done since the start of the run."""

import math
from collections.abc import Sequence

import numpy as np

from islands.core.tour.stored import NO_COST
from islands.objectives.base import Objective
from islands.search.archipelago.layout import Layout, Outputs
from islands.search.protocol import IslandReport
from islands.user_code import describe


class Totals:
    def __init__(self, objective: Objective, islands: int) -> None:
        self._objective = objective
        self.counts = np.zeros((islands, 3), np.int64)  # children, accepted, migrants
        self.amounts = np.zeros((islands, 2))  # seconds, gain

    @property
    def children(self) -> int:
        return int(self.counts[:, 0].sum())

    def after_epoch(
        self, layout: Layout, outputs: Outputs, migrations: Sequence[tuple[int, int, int]]
    ) -> list[IslandReport]:
        for _, target, tours in migrations:
            self.counts[target, 2] += tours
        reports = []
        for k, (island, output) in enumerate(zip(layout.islands, outputs.islands, strict=True)):
            self.counts[k, :2] += output.children, output.accepted
            self.amounts[k] += output.seconds, output.gain
            name, scores = describe(island.crossover(outputs.schedule.finishing)), output.costs.tolist()
            reports.append(self._report(k, name, [each for each in scores if each < NO_COST], output.entropy))
        return self._with_the_idle(reports)

    def after_one_tour(
        self, work: str, children: int, before: int, after: int, seconds: float
    ) -> list[IslandReport]:
        """Kicks and merges count as the first island's."""
        gain = self._objective.in_user_units(before) - self._objective.in_user_units(after)
        self.counts[0, 0] += children
        self.amounts[0] += seconds, gain if math.isfinite(gain) else 0.0
        return self._with_the_idle([self._report(0, work, [after], 0.0)])

    def _with_the_idle(self, reports: list[IslandReport]) -> list[IslandReport]:
        """Add the islands that have no tours in this round, but have had some."""
        used = int(np.flatnonzero(self.counts.any(axis=1)).max(initial=0)) + 1
        return reports + [self._report(k, "idle", [], 0.0) for k in range(len(reports), used)]

    def _report(self, k: int, crossover: str, scores: list[int], entropy: float) -> IslandReport:
        best = self._objective.in_user_units(min(scores)) if scores else math.nan
        mean = self._objective.mean_cost(scores) if scores else math.nan
        (children, accepted, migrants), (seconds, gain) = self.counts[k].tolist(), self.amounts[k].tolist()
        return IslandReport(
            crossover, len(scores), best, mean, children, accepted, migrants, round(seconds, 4), gain, entropy
        )
