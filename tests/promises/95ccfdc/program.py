"""A program that uses all of the Python surface that release 95ccfdc documented. Never edit it.

It runs in an empty folder, and writes there.
"""

import json
import os
import signal
import time
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import islands
from islands.crossover.representations import (
    adjacency_to_path,
    ordinal_to_path,
    path_to_adjacency,
    path_to_ordinal,
)

LOCAL = {"backend": "local", "workers": 2, "seed": 1}
XY = np.random.default_rng(1).random((40, 2))
POINTS = islands.Problem.from_points(XY, metric="euclidean")
HOURS = np.random.default_rng(2).integers(1, 20, 12)


def waiting(order):
    return int(HOURS[order].cumsum().sum())


def raised(kind, call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except kind as error:
        return error
    raise AssertionError(f"{call} did not raise {kind}")


def problems():
    costs = [[0, 5, 9, 4], [5, 0, 2, 7], [9, 2, 0, 3], [4, 7, 3, np.inf]]
    named = islands.Problem.from_matrix(costs, ids=["depot", "mill", "farm", "shop"])
    assert named.cost([0, 1, 2, 3]) == named.cost(np.arange(4)) == named.cost(range(4)) == 14
    path = islands.solve(named, start="depot", end="farm")
    assert (path.tour, path.cost, path.closed) == (["depot", "shop", "mill", "farm"], 13, False)
    assert path.stop_reason == "optimal"
    assert islands.solve(named, fixed=[("depot", "farm")], forbidden=[("mill", "depot")]).cost == 22
    assert islands.solve(islands.load(named, open=True)).cost == 9
    places = islands.Problem.from_points([[0, 0], [0, 1], [1, 0]], metric="haversine", ids=["a", "b", "c"])
    assert 379 < islands.solve(places).cost < 380
    assert islands.Problem.from_points([[0, 0, 0], [1, 1, 1]], "manhattan").cost([0, 1]) == 6
    sequence = islands.Problem.from_objective(waiting, size=12)
    assert islands.solve(sequence, **LOCAL).cost == sequence.cost(np.argsort(HOURS))


def files():
    Path("stops.csv").write_text("name;east;north\na;0;0\nb;0;1,5\nc;2;1,5\nd;2;0\n", encoding="cp1250")
    options = {"format": "points", "columns": ["east", "north"], "id_column": "name", "header": True}
    options |= {"separator": ";", "decimal": ",", "encoding": "cp1250", "metric": "manhattan", "instance": 1}
    assert isinstance(islands.load("stops.csv", **options), islands.Problem)
    assert islands.solve(Path("stops.csv"), optimum=7, **options).cost == 7
    assert islands.lower_bound("stops.csv", time_limit="5s", **options) == 7
    pd.DataFrame({"x": [0, 0, 3], "y": [0, 4, 0]}).to_excel("stops.xlsx", sheet_name="Stops", index=False)
    assert islands.solve("stops.xlsx", sheet="Stops").cost == 12
    Path("run.yaml").write_text("problem: {file: stops.xlsx}\nseed: 4\n")
    assert islands.run("run.yaml").seed == 4
    assert islands.run("run.yaml", problem=POINTS, epochs=1).instance.cost(range(40)) > 0


def results():
    result = islands.solve(POINTS, bound=True, epochs=3, out="a", **LOCAL)
    assert isinstance(result, islands.Result) and isinstance(result.problem, str)
    assert result.cost == result.instance.cost(result.order) == POINTS.cost(result.tour)
    assert (result.closed, result.seed, result.backend, result.folder) == (True, 1, "local", Path("a"))
    assert result.epochs <= 3 and result.seconds > 0
    assert result.bound <= result.cost and result.gap >= 0
    assert islands.lower_bound(POINTS, open=True) < result.cost
    counts = {"crossover", "population", "best", "mean", "children", "accepted", "migrants_in"}
    assert counts <= result.islands[0].keys()
    assert result.to_json() == json.loads(Path("a/result.json").read_text())
    columns = {"epoch", "seconds", "round", "children", "best", "mean", "found_by", "entropy"}
    assert columns <= set(pd.DataFrame(result.history))
    for kind in ("auto", "tour", "progress"):
        axes = Figure().subplots()
        assert result.plot(ax=axes, kind=kind) is axes
    result.plot().figure.savefig("tour.png")
    for start in (result, result.tour, "a"):
        assert islands.solve(result.instance, initial_tour=start, epochs=1).cost <= result.cost


def configuration():
    mix = [{"crossover": "erx", "count": 2}, {"crossover": "eax-alpha", "finish": "eax-block"}]
    options = {"islands": mix, "migration": {"mode": "copy"}, "set": {"islands.0.bias": 1.5}}
    result = islands.solve(POINTS, epochs=2, **options, **LOCAL)
    config, (first, second) = result.config, result.config.islands
    assert (config.seed, config.method, config.bound, config.out) == (1, "islands", False, None)
    assert (first.crossover, first.count, first.bias, first.finish) == ("erx", 2, 1.5, None)
    assert (second.finish, second.merge, second.crossover_rate) == ("eax-block", "greedy", 1)
    for island in config.islands:  # every choice of the planner is filled in
        assert island.population > 1 and island.children > 0 and island.alpha >= 0 <= island.mutation_rate
        assert all(map(str.islower, (island.replacement, island.init, island.local_search, island.mutation)))
    migration = config.migration
    assert (migration.topology, migration.mode) == ("ring", "copy") and migration.interval * migration.elites
    assert config.sharing.edge_table and config.restarts.enabled and config.restarts.scales == ()
    assert (config.stop.epochs, config.stop.time_limit, config.checkpoint.every) == (2, None, 60)
    assert (config.runtime.backend, config.runtime.workers, config.runtime.address) == ("local", 2, None)
    assert config.problem.file is None
    assert islands.run(config, problem=POINTS).tour == result.tour
    regions = islands.run({"method": "regions", "regions": {"size": 50}}, problem=POINTS).config.regions
    assert regions.size == 50 and regions.batch > 0 and regions.populations


def stopping():
    small = {"islands": [{"crossover": "ox", "population": 6}], **LOCAL}
    for rule, value, reason in (
        ("time_limit", "200ms", "time_limit"),
        ("target", 1e9, "target"),
        ("gap", "50%", "target"),
        ("stagnation", 2, "stagnation"),
        ("children", 100, "children"),
        ("epochs", 2, "epochs"),
    ):
        assert islands.solve(POINTS, **{rule: value}, **small).stop_reason in (reason, "optimal")
    assert islands.solve(POINTS, verbose=True, **small).stop_reason == "converged"


def watching():
    seen = []
    result = islands.solve(POINTS, callback=lambda now: seen.append(now) or now.epoch == 2, **LOCAL)
    first = seen[0]
    assert isinstance(first, islands.Progress) and result.stop_reason == "interrupted"
    assert (first.epoch, first.round, first.seconds_left, first.bound) == (1, 0, None, None)
    assert first.improved and first.seconds > 0 and first.entropy >= 0 and first.best >= result.cost
    assert abs(first.islands[first.found_by].best - first.best) < 1e-9


def resuming():
    def cross(first, second, rng):
        head = first[: rng.integers(1, len(first))]
        return np.concatenate([head, second[~np.isin(second, head)]])

    own = {"islands": [{"crossover": cross, "population": 6}], "out": "own", "resume": True, **LOCAL}
    assert [islands.solve(POINTS, epochs=epochs, **own).epochs for epochs in (2, 3)] == [2, 3]
    islands.solve(islands.Problem.from_objective(waiting, 12), epochs=2, out="b", **LOCAL)
    longer = islands.resume("b", objective=waiting, epochs=4, workers=1, checkpoint={"every": 5}, bound=False)
    assert longer.epochs == 4


def errors():
    assert isinstance(raised(islands.InputError, islands.solve, POINTS, seed=-1), ValueError)
    nowhere = islands.Problem.from_objective(lambda order: np.inf, 4)
    raised(islands.InfeasibleError, islands.solve, nowhere)
    calls = iter(range(50))
    failing = islands.Problem.from_objective(lambda order: waiting(order) + 0 * next(calls), 12)
    assert raised(islands.RunError, islands.solve, failing, **LOCAL).result.cost > 0

    def interrupt(_):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(9)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert raised(KeyboardInterrupt, islands.solve, POINTS, callback=interrupt, **LOCAL).result.cost > 0


def representations():
    path = [0, 2, 4, 1, 3]
    adjacency, ordinal = path_to_adjacency(path), path_to_ordinal(path)
    assert (list(adjacency), list(ordinal)) == ([2, 3, 4, 0, 1], [0, 1, 2, 0, 0])
    assert list(adjacency_to_path(adjacency)) == list(ordinal_to_path(ordinal)) == path


problems()
files()
results()
configuration()
stopping()
watching()
resuming()
errors()
representations()
print("all promises kept")
