"""Whitley's secondary scheduler, which turns a loading sequence into a whole line's schedule.

A job is ready when it leaves the stage before. A machine may be set up while it waits, so a job
starts at the later of its arrival and the end of its set-up.
"""

from islands.compiled import Cities, CityTable, FloatTable, Longs, LongTable, Struct, inline_kernel, kernel
from islands.compiled.halt import Halt, Halted
from islands.params.sequencing import UNHALTED_SCHEDULE_STEPS

_NEVER = 1 << 62
_NO_TYPE = -1


class Line(Struct):
    """An assembly line and its schedule.

    Jobs of one type never overtake each other, so the k-th job of a type to be loaded has its k-th slot.
    """

    order: Cities
    job_type: Cities
    first_slot: Cities  # each type's first slot, followed by the total number of slots
    machines: Cities  # the number of machines at each stage
    setup_time: LongTable  # stage × type
    run_time: LongTable
    rates: FloatTable  # stage × (set-up, run, idle): the score per unit of time

    # The schedule, stage × slot.
    machine: CityTable
    setup: LongTable
    start: LongTable

    # The state of the stage that is being scheduled.
    next_slot: Cities  # each type's next slot to schedule
    arrival: Longs  # when each type's next job arrives
    free_at: Longs  # when each machine becomes free
    set_for: Cities
    cost: float = 0.0

    halt: Halt


@inline_kernel
def _setup_time(line: Line, stage: int, machine: int, kind: int) -> int:
    return 0 if line.set_for[machine] == kind else line.setup_time[stage, kind]


@inline_kernel
def _note_arrival(line: Line, stage: int, kind: int) -> None:
    slot = line.next_slot[kind]
    if slot == line.first_slot[kind + 1]:
        line.arrival[kind] = _NEVER
    else:
        line.arrival[kind] = line.start[stage - 1, slot] + line.run_time[stage - 1, kind] if stage else 0


@kernel
def _begin_stage(line: Line, stage: int) -> None:
    for machine in range(line.machines[stage]):
        line.free_at[machine], line.set_for[machine] = 0, _NO_TYPE
    for kind in range(len(line.arrival)):
        line.next_slot[kind] = line.first_slot[kind]
        _note_arrival(line, stage, kind)


@inline_kernel
def _earliest_start(line: Line, stage: int, machine: int, kind: int) -> int:
    return max(line.free_at[machine] + _setup_time(line, stage, machine, kind), line.arrival[kind])


@inline_kernel
def _choose(line: Line, stage: int, lowest: int, highest: int) -> tuple[int, int]:
    """Return the machine, and the type from `lowest` to `highest`, that can start first.

    So a machine waits for the type that it is set up for, unless another could have been set up
    and started sooner. Ties go to that same type, then the shorter set-up, then the shorter run.
    """
    latest = _NEVER - 1  # the earliest start with no new set-up; it rules out most types quickly
    for machine in range(line.machines[stage]):
        if lowest <= line.set_for[machine] <= highest:
            latest = min(latest, _earliest_start(line, stage, machine, line.set_for[machine]))
    best, choice = (_NEVER, 0, 0), (0, 0)
    for kind in range(lowest, highest + 1):
        if line.arrival[kind] > latest:
            continue
        for machine in range(line.machines[stage]):
            start = _earliest_start(line, stage, machine, kind)
            if start <= latest:
                setup = -1 if line.set_for[machine] == kind else line.setup_time[stage, kind]
                key = start, setup, line.run_time[stage, kind]
                if key < best:
                    best, choice, latest = key, (machine, kind), start
    return choice


@inline_kernel
def _run(line: Line, stage: int, machine: int, kind: int) -> None:
    """Schedule the type's next job on the machine."""
    start, slot = _earliest_start(line, stage, machine, kind), line.next_slot[kind]
    setup, run = _setup_time(line, stage, machine, kind), line.run_time[stage, kind]
    idle = start - setup - line.free_at[machine]
    line.cost += setup * line.rates[stage, 0] + run * line.rates[stage, 1] + idle * line.rates[stage, 2]
    line.machine[stage, slot], line.setup[stage, slot], line.start[stage, slot] = machine, setup, start
    line.free_at[machine], line.set_for[machine] = start + run, kind
    line.next_slot[kind] += 1
    _note_arrival(line, stage, kind)


@kernel
def schedule_line(line: Line) -> int:
    """Schedule `line.order` and return its score. Only the first stage must follow that order."""
    line.cost, steps = 0.0, 0
    for stage in range(len(line.machines)):
        _begin_stage(line, stage)
        for job in line.order:
            lowest = 0 if stage else line.job_type[job]
            machine, kind = _choose(line, stage, lowest, len(line.arrival) - 1 if stage else lowest)
            _run(line, stage, machine, kind)
            steps += len(line.arrival) * line.machines[stage]
            if steps > UNHALTED_SCHEDULE_STEPS and line.halt.requested:
                raise Halted
    return int(line.cost + 0.5)
