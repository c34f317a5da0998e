"""The permutation flow shop: all jobs pass all machines in one order, and the cost is the makespan."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random, uniform
from islands.core.encoding.costs import UNREACHABLE
from islands.errors import InputError
from islands.objectives.sequences.base import SequenceObjective
from islands.objectives.sequences.flow_shop_beam import beam_search
from islands.objectives.sequences.flow_shop_insertion import insert_in_turn, makespan, new_shop, reinsert_all
from islands.params import sequencing as params
from islands.problem.description import counted
from islands.problem.indexes import checked_order
from islands.problem.sequences import Operation, State, plain, time_scale

LONGEST_TIME = 1e200


class FlowShop(SequenceObjective):
    has_bound = True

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

    def score(self, order: Cities) -> int:
        return int(self._ends(order)[-1, -1])

    def in_user_units(self, score: int) -> float:
        return plain(score / self._scale)

    def lower_limit(self) -> float:
        return self.in_user_units(self._lowest_score())

    def _lowest_score(self) -> int:
        """Return Taillard's bound: the longest job, or a machine's work and the least around it."""
        through = self.ticks.cumsum(axis=1)
        before, after = through - self.ticks, through[:, -1:] - through
        machines = before.min(axis=0) + self.ticks.sum(axis=0) + after.min(axis=0)
        return int(max(machines.max(), through.max()))

    def first_tour(self) -> Cities:
        """Return NEH's sequence, or for a shop in which that takes long, the jobs by Palmer's slopes."""
        is_quick, machines = self.size * self.times.size <= params.QUICK_NEH_STEPS, len(self.machines)
        keys = self.times.sum(axis=1) if is_quick else self.times @ (2 * np.arange(machines) + 1 - machines)
        order = np.argsort(-keys, kind="stable").astype(np.int32)
        self.repair(order)
        if is_quick:
            insert_in_turn(new_shop(self.ticks, self.precedence, order, Random(state=0), Halt()))
        return order

    def greedy_starts(self, order: Cities, rng: Random, halt: Halt, first: int) -> Iterator[None]:
        """Improve on some starts by beam search, with beams that are wider in a larger population."""
        best, lowest, width = UNREACHABLE, self._lowest_score(), 1
        unit = min(params.BEAM_WIDTH, params.BEAM_STEPS // (self.size * self.times.size))
        widest = params.BEAM_BYTES // (8 * self.size + 40 * len(self.machines))
        for number, _ in enumerate(super().greedy_starts(order, rng, halt, first), 1):
            best = min(best, self.score(order))
            while width <= min(number * unit, widest) and best > lowest and not halt.requested:
                idle_weight = self._idle_weight(1 - lowest / best, rng)
                if beam_search(self.ticks, self.precedence, width, best, idle_weight, order, halt):
                    best = min(best, self.score(order))
                width *= 2
            yield

    def _idle_weight(self, gap: float, rng: Random) -> float:
        """Idleness must guide the search more where the bound is weak, and so leaves a wide `gap`."""
        least, most = params.IDLE_WEIGHTS
        return least * (most / least) ** uniform(rng) * gap / len(self.machines)

    def construct(self, order: Cities, generator: np.random.Generator, rng: Random, halt: Halt) -> None:
        """Use NEH, which inserts the longest jobs first, on lengths with some noise."""
        lengths = self.ticks.sum(axis=1) * generator.uniform(1, params.NEH_NOISE, self.size)
        order[:] = np.argsort(-lengths, kind="stable")
        self.repair(order)
        insert_in_turn(new_shop(self.ticks, self.precedence, order, rng, halt))

    def scorer(self, order: Cities, halt: Halt) -> Hook:
        return Hook(makespan, new_shop(self.ticks, self.precedence, order, Random(state=0), halt))

    def local_search(self, order: Cities, rng: Random, halt: Halt) -> Hook:
        return Hook(reinsert_all, new_shop(self.ticks, self.precedence, order, rng, halt))

    def children_an_epoch(self, are_improved: bool) -> float:
        return params.FLOW_SHOP_STEPS_AN_EPOCH / (self.times.size * (self.size if are_improved else 1))

    def schedule(self, order: ArrayLike) -> list[Operation]:
        jobs, operations = checked_order(order, self.size).tolist(), []
        for machine, ends in enumerate(self._ends(order).tolist()):
            for job, end in zip(jobs, ends, strict=True):
                start = self.in_user_units(end - self.ticks[job, machine])
                operations.append(
                    Operation(job, "", self.machines[machine], 1, start, start, self.in_user_units(end))
                )
        return operations

    def to_state(self) -> State:
        return {"kind": "flowshop", "machines": self.machines}, {"times": self.times}

    @classmethod
    def from_state(cls, values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> "FlowShop":
        return cls(arrays["times"], values["machines"])

    def _ends(self, order: ArrayLike) -> NDArray[np.int64]:
        """Return when each machine finishes each place of the sequence."""
        ends = self.ticks[checked_order(order, self.size)].T.copy()
        arrivals = np.zeros(self.size, np.int64)
        for row in ends:
            work = row.cumsum()
            row[:] = arrivals = work + np.maximum.accumulate(arrivals - (work - row))
        return ends
