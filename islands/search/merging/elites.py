"""The good tours that a run keeps from all its rounds, and which of them are merged next."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from islands.params import merging as params
from islands.search.protocol import Best


@dataclass
class Elites:
    tours: list[Best] = field(default_factory=list)
    unmerged: int = 0  # the last so many have yet to meet the best tour

    def add(self, tours: Iterable[Best]) -> None:
        for tour in tours:
            self.tours.append(tour)
            self.unmerged += 1

    def trim(self) -> None:
        """Keep only the shortest, both of those that have been merged and of the others."""
        split = len(self.tours) - self.unmerged
        merged, others = (
            sorted(part, key=lambda tour: tour.cost)[: params.MOST_ELITES]
            for part in (self.tours[:split], self.tours[split:])
        )
        self.tours, self.unmerged = merged + others, len(others)

    def partners(self, rng: np.random.Generator) -> list[Best]:
        """Return the tours for the next merge: the new ones first, and after them a random few."""
        if self.unmerged:
            group = self.tours[-self.unmerged :][: params.LARGEST_GROUP]
            self.unmerged -= len(group)
            return group
        self.trim()
        return [self.tours[k] for k in rng.permutation(len(self.tours))[: params.PARTNERS]]
