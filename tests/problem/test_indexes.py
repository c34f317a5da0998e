"""No array from a user reaches a kernel unchecked, and ids are not taken for indexes."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import islands
from islands.crossover import representations
from islands.objectives.sequences.assembly_line import AssemblyLine
from islands.objectives.sequences.flow_shop import FlowShop
from islands.problem.constraints import Constraints
from islands.problem.problem import Problem
from islands.running.storage.saved_run import read_run

RNG = np.random.default_rng(1)
TIMES = RNG.integers(1, 9, (2, 2))
LINE = AssemblyLine(
    types="ab",
    counts=[2, 2],
    stages="xy",
    machines=[1, 1],
    setup_times=TIMES,
    run_times=TIMES,
    rates=np.ones((2, 3)),
)
PROBLEMS = {
    "points": Problem.from_points(RNG.random((4, 2))),
    "matrix": Problem.from_matrix(RNG.integers(1, 9, (4, 4))),
    "python": Problem.from_objective(lambda order: order[0], 4),
    "flow shop": Problem("shop", range(1, 5), objective=FlowShop(RNG.integers(1, 9, (4, 3)))),
    "assembly line": Problem("line", range(1, 5), objective=LINE),
}
NOT_ORDERS = [
    *(
        [1, 2, 3, 4],
        [0, 0, 1, 2],
        [0, 1, 2],
        [0, 1, 2, 3, 0],
        [-1, 0, 1, 2],
        [0, 1, 2, 2**32 + 3],
        [],
        3,
        None,
    ),
    *([0, 1, 2, 3.5], [0, 1, 2, np.nan], [0, 1, 2, np.inf], list("0123"), [[0, 1], [2, 3]], [0, 1, [2, 3]]),
    *([0, 1, 2, 10**30], [True, False, True, True], {0, 1, 2, 3}),
]


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_entry_refuses_what_is_not_an_order(name):
    problem = PROBLEMS[name]
    entries = [problem.cost, *([problem.legs] if problem.has_edge_costs else [])]
    if hasattr(problem.objective, "schedule"):
        entries += [problem.objective.cost, problem.objective.score, problem.objective.schedule]
    for entry in entries:
        for values in NOT_ORDERS:
            with pytest.raises(islands.InputError, match="ids are not indexes"):
                entry(values)


@pytest.mark.parametrize("name", PROBLEMS)
def test_an_order_may_come_in_any_container(name):
    problem, order = PROBLEMS[name], [2, 0, 3, 1]
    frozen = np.array(order, np.int32)
    frozen.flags.writeable = False
    forms = [
        tuple(order),
        np.array(order, float),
        np.array(order, np.uint8),
        np.repeat(order, 2)[::2],
        frozen,
    ]
    forms += [pd.Series(order), pd.Series(order, dtype=object)]
    assert {problem.cost(form) for form in forms} == {problem.cost(order)}


def test_the_ids_of_a_result_are_refused_as_an_order():
    result = islands.solve(PROBLEMS["assembly line"])
    with pytest.raises(islands.InputError, match=r"4 is not an index from 0 to 3; .* pass result\.order"):
        result.instance.cost(result.tour)
    assert result.instance.cost(result.order) == result.cost


@pytest.mark.parametrize("name", representations.__all__)
@pytest.mark.parametrize("values", [[1, 2, 3], [0, 0, 5], [0, 1.5], [[0], [1]], ["0"], [0, [1]], None])
def test_representations_refuse_them_too(name, values):
    with pytest.raises(islands.InputError):
        getattr(representations, name)(values)


@pytest.mark.parametrize(
    "change",
    [
        {"ids": range(9)},
        {"initial_tours": (np.array([1, 2, 3, 4]),)},
        {"constraints": Constraints(start=4)},
        {"constraints": Constraints(fixed=((0, -1),))},
    ],
)
def test_the_parts_of_a_problem_must_fit(change):
    for problem in PROBLEMS.values():
        with pytest.raises(islands.InputError):
            replace(problem, **change)


@pytest.mark.parametrize("member", ["search/tours.npy", "search/best.npy", "best/ever.npy"])
def test_a_checkpoint_with_a_foreign_tour_is_refused(member, tmp_path):
    islands.solve(Problem.from_points(RNG.random((30, 2))), epochs=2, out=tmp_path)
    with zipfile.ZipFile(tmp_path / "checkpoint.npz") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    np.save(changed := io.BytesIO(), np.load(io.BytesIO(members[member])) + 10**6)
    with zipfile.ZipFile(tmp_path / "checkpoint.npz", "w") as archive:
        for name, content in (members | {member: changed.getvalue()}).items():
            archive.writestr(name, content)
    for read in (lambda: islands.resume(tmp_path, epochs=3), lambda: read_run(tmp_path).population()):
        with pytest.raises(islands.InputError, match="the checkpoint holds a tour that is not one of this"):
            read()
