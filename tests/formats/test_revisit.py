"""Road networks, on which a place may be passed again."""

import json
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

import islands
from islands.problem.contraction import contracted
from islands.problem.network import Network
from islands.problem.roads import Roads, cheapest_roads, joined

VALLEY = "from,to,km\nDepot,Mill,4\nMill,Farm,3\nMill,Quay,2\nQuay,Depot,5\nFarm,Top Hut,1.5\n"


def random_graph(seed, size):
    rng = np.random.default_rng(seed)
    graph = nx.DiGraph() if seed % 2 else nx.Graph()
    for node in range(1, size):
        other = int(rng.integers(node))
        graph.add_edge(node, other, weight=int(rng.integers(0, 30)) / 10)
        graph.add_edge(other, node, weight=int(rng.integers(0, 30)) / 10)
    for a, b in rng.integers(size, size=(size // 3, 2)).tolist():
        graph.add_edge(a, b, weight=int(rng.integers(1, 30)) / 10)
    return graph


@pytest.mark.parametrize("seed", range(24))
def test_against_brute_force(seed):
    graph, rng = random_graph(seed, 14), np.random.default_rng(seed)
    stops, is_open = rng.choice(14, seed % 6 + 1, replace=False).tolist(), seed % 4 > 1
    result = islands.solve(graph, revisit=True, stops=stops, start=stops[0], open=is_open, missing="none")
    way = dict(nx.all_pairs_dijkstra_path_length(graph))
    tours = ([stops[0], *rest, *stops[: 1 - is_open]] for rest in permutations(stops[1:]))
    best = min(sum(way[a][b] for a, b in pairwise(tour)) for tour in tours)
    assert result.cost == pytest.approx(best) and sorted(result.tour) == sorted(stops)
    assert sum(graph[a][b]["weight"] for a, b in pairwise(result.walk)) == pytest.approx(best)
    assert (result.walk[0], result.walk[-1]) == (stops[0], result.tour[-1] if is_open else stops[0])
    steps = iter(result.walk)
    assert all(stop in steps for stop in result.tour)
    assert graph.is_directed() or not result.instance.directed


@pytest.mark.parametrize("seed", range(12))
def test_contraction_keeps_every_shortest_way(seed):
    rng, size = np.random.default_rng(seed), 600
    tails = rng.integers(size, size=size * (1 + seed % 3))
    roads = Roads(
        tails, (tails + rng.integers(1, 25, len(tails))) % size, rng.integers(0, 4, len(tails)) * 1.0
    )
    roads = cheapest_roads(joined(roads, roads.turned().chosen(rng.random(len(tails)) < 0.8)), size)
    stops = rng.choice(size, 40, replace=False)
    fewer, nodes, renumbered = contracted(roads, size, stops)
    assert nodes < size * 0.8
    expected = Network(range(size), roads, stops).costs_between_stops()
    assert np.array_equal(Network(range(nodes), fewer, renumbered).costs_between_stops(), expected)


def test_a_dead_end_means_coming_back(cli, saved, tmp_path):
    valley = saved(VALLEY)
    outcome = cli("solve", valley, "--revisit", "--start", "Depot", "--out", "run")
    assert "Mill > Farm > Top Hut > Farm > Mill" in outcome.stdout
    result = json.loads((tmp_path / "run/result.json").read_text())
    assert (result["cost"], len(result["tour"]), len(result["walk"])) == (20, 5, 8)
    assert cli("evaluate", valley, "run", "--revisit", "--json").json["walk"] == result["walk"]
    valley.unlink()
    assert islands.resume("run").walk == result["walk"]


@pytest.mark.parametrize(
    "content",
    [
        "Top Hut\nQuay\n",
        "\ufeffstop\r\n# Monday\r\nTop Hut\r\n\r\nQuay\r\nQuay\r\n",
        "Top Hut,Quay",
        '"Top Hut" Quay',
        "Monday's round;\nparcels;Node ID\n3;Top Hut\n1;Quay\n",
        "Top Hut,3\nQuay,1\nTotal,4\n",
        '["Top Hut", "Quay"]',
    ],
)
def test_stops_however_they_are_listed(load, saved, content):
    problem = load(VALLEY, revisit=True, stops=saved(content, "stops.txt"), start="Depot")
    assert (problem.ids, problem.cost([0, 1, 2])) == (("Top Hut", "Quay", "Depot"), 20)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("Quai\nMill\nFarm\n", "line 1: no city has the id 'Quai'; did you mean 'Quay'"),
        ("name,parcels\nMill,1\nFram,2\n", "line 3: no city has the id 'Fram'"),
        ("Mill,Farm\nQuay,Fram\nDepot,Quai\n", None),
        ("stop\n", "stop"),
    ],
)
def test_no_stop_is_dropped(cli, saved, content, says):
    message = cli("solve", saved(VALLEY), "--revisit", "--stops", saved(content, "stops.txt")).refusal
    assert "stops.txt" in message and (says or "") in message


def test_stops_beside_a_configuration(saved, tmp_path):
    saved(VALLEY), saved("Farm\nQuay\n", "stops.txt")
    config = saved("problem: {file: input.csv, revisit: true, stops: stops.txt}", "run.yaml")
    first = islands.run(config, out=tmp_path / "run")
    assert (
        first.cost
        == islands.run(tmp_path / "run/config.yaml").cost
        == islands.run(first.config, out=tmp_path / "b").cost
        == 10
    )


def test_constraints_and_matrices(load, saved):
    assert islands.solve(saved(VALLEY), revisit=True, forbid=["Quay,Mill"], start="Depot").cost == 27
    loaded = islands.load(saved(VALLEY), revisit=True, start="Depot")
    assert islands.solve(loaded).cost == islands.solve(loaded, revisit=True).cost == 20
    assert islands.solve(loaded, stops=["Depot", "Farm"]).walk == ["Depot", "Mill", "Farm", "Mill", "Depot"]
    far = islands.Problem.from_matrix([[0, 1, 50], [1, 0, 1], [50, 1, 0]])
    assert (islands.solve(far).walk, islands.solve(far, revisit=True, start=0).walk) == (
        None,
        [0, 1, 2, 1, 0],
    )


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        (VALLEY, {"stops": ["Mill"]}, "--stops needs --revisit"),
        (VALLEY, {"revisit": True, "stops": []}, "empty"),
        (VALLEY + "Mill,Hill,-1\n", {"revisit": True}, "--missing -1"),
        ("x,y\n1,2\n3,4\n", {"revisit": True}, "needs a list of roads or a matrix"),
        ("from,to,km\n" + "".join(f"{i},{i + 1},1\n" for i in range(20_001)), {}, "--revisit and --stops"),
        ("from,to,km\n" + "".join(f"{i},{i + 1},1\n" for i in range(20_001)), {"revisit": True}, "limit"),
    ],
    ids=range(6),
)
def test_bad_input(refusal, text, options, says):
    assert says in refusal(text, **options)


def test_a_stop_that_cannot_be_reached(load):
    with pytest.raises(islands.InfeasibleError, match="Isle") as caught:
        load(VALLEY + "Isle,Pier,1\n", revisit=True, stops=["Depot", "Mill", "Isle"])
    assert "--revisit" not in str(caught.value)
