"""A whole tour that lies in shards."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from islands.params.regions import CITIES_A_STRETCH
from islands.problem.indexes import Indexes
from islands.search.tiles.segments import Segments, lengths, stretches
from islands.search.tiles.shards import ShardFiles


@dataclass(frozen=True, eq=False)
class TiledTour:
    files: ShardFiles
    segments: Segments
    first_city: int | None  # at which a closed tour is listed
    length: float  # in the user's units, as the search has added it up
    broken: int = 0  # fixed edges that it lacks, and forbidden ones that it has
    island = 0  # that found it

    @cached_property
    def order(self) -> Indexes:
        """The user's indexes. They are read from the files, so no worker is needed."""
        order = np.empty(lengths(self.segments).sum(), np.int32)
        for start, stretch in stretches(self.segments, CITIES_A_STRETCH).items():
            order[start : start + CITIES_A_STRETCH] = self.files.read(stretch)[:, -1]
        if self.first_city is not None:
            order = np.roll(order, -int(np.argmax(order == self.first_city)))
        return Indexes(order)

    def beats(self, other: "TiledTour") -> bool:
        return (self.broken, self.length) < (other.broken, other.length)
