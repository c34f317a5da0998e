"""The assembly line of Whitley, Starkweather and Fuquay (1989), section 6.

A machine costs its stage's rates while it is set up, runs or stands idle. It is idle, when it does
neither, from time 0 until its last job ends. Jobs are numbered type by type.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from islands.compiled import Cities, Hook
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.objectives.sequences.base import SequenceObjective
from islands.objectives.sequences.wait_and_see import Line, schedule_line
from islands.problem.description import counted
from islands.problem.indexes import checked_order
from islands.problem.sequences import Operation, State, plain, time_scale

_ARRAYS = ("counts", "machines", "setup_times", "run_times", "rates")


class AssemblyLine(SequenceObjective):
    has_bound = True

    def __init__(
        self,
        *,
        types: Sequence[str],
        counts: ArrayLike,
        stages: Sequence[str],
        machines: ArrayLike,
        setup_times: ArrayLike,
        run_times: ArrayLike,
        rates: ArrayLike,
    ) -> None:
        """Times are stage × type. Rates are stage × (set-up, run, idle), for one unit of time."""
        self.types, self.stages = list(types), list(stages)
        self.counts, self.machines = np.array(counts, np.int32), np.array(machines, np.int32)
        self.setup_times, self.run_times, self.rates = (
            np.array(table, np.float64, order="C") for table in (setup_times, run_times, rates)
        )
        self.size = int(self.counts.sum())
        self.job_type = np.repeat(np.arange(len(self.types), dtype=np.int32), self.counts)
        longest = float(((self.setup_times + self.run_times) @ self.counts).sum())
        self._time_scale = time_scale(np.stack([self.setup_times, self.run_times]), longest)
        highest = longest * self._time_scale * float(self.rates.max(axis=1) @ self.machines)
        self._rate_scale = 2.0 ** min(60 - math.frexp(highest)[1], 500)  # a power of two loses nothing

    @property
    def description(self) -> str:
        jobs = f"{counted(self.size, 'job')} of {counted(len(self.types), 'type')}"
        machines = f"{counted(int(self.machines.sum()), 'machine')} in {counted(len(self.stages), 'stage')}"
        return f"assembly line, {jobs}, {machines}"

    def new_line(self, order: Cities, halt: Halt) -> Line:
        """Return scratch for scheduling whatever `order` holds at the time."""
        shape, types, widest = (len(self.stages), self.size), len(self.types), self.machines.max()
        return Line(
            order=order,
            halt=halt,
            job_type=self.job_type,
            first_slot=np.concatenate([[0], self.counts.cumsum()]).astype(np.int32),
            machines=self.machines,
            setup_time=np.rint(self.setup_times * self._time_scale).astype(np.int64),
            run_time=np.rint(self.run_times * self._time_scale).astype(np.int64),
            rates=self.rates * self._rate_scale,
            machine=np.empty(shape, np.int32),
            setup=np.empty(shape, np.int64),
            start=np.empty(shape, np.int64),
            next_slot=np.empty(types, np.int32),
            arrival=np.empty(types, np.int64),
            free_at=np.empty(widest, np.int64),
            set_for=np.empty(widest, np.int32),
        )

    def _line_for(self, order: ArrayLike) -> Line:
        return self.new_line(np.array(checked_order(order, self.size)), Halt())

    def score(self, order: Cities) -> int:
        return schedule_line(self._line_for(order))

    def in_user_units(self, score: int) -> float:
        return plain(score / self._rate_scale / self._time_scale)

    def lower_limit(self) -> float:
        """Return the cost with no idle time, and one set-up for each type at each stage."""
        setups, runs = self.setup_times.sum(axis=1), self.run_times @ self.counts
        return plain(float(setups @ self.rates[:, 0] + runs @ self.rates[:, 1]))

    def construct(self, order: Cities, generator: np.random.Generator, rng: Random, halt: Halt) -> None:
        """Load each type in one batch, and the types in a random order."""
        order[:] = np.argsort(generator.permutation(len(self.types))[self.job_type], kind="stable")

    def scorer(self, order: Cities, halt: Halt) -> Hook:
        return Hook(schedule_line, self.new_line(order, halt))

    def schedule(self, order: ArrayLike) -> list[Operation]:
        line = self._line_for(order)
        schedule_line(line)
        jobs = line.order[np.argsort(self.job_type[line.order], kind="stable")]
        operations = []
        for stage, name in enumerate(self.stages):
            for slot in np.argsort(line.start[stage], kind="stable"):
                kind, start = self.job_type[slot], line.start[stage, slot]
                ticks = start - line.setup[stage, slot], start, start + line.run_time[stage, kind]
                times = [plain(tick / self._time_scale) for tick in ticks]
                machine = int(line.machine[stage, slot]) + 1
                operations.append(Operation(int(jobs[slot]), self.types[kind], name, machine, *times))
        return operations

    def to_state(self) -> State:
        values = {"kind": "assembly-line", "types": self.types, "stages": self.stages}
        return values, {name: getattr(self, name) for name in _ARRAYS}

    @classmethod
    def from_state(cls, values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> "AssemblyLine":
        return cls(types=values["types"], stages=values["stages"], **{name: arrays[name] for name in _ARRAYS})
