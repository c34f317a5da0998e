"""Damaged files give a problem or an InputError. FUZZ_ROUNDS and FUZZ_SEED make a longer or another run."""

import gzip
import io
import json
import os
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from islands.errors import InfeasibleError, InputError
from islands.formats.load import load_problem
from islands.formats.outputs import extra_files
from islands.formats.spec import ProblemSpec
from islands.formats.tours import read_tour, tour_text
from islands.running.storage.problem_state import problem_from_state, problem_state
from tests.formats.test_routing_replies import REPLIES
from tests.formats.test_waypoints import FILES

CASES, LAYOUTS = Path(__file__).parent / "cases", Path(__file__).parent / "layouts"
ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 6000)), int(os.environ.get("FUZZ_SEED", 1))
WORDS = "nan inf -inf 1e999 1e-320 -1 0 null true [] {} EOF TYPE: DIMENSION: TOUR_SECTION FIXED_EDGES_SECTION"
PIECES = [
    word.encode() for word in [*WORDS.split(), *'\n\r\t \0",;.#-=:[]{}°²٣\xa0\ufeff\x0c\x85', "9" * 5000]
]
PIECES += [
    b"\xff",
    b"\\ud800",
    b",,,,",
    b"\n\n",
    b"lat",
    b"id,",
    b"sep=;\n",
    b"Total",
    b"1:25",
    b"&a;",
    b"<",
    b"#N/A",
]
OPTIONS = [
    *({"format": name} for name in ("tsplib", "points", "matrix", "edges", "flowshop")),
    *({"metric": name} for name in ("haversine", "manhattan")),
    *({"header": value} for value in (True, False)),
    {"columns": "2,3"},
    {"columns": "x,y"},
    {"id_column": 1},
    {"id_column": "none"},
    {"decimal": ","},
    {"separator": "space"},
    {"encoding": "utf-16"},
    {"end": 2},
    *({"missing": value} for value in (0, -1, "x", "none")),
    *({key: value} for key in ("one_way", "comments") for value in (True, False)),
    {"revisit": True},
    {"revisit": True, "stops": [1, 2]},
    {"weight": "distance"},
    {"rows": "machines"},
    {"columns": "1,2,3"},
    {"columns": "2"},
]


def samples():
    found = [path.read_bytes() for path in sorted(CASES.iterdir()) if path.suffix in (".csv", ".tsp", ".txt")]
    found += [path.read_bytes() for path in sorted(LAYOUTS.iterdir()) if path.name != "cases.json"]
    found += [json.dumps(reply).encode() for reply in REPLIES]
    found += [content if isinstance(content, bytes) else content.encode() for content in FILES]
    found += [b"A\n3,B\n4,5,C\n6,7,8,D\n", b"from,to,time,oneway\nA,B,1:25,no\nB,C,0:10,-1\nC,A,2:00,no\n"]
    found.append(b"LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n1,30,0,N,2,15,0,W\n3,29,60,S,4,45,0,E\nTotal,,\n")
    point = {
        "type": "Feature",
        "properties": {"name": "a"},
        "geometry": {"type": "Point", "coordinates": [1, 2]},
    }
    found.append(json.dumps({"type": "FeatureCollection", "features": [point]}).encode())
    found.append(b"[[1, 2], [3, 4], [5, 6]]")
    found.append(b"# x y\n1 2\n3 4\n5 6\n")
    found.append(
        b"DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\nFIXED_EDGES:\n1 2"
    )
    found.append(gzip.compress(found[0], mtime=0))
    array, sheet, book = io.BytesIO(), io.BytesIO(), openpyxl.Workbook()
    np.save(array, np.ones((4, 4)))
    book.active.append([1, 2])
    book.save(sheet)
    return [*found, array.getvalue(), sheet.getvalue()]


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), rng.randbytes(1), content[at // 2 : at]]
        )
        content = content[:at] + piece + content[at + rng.choice([0, 0, 1, 1, 3, 20, 10_000]) :]
    return content


@pytest.mark.filterwarnings("error")
def test_problems(saved):
    rng, originals, read = random.Random(SEED), samples(), 0
    for _ in range(ROUNDS):
        content, options = damaged(rng.choice(originals), rng), rng.choice([{}, rng.choice(OPTIONS)])
        try:
            problem = load_problem(ProblemSpec(file=saved(content), **options))
        except (InputError, InfeasibleError) as error:
            assert "input.csv" in str(error) and "\n" not in str(error), content
            continue
        except Exception as error:
            error.add_note(f"{content[:600]!r} with {options}")
            raise
        read += 1
        order = np.arange(problem.size)
        assert not np.isnan(float(problem.cost(order))), content
        assert problem_from_state(problem_state(problem)).description == problem.description
        if problem.is_feasible(order):
            assert all(extra_files(problem, order).values()) and tour_text(problem, order)
            assert problem.network is None or len(problem.walk(order)) >= problem.size
    assert read > ROUNDS / 20


def reshaped(value, rng):
    """Return JSON with one part removed, or replaced by another kind of value."""
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.1:
        return rng.choice(
            [None, True, -1, 0, 10**400, 1e308, "", "a", [], {}, [[]], [None], {"a": {}}, [value]]
        )
    value, key = value.copy(), rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.15:
        del value[key]
    else:
        value[key] = reshaped(value[key], rng)
    return value


@pytest.mark.filterwarnings("error")
def test_json_of_the_wrong_shape(saved):
    rng, originals, read = random.Random(SEED), list(REPLIES), 0
    for content in FILES:
        with suppress(ValueError):
            originals.append(json.loads(content))
    for _ in range(ROUNDS // 2):
        content = json.dumps(reshaped(rng.choice(originals), rng))
        try:
            read += bool(load_problem(ProblemSpec(file=saved(content))).description)
        except (InputError, InfeasibleError) as error:
            assert "input.csv" in str(error) and "\n" not in str(error), content
        except Exception as error:
            error.add_note(content)
            raise
    assert read > ROUNDS / 20


def test_stops(saved):
    rng, read = random.Random(SEED), 0
    originals = [b"Alder\nElm\nDock\n", b"name,parcels\nAlder,1\nElm,2\n", b'["Alder", "Elm"]', b"Alder Elm"]
    for _ in range(ROUNDS // 10):
        stops = saved(damaged(rng.choice(originals), rng))
        with suppress(InputError):
            read += (
                load_problem(ProblemSpec(file=LAYOUTS / "roads-1.csv", revisit=True, stops=stops)).size <= 3
            )
    assert read


def test_tours(saved):
    rng, problem = random.Random(SEED), load_problem(ProblemSpec(file=CASES / "plain.tsp"))
    originals = [
        (CASES / "given.tour").read_bytes(),
        b'{"tour": [1, 2, 3, 4, 5, 6, 7, 8]}',
        b"1 2 3 4\n5,6,7,8",
        b"8\n0 1 2 3 4 5 6 7\n",
        b"8 8\n" + b"".join(b"%d %d 9\n" % (i, (i + 1) % 8) for i in range(8)),
    ]
    originals.append(b"stop,id,leg,total\n" + b"".join(b"%d,%d,0,0\n" % (i, i) for i in range(1, 9)))
    assert all(sorted(read_tour(saved(whole), problem)) == list(range(8)) for whole in originals)
    for _ in range(ROUNDS // 3):
        with suppress(InputError):
            assert sorted(read_tour(saved(damaged(rng.choice(originals), rng)), problem)) == list(range(8))
