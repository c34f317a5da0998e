"""Builds a flow shop's sequence from both ends by beam search, after Libralesso and others (2022).

A node has some jobs placed at the front and some at the back. Its children add one more job, at whichever end
leaves fewer that could beat the best sequence. They are ranked by their lower bound and by how long the
machines stand idle. Times are single-precision floats, so that the jobs are tried many at a time.
"""

import numpy as np

from islands.compiled import (
    Cities,
    CityTable,
    Flags,
    LongTable,
    Singles,
    SingleTable,
    Struct,
    inline_kernel,
    kernel,
)
from islands.compiled.halt import Halt
from islands.core.encoding.precedence import Precedence, linked
from islands.core.tour.moves import swap

# A node's times are in runs of one for each machine: when it is done with the front and with the back, which
# is counted from the end, then its idle time in each, and then its work on the unplaced jobs.
_IDLE, _LEFT, _RUNS = 2, 4, 5


class Layer(Struct):
    count: int = 0
    times: SingleTable
    jobs: CityTable  # those of the front, then the unplaced, then those of the back
    fronts: Cities  # jobs at the front


class Beam(Struct):
    work: SingleTable  # machine × job
    precedence: Precedence
    to_beat: float
    idle_weight: float
    halt: Halt
    # For the node in hand, and each job at either end.
    end: Singles
    bound: SingleTable
    idleness: SingleTable
    is_unplaced: Flags  # scratch, and all false between nodes
    # A heap of the best children so far, with the worst on top.
    kept: int = 0
    guide: Singles
    parent: Cities
    choice: Cities  # twice the job's place in its parent, plus 1 for the back


def beam_search(
    ticks: LongTable,
    precedence: Precedence,
    width: int,
    to_beat: int,
    idle_weight: float,
    order: Cities,
    halt: Halt,
) -> bool:
    """Write a sequence into `order` and return true, unless halted or none is found that beats `to_beat`.

    `order` must list the jobs. Idleness is the sum, over machines and ends, of the share of time idle.
    """
    jobs, machines = ticks.shape
    layer, following = (
        Layer(
            times=np.zeros((width, _RUNS * machines), np.float32),
            jobs=np.empty((width, jobs), np.int32),
            fronts=np.zeros(width, np.int32),
        )
        for _ in range(2)
    )
    layer.count, layer.jobs[0], layer.times[0, _LEFT * machines :] = 1, order, ticks.sum(axis=0)
    beam = Beam(
        work=np.ascontiguousarray(ticks.T, np.float32),
        precedence=precedence,
        to_beat=to_beat,
        idle_weight=idle_weight,
        halt=halt,
        end=np.empty(jobs, np.float32),
        bound=np.empty((2, jobs), np.float32),
        idleness=np.empty((2, jobs), np.float32),
        is_unplaced=np.zeros(jobs, np.bool_),
        guide=np.empty(width, np.float32),
        parent=np.empty(width, np.int32),
        choice=np.empty(width, np.int32),
    )
    for unplaced in range(jobs, 0, -1):
        _choose_children(beam, layer, unplaced)
        if halt.requested or not beam.kept:
            return False
        _make_children(beam, layer, following, unplaced)
        layer, following = following, layer
    ends = layer.times[: layer.count, : 2 * machines]
    order[:] = layer.jobs[(ends[:, :machines] + ends[:, machines:]).max(axis=1).argmin()]
    return True


@kernel
def _pass_machine(beam: Beam, machine: int, side: int, free: float, fall: float, idle: float) -> None:
    """Run every job on a machine that is `free` from then on, and has stood `idle` so long.

    Bounds are kept less the machine's remaining time, which is lower by `fall` than the last one's. A plain
    maximum would compile to a masked store, which is very slow on some processors.
    """
    end, bound, idleness, work = beam.end, beam.bound[side], beam.idleness[side], beam.work[machine]
    is_free, change, so_far = np.float32(free), np.float32(fall), np.float32(idle - free)
    for job in range(len(end)):
        start = max(end[job], is_free)
        end[job] = done = start + work[job]
        bound[job] = max(bound[job] + change, start)
        idleness[job] += (so_far + start) / done


@kernel
def _try_jobs(beam: Beam, times: Singles, side: int) -> None:
    """Work out the bound and the idleness with each job added at one end, whether it is placed or not."""
    machines, jobs = beam.work.shape
    end, bound, idleness, tiny = beam.end, beam.bound[side], beam.idleness[side], np.float32(1e-9)
    other_end = rest = np.float32(0)
    for machine in range(machines):
        at = (1 - side) * machines + machine
        other_end += (times[_IDLE * machines + at] + tiny) / (times[at] + tiny)
    for job in range(jobs):
        end[job], bound[job], idleness[job] = tiny, 0, other_end
    for step in range(machines):
        machine = machines - 1 - step if side else step
        free, idle = times[side * machines + machine], times[(_IDLE + side) * machines + machine]
        before, rest = rest, times[_LEFT * machines + machine] + times[(1 - side) * machines + machine]
        _pass_machine(beam, machine, side, free, before - rest, idle)
    for job in range(jobs):
        bound[job] += rest


@kernel
def _rule_out_jobs(beam: Beam, unplaced: Cities) -> None:
    """A job cannot join the front before its predecessors do, nor the back before its successors."""
    for job in unplaced:
        beam.is_unplaced[job] = True
    for job in unplaced:
        for side in range(2):
            for other in linked(beam.precedence, job, side):
                if beam.is_unplaced[other]:
                    beam.bound[side, job] = 2 * beam.to_beat
    for job in unplaced:
        beam.is_unplaced[job] = False


@kernel
def _keep(beam: Beam, guide: float, parent: int, choice: int) -> None:
    """Add a child to the heap, in place of the worst once it is full."""
    guides, at = beam.guide, 0
    if beam.kept < len(guides):
        at, beam.kept = beam.kept, beam.kept + 1
        while at and guides[(at - 1) // 2] < guide:
            at = _move_in_heap(beam, (at - 1) // 2, at)
    else:
        while 2 * at + 1 < len(guides):
            worse = 2 * at + 1 + (2 * at + 2 < len(guides) and guides[2 * at + 2] > guides[2 * at + 1])
            if guides[worse] <= guide:
                break
            at = _move_in_heap(beam, worse, at)
    guides[at], beam.parent[at], beam.choice[at] = guide, parent, choice


@inline_kernel
def _move_in_heap(beam: Beam, source: int, target: int) -> int:
    beam.guide[target], beam.parent[target] = beam.guide[source], beam.parent[source]
    beam.choice[target] = beam.choice[source]
    return source


@kernel
def _choose_children(beam: Beam, layer: Layer, unplaced: int) -> None:
    # The bound says little at first, and is the makespan itself at last.
    beam.kept, weight = 0, beam.idle_weight * (unplaced - 1) / len(beam.end)
    for node in range(layer.count):
        if beam.halt.requested:
            return
        _try_jobs(beam, layer.times[node], 0)
        _try_jobs(beam, layer.times[node], 1)
        jobs, first, more_at_front, higher_at_back = layer.jobs[node], layer.fronts[node], 0, 0.0
        if len(beam.precedence.cities):
            _rule_out_jobs(beam, jobs[first : first + unplaced])
        for job in jobs[first : first + unplaced]:
            front, back = beam.bound[0, job], beam.bound[1, job]
            more_at_front += int(front < beam.to_beat) - int(back < beam.to_beat)
            higher_at_back += back * (back < beam.to_beat) - front * (front < beam.to_beat)
        side = int(more_at_front > 0 or (more_at_front == 0 and higher_at_back > 0))
        for place in range(first, first + unplaced):
            bound, idleness = beam.bound[side, jobs[place]], beam.idleness[side, jobs[place]]
            guide = bound / beam.to_beat + weight * idleness
            if bound < beam.to_beat and (beam.kept < len(beam.guide) or guide < beam.guide[0]):
                _keep(beam, guide, node, 2 * place + side)


@kernel
def _make_children(beam: Beam, layer: Layer, following: Layer, unplaced: int) -> None:
    machines, following.count = len(beam.work), beam.kept
    for child in range(beam.kept):
        parent, place, side = beam.parent[child], beam.choice[child] >> 1, beam.choice[child] & 1
        times, jobs, first = following.times[child], following.jobs[child], layer.fronts[parent]
        for at in range(len(times)):
            times[at] = layer.times[parent, at]
        for at in range(len(jobs)):
            jobs[at] = layer.jobs[parent, at]
        job, end = jobs[place], np.float32(0)
        swap(jobs, place, first + side * (unplaced - 1))
        following.fronts[child] = first + 1 - side
        for step in range(machines):
            machine = machines - 1 - step if side else step
            at = side * machines + machine
            start = max(end, times[at])
            times[_IDLE * machines + at] += start - times[at]
            times[_LEFT * machines + machine] -= beam.work[machine, job]
            times[at] = end = start + beam.work[machine, job]
