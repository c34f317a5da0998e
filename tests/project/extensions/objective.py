"""Jobs on one machine. The cost is the sum of the times at which they end."""

import numpy as np

from islands.objectives.sequences.base import SequenceObjective


class Mine(SequenceObjective):
    def __init__(self, hours):
        self.hours, self.size = np.array(hours), len(hours)

    def score(self, order):
        return int(self.hours[order].cumsum().sum())

    def to_state(self):
        return {"kind": "mine"}, {"hours": self.hours}

    @classmethod
    def from_state(cls, values, arrays):
        return cls(arrays["hours"])
