"""Lists of from, to and cost."""

import json
from itertools import combinations, permutations

import numpy as np
import pytest

from islands.errors import InfeasibleError

NAMES = ("Stop 1 North", "007", "St Ives 2", "Ely")
COSTS = [[0, 1.5, 20, 3], [1.5, 0, 4, 50], [20, 4, 0, 6], [3, 50, 6, 0]]


def listing(header, row="{a},{b},{cost}", pairs=None, names=NAMES):
    pairs = combinations(range(4), 2) if pairs is None else pairs
    rows = [row.format(a=names[a], b=names[b], cost=COSTS[a][b], i=i) for i, (a, b) in enumerate(pairs)]
    return "\n".join([header] * bool(header) + rows) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        listing("from,to,distance"),
        listing("from,to,distance", pairs=permutations(range(4), 2)),
        listing("Origin,Destination,Time (min)", pairs=[(a, b) for a in range(4) for b in range(4)]),
        listing("Roads, March\n\nSource,Target,Weight") + "Total,,84.5\n",
        listing("Von;Nach;km", "{a};{b};{cost}").replace(".", ","),
        listing("city1\tcity2\tmiles", "{a}\t{b}\t{cost}"),
        listing("Place A,Place B,cost"),
        listing("Kalkış,Varış,Mesafe"),
        listing("to,from,km", "{b},{a},{cost}"),
        listing("id,from_node,to_node,lanes,length,road", "{i},{a},{b},2,{cost},A14"),
        listing(",u,v,key,length", "{i},{a},{b},0,{cost}"),
        listing("from,from_lat,from_lon,to,to_lat,to_lon,km", "{a},1.5,2.5,{b},3.5,4.5,{cost}"),
        listing("# from,to,km") + "# Ely,Hull,90\n",
        listing("from to km", '"{a}" "{b}" {cost}'),
        listing("length,v,u", "{cost},{b},{a}"),
        listing("from,to,road no,distance", "{a},{b},{i},{cost} km"),
        listing("u,v,lat_u,lon_u,lat_v,lon_v,distance_m", "{a},{b},1.5,2.5,3.5,4.5,{cost}"),
        listing(""),
        "4,6\n" + listing(""),
    ],
)
def test_the_same_roads_however_they_are_listed(load, text):
    problem = load(text)
    assert (problem.ids, problem.matrix.tolist(), problem.warnings) == (NAMES, COSTS, ())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (listing("from,to,km", names="1234"), {}),
        (listing("i,j,d", names="1234"), {}),
        (listing("", names="1234"), {"format": "edges"}),
        ("4 6\n" + listing("", "{a} {b} {cost}", names="1234"), {"format": "edges"}),
        (listing("", "{cost},{a},{b}", names="1234"), {"format": "edges", "columns": "2,3,1"}),
        (listing("from,to,min,km", "{a},{b},1,{cost}", names="1234"), {"columns": "from,to,km"}),
        (listing("from,to,min,km", "{a},{b},1,{cost}", names="1234"), {"weight": "km"}),
        (listing("from,to,km,minutes", "{a},{b},1,{cost}", names="1234"), {"weight": "duration"}),
    ],
)
def test_numbered_nodes(load, text, options):
    problem = load(text, **options)
    assert (problem.ids, problem.matrix.tolist()) == (tuple("1234"), COSTS)


def test_in_a_workbook_and_in_json(load, as_workbook):
    rows = [[NAMES[a], NAMES[b], COSTS[a][b]] for a, b in combinations(range(4), 2)]
    records = [dict(zip(("source", "target", "weight"), row, strict=True)) for row in rows]
    by_place = {a: dict(zip(NAMES, row, strict=True)) for a, row in zip(NAMES, COSTS, strict=True)}
    graph = {"directed": False, "nodes": [{"id": name} for name in NAMES], "links": records}
    for content in (
        as_workbook([["From", "To", "km"], *rows]),
        *map(json.dumps, (rows, records, by_place, graph)),
    ):
        assert load(content, "roads").matrix.tolist() == COSTS


RING = "from,to,km\nA,B,1\nB,C,2\nC,D,3\nD,A,4\n"
NO = np.inf


@pytest.mark.parametrize(
    ("text", "options", "into_a"),
    [
        (RING, {}, [0, 1, NO, 4]),
        ("from,to,km,two_way\nA,B,1,no\nB,C,2,yes\nC,D,3,no\nA,D,4,yes\n", {}, [0, NO, NO, 4]),
        (RING, {"one_way": True}, [0, NO, NO, 4]),
        (RING + "C,B,9\n", {"one_way": True}, [0, NO, NO, 4]),
        (RING + "C,B,2\nD,C,3\n", {}, [0, NO, NO, 4]),
        (RING + "A,D,9\n", {"one_way": False}, [0, 1, NO, 4]),
        ("from,to,km,oneway\nA,B,1,no\nB,C,2,\nC,D,3,yes\nA,D,4,-1\nA,C,5,True\n", {}, [0, 1, NO, 4]),
        (
            "from,to,km,direction\nA,B,1,one-way\nB,C,2,both\nC,D,3,One way\nA,D,4,two-way\n",
            {},
            [0, NO, NO, 4],
        ),
        (
            "source,target,cost,reverse_cost\nA,B,1,7\nB,C,2,2\nC,D,3,3\nD,A,4,-1\nA,C,5,-1\n",
            {},
            [0, 7, NO, 4],
        ),
    ],
)
def test_which_ways_a_road_goes(load, text, options, into_a):
    assert load(text, **options).matrix[:, 0].tolist() == into_a


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (listing("from,to,lanes"), "from, to and cost"),
        (listing("from,to", "{a},{b}", names="1234"), "from, to and cost"),
        (RING + "B,A,1\n", "--two-way if those go back too or --one-way"),
        (RING + "C,B,9\n", "--two-way if those go back too or --one-way"),
        (
            listing("from,to,km,minutes", "{a},{b},{cost},9"),
            "--columns from,to,km or --columns from,to,minutes",
        ),
        (RING + "A,C,far\n", "line 6, column 3: 'far' is not a number"),
        (RING + "A,C,#N/A\n", "line 6, column 3: '#N/A'"),
        (RING + "#N/A,C,5\n", "line 6, column 1: '#N/A'"),
        (RING + ",C,5\n", "line 6, column 1: '' names no place"),
        (RING + "A,C,1,5\n", "line 6: 4 cells"),
        ("A,B,n/a\nB,C,2\nC,D,3\nD,A,4\nB,D,1\n", "line 1"),
        ("4 7\n" + listing("", "{a} {b} {cost}", names="ABCD").replace("C D 6\n", ""), "size line"),
        (
            "job,start,end,duration\n" + "".join(f"j{i},{i},{2 * i + 1},{i + 1}\n" for i in range(6)),
            "nothing shows",
        ),
    ],
)
def test_doubtful_roads_are_refused(refusal, text, says):
    assert says in refusal(text)


def test_a_cost_under_an_unknown_heading(load):
    assert "'zeta'" in load(listing("from,to,zeta")).description
    assert load(listing("from,to,zeta"), weight="zeta").warnings == ()


def test_of_two_roads_between_one_pair_the_cheaper_counts(load):
    assert load(RING + "A,B,0.5\nB,C,7\n").matrix[1].tolist() == [0.5, 0, 2, NO]


def test_durations_and_missing_roads(load):
    problem = load("from,to,time\nA,B,1:25\nB,C,0:10\nC,D,2:00\nD,A,0:05\nA,C,-1\nA,A,-\n", missing=-1)
    assert problem.matrix[0].tolist() == [0, 85, NO, 5] and "minutes" in problem.description


def test_an_accent_in_either_form_is_one_place(load):
    assert load("from,to,km\nÉ,B,1\nB,C,2\nC,E\u0301,3\n").ids == ("É", "B", "C")


def test_a_long_sorted_list_without_headings(load):
    size = 150
    problem = load("".join(f"p{a},p{b},{a + b}\n" for a, b in combinations(range(size), 2)))
    assert problem.size == size and problem.matrix[149, 100] == 249


def test_a_dead_end_suggests_revisits(load, cli, saved):
    with pytest.raises(InfeasibleError, match=r"only one road leads to city E.*--revisit"):
        load(RING + "D,E,1\n")
    bow_tie = saved("from,to,km\nA,B,1\nB,C,1\nC,A,1\nC,D,1\nD,E,1\nE,C,1\n")
    outcome = cli("solve", bow_tie, "--json")
    assert outcome.code == 3 and "--revisit" in outcome.stderr
    assert cli("solve", bow_tie, "--revisit", "--json").json["cost"] == 6
