"""DataFrames, graphs, arrays and tsplib95 problems, straight into `solve` and `load`."""

import io
import json
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import tsplib95

import islands

PLACES = pd.DataFrame(
    {
        "name": ["A", "007", "#C", "D", "E"],
        "lat": [52.1, 52.2, 52.35, 52.0, 52.3],
        "lon": [4.5, 4.9, 4.1, 4.7, 4.6],
    }
)
COSTS = pd.DataFrame([[0, 1, 9, 4], [2, 0, 3, 8], [7, 5, 0, 1], [1, 6, 9, 0]], list("ABCD"), list("ABCD"))
ROADS = pd.DataFrame({"from": list("ABCD"), "to": list("BCDA"), "km": [1.5, 2, 3, 4]})


@pytest.mark.parametrize(
    ("frame", "index", "options"),
    [
        (PLACES, False, {}),
        (PLACES.set_index("name"), True, {}),
        (PLACES[PLACES.lat > 52.05], False, {}),
        (PLACES.convert_dtypes().assign(seen=pd.Timestamp("2026-01-05"), note=pd.NA), False, {}),
        (PLACES.rename(columns={"lat": "a", "lon": "b"}), False, {"columns": ["a", "b"]}),
        (ROADS, False, {}),
        (COSTS.reset_index(drop=True), False, {}),
        (COSTS.reset_index(), False, {}),
    ],
)
def test_a_frame_is_read_as_its_csv_file_is(tmp_path, frame, index, options):
    frame.to_csv(tmp_path / "frame.csv", index=index)
    ours = islands.load(frame, **options, missing="none" if "lat" not in frame and "a" not in frame else None)
    saved = islands.load(tmp_path / "frame.csv", comments=False, **options)
    assert (list(ours.ids), ours.metric) == (list(saved.ids), saved.metric)
    assert ours.legs(range(ours.size)).tolist() == saved.legs(range(ours.size)).tolist()


def test_a_frame_of_costs_is_matched_by_label():
    shuffled = COSTS[list("CADB")]
    for frame in (
        shuffled,
        shuffled.astype("Int64"),
        shuffled.astype(str),
        shuffled * pd.Timedelta(minutes=1),
    ):
        problem = islands.load(frame)
        assert (problem.ids, problem.matrix.tolist()) == (tuple("ABCD"), COSTS.to_numpy().tolist())
    numbered = pd.DataFrame(COSTS.to_numpy(), [30, 10, 20, 5], [30, 10, 20, 5])[[5, 10, 20, 30]]
    assert islands.solve(numbered, start=30).tour == [30, 10, 20, 5]
    problem = islands.Problem.from_matrix(shuffled)
    assert (problem.ids, problem.matrix.tolist()) == (range(4), COSTS.to_numpy().tolist())
    assert islands.Problem.from_matrix(shuffled.reset_index(drop=True)).matrix[1, 0] == 3


def test_halves_gaps_and_margins_in_a_frame():
    both = COSTS + COSTS.T
    assert islands.load(both.where(np.tri(4, dtype=bool))).matrix.tolist() == both.to_numpy().tolist()
    assert islands.load(COSTS.replace(9, np.nan)).matrix[0, 2] == np.inf
    legs = COSTS.stack().rename_axis(["from", "to"]).rename("km").reset_index()
    pivot = legs.pivot_table("km", "from", "to", aggfunc="sum", margins=True)
    assert (
        islands.load(pivot).matrix.tolist() == islands.load(legs).matrix.tolist() == COSTS.to_numpy().tolist()
    )


def test_frames_without_headings_or_with_a_title():
    points = np.random.default_rng(1).random((6, 2))
    assert islands.load(pd.DataFrame(points)).points.tolist() == points.tolist()
    titled = pd.read_csv(io.StringIO("Monday,,\n" + PLACES.to_csv(index=False)))
    assert list(islands.load(titled).ids) == list(PLACES.name)
    shop = pd.DataFrame({"job": ["a", "b"], "saw": [3, 1], "drill": [1, 5]})
    assert islands.solve(shop, format="flowshop").tour == ["b", "a"]


@pytest.mark.parametrize(
    ("value", "says"),
    [
        (PLACES.rename(columns={"lat": "zip", "lon": "sales"}), "--columns zip,sales"),
        (PLACES.assign(lat=[52, 52, None, 52, 52]), "DataFrame, row 2, column 2 .*: the cell is empty"),
        (COSTS.rename(index={"D": "E"}), "no column has this row's label, 'E'"),
        (pd.DataFrame(COSTS.to_numpy(), [1, 2, 3, 9], [1, 2, 3, 4]), "no column has this row's label, '9'"),
        (pd.DataFrame(), "rows"),
        (PLACES.lat, "not Series"),
        (np.ones((3, 3)), "points or a matrix"),
        (np.ones(4), "two dimensions"),
        (np.full((4, 2), "a"), "only numbers"),
        (nx.Graph(), "at least one"),
        (nx.Graph([(1, 2, {"length": 3})]), "no 'weight'; name its cost with weight= .it has 'length'"),
        (nx.Graph([(1, 2, {"weight": "3"})]), "not a number"),
        (nx.Graph([(1, 2, {"weight": np.nan})]), "edge '1' to '2': nan is not a cost"),
        (nx.Graph([(1, "1", {"weight": 3})]), "more than once"),
    ],
)
def test_bad_objects(value, says):
    with pytest.raises(islands.InputError, match=says):
        islands.load(value)


def test_graphs():
    directed = nx.from_pandas_adjacency(COSTS, create_using=nx.DiGraph)
    assert islands.load(directed).matrix.tolist() == COSTS.to_numpy().tolist()
    result = islands.solve(nx.from_pandas_edgelist(ROADS, "from", "to", "km"), weight="km")
    assert (result.cost, result.instance.directed) == (10.5, False)
    parallel = nx.MultiGraph([(1, 2, {"weight": 5}), (2, 1, {"weight": 3})])
    assert islands.solve(parallel, revisit=True).cost == 6


def test_a_graphs_nodes_are_the_ids(tmp_path):
    result = islands.solve(nx.grid_2d_graph(3, 3), revisit=True, start=(1, 1), out=tmp_path / "run")
    again = islands.solve(result.instance, initial_tour=tmp_path / "run", fixed=[result.tour[:2]])
    assert (result.cost, again.cost, result.tour[0], len(result.walk)) == (10, 10, (1, 1), 11)
    assert islands.resume(tmp_path / "run").tour == result.tour


def test_an_array_is_read_as_its_file_is(tmp_path):
    for array in (np.random.default_rng(1).random((7, 2)), COSTS.to_numpy()):
        np.save(tmp_path / "array.npy", array)
        before, result = array.copy(), islands.solve(array, seed=1)
        assert result.tour == islands.solve(tmp_path / "array.npy", seed=1).tour and min(result.tour) == 1
        assert np.array_equal(array, before)
    assert islands.load(np.array([[1, 2, 5], [2, 3, 1], [3, 1, 2]]), format="edges").cost([0, 1, 2]) == 8
    assert islands.load(np.where(COSTS == 9, np.nan, COSTS), missing=np.nan).matrix[0, 2] == np.inf


@pytest.mark.parametrize(
    "name", ["berlin52.tsp", "gr17.tsp", "bays29.tsp", "ulysses16.tsp", "br17.atsp", "linhp318.tsp"]
)
def test_a_tsplib95_problem_is_read_as_its_file_is(tsplib_dir, name):
    path = next(tsplib_dir.rglob(name))
    ours, saved = islands.load(tsplib95.load(path)), islands.load(path)
    assert (ours.description, ours.constraints, ours.ids) == (saved.description, saved.constraints, saved.ids)
    assert ours.legs(range(ours.size)).tolist() == saved.legs(range(ours.size)).tolist()


def test_every_function_takes_them():
    assert [result.cost for result in islands.solve_many([COSTS, ROADS, COSTS.to_numpy()])] == [6, 10.5, 6]
    assert islands.run({}, problem=COSTS).cost == islands.run({"problem": COSTS}).cost == 6
    assert islands.lower_bound(COSTS) <= 6
    with pytest.raises(islands.InputError, match="for one, use solve"):
        islands.solve_many(COSTS)


def test_a_frame_is_refused_where_bare_points_get_a_warning(cli, tmp_path):
    failed = PLACES.assign(lat=[0, *PLACES.lat[1:]], lon=[0, *PLACES.lon[1:]])
    with pytest.raises(islands.InputError, match=r"row 0 .'A'.*failed geocode"):
        islands.solve(failed)
    problem = islands.Problem.from_points(failed[["lat", "lon"]].to_numpy(), metric="haversine")
    with pytest.warns(islands.InputWarning, match="failed geocode") as caught:
        result = islands.solve(problem, out=tmp_path / "run")
    assert result.warnings == list(result.instance.warnings) == [str(caught[0].message)]
    assert caught[0].filename == __file__
    assert json.loads((tmp_path / "run/result.json").read_text())["warnings"] == result.warnings
    assert cli("resume", "run", "--json").json["warnings"] == result.warnings
    with pytest.raises(islands.InputError, match=r"no city has the id.*failed geocode"):
        islands.load(problem, start="Z")


def test_times_as_numpy_and_pandas_and_networkx_hold_them():
    minutes = np.array([[0, 30, 50], [30, 0, 40], [50, 40, 0]])
    problem = islands.load(
        minutes.astype("timedelta64[m]").astype("timedelta64[ns]"), latest="12:00", start=1
    )
    assert (problem.matrix.tolist(), problem.cost_unit) == (minutes.tolist(), "minutes")
    stops = pd.DataFrame({"x": [0, 3, 3], "y": [0, 0, 4], "service": pd.to_timedelta([0, 15, 90], "m")})
    assert islands.load(stops, latest="18:00", speed=30).windows.service.tolist() == [0, 15, 90]
    graph = nx.from_numpy_array(minutes)
    nx.set_node_attributes(graph, {1: 35, 2: 200}, "latest")
    assert islands.load(graph, start=0).windows.latest.tolist() == [np.inf, 35, 200]


def test_zeros_in_a_matrix_from_python():
    adjacency = islands.Problem.from_matrix([[0, 4, 0, 2], [4, 0, 9, 0], [0, 9, 0, 3], [2, 0, 3, 0]])
    with pytest.warns(islands.InputWarning, match="--missing 0"):
        islands.solve_many([adjacency])
    with warnings.catch_warnings(action="error"):
        assert islands.solve(adjacency, missing=0).cost == 18
    assert adjacency.matrix[0, 2] == 0


def test_pandas_and_networkx_are_not_imported():
    code = "import islands, numpy, sys; islands.load(numpy.ones((4, 2)))\n"
    code += "print({'pandas', 'networkx'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
