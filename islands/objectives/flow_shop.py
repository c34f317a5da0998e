"""The permutation flow shop: all jobs pass all machines in one order, and the cost is the makespan."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from islands.errors import InputError
from islands.objectives.python import State
from islands.problem.description import counted
from islands.problem.schedule import Operation, plain, time_scale

LONGEST_TIME = 1e200


class FlowShop:
    kind: ClassVar[str] = "flowshop"

    def __init__(self, times: ArrayLike, machines: Sequence[str] | None = None) -> None:
        """`times` has a row a job and a column a machine."""
        self.times = np.array(times, np.float64, order="C")
        if (
            self.times.ndim != 2
            or self.times.size == 0
            or not np.all((self.times >= 0) & (self.times < LONGEST_TIME))
        ):
            raise InputError(
                "a flow shop needs a jobs × machines table of finite times that are not negative"
            )
        self.size = len(self.times)
        self.machines = list(machines or (str(number + 1) for number in range(self.times.shape[1])))
        self._scale = time_scale(self.times, self.times.sum())
        self.ticks = np.rint(self.times * self._scale).astype(np.int64)

    @property
    def description(self) -> str:
        return f"flow shop, {counted(self.size, 'job')} × {counted(len(self.machines), 'machine')}"

    def cost(self, order: ArrayLike) -> float:
        return self.in_user_units(self.score(order))

    def score(self, order: ArrayLike) -> int:
        return int(self._ends(order)[-1, -1])

    def in_user_units(self, score: int) -> float:
        return plain(score / self._scale)

    def lower_limit(self) -> float:
        """Taillard's: the longest job, or a machine's work with the least time before and after it."""
        through = self.ticks.cumsum(axis=1)
        before, after = through - self.ticks, through[:, -1:] - through
        machines = before.min(axis=0) + self.ticks.sum(axis=0) + after.min(axis=0)
        return self.in_user_units(int(max(machines.max(), through.max())))

    def schedule(self, order: ArrayLike) -> list[Operation]:
        jobs, operations = np.asarray(order).tolist(), []
        for machine, ends in enumerate(self._ends(order).tolist()):
            for job, end in zip(jobs, ends, strict=True):
                start = self.in_user_units(end - self.ticks[job, machine])
                operations.append(
                    Operation(job, "", self.machines[machine], 1, start, start, self.in_user_units(end))
                )
        return operations

    def to_state(self) -> State:
        return {"kind": self.kind, "machines": self.machines}, {"times": self.times}

    @classmethod
    def from_state(cls, values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> "FlowShop":
        return cls(arrays["times"], values["machines"])

    def _ends(self, order: ArrayLike) -> NDArray[np.int64]:
        """When each machine finishes each place of the sequence."""
        ends = self.ticks[np.asarray(order)].T.copy()
        arrivals = np.zeros(self.size, np.int64)
        for row in ends:
            work = row.cumsum()
            row[:] = arrivals = work + np.maximum.accumulate(arrivals - (work - row))
        return ends
