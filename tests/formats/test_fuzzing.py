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
from islands.storage.problem_state import problem_from_state, problem_state

CASES = Path(__file__).parent / "cases"
ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 2500)), int(os.environ.get("FUZZ_SEED", 1))
WORDS = "nan inf -inf 1e999 1e-320 -1 0 null true [] {} EOF TYPE: DIMENSION: TOUR_SECTION FIXED_EDGES_SECTION"
PIECES = [
    word.encode() for word in [*WORDS.split(), *'\n\r\t \0",;.#-=:[]{}°²٣\xa0\ufeff\x0c\x85', "9" * 5000]
]
PIECES += [b"\xff", b"\\ud800", b",,,,", b"\n\n", b"lat", b"id,", b"sep=;\n"]
OPTIONS = [
    *({"format": name} for name in ("tsplib", "points", "matrix")),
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
]


def samples():
    found = [path.read_bytes() for path in sorted(CASES.iterdir()) if path.suffix in (".csv", ".tsp", ".txt")]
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
    assert read > ROUNDS / 20


def test_tours(saved):
    rng, problem = random.Random(SEED), load_problem(ProblemSpec(file=CASES / "plain.tsp"))
    originals = [
        (CASES / "given.tour").read_bytes(),
        b'{"tour": [1, 2, 3, 4, 5, 6, 7, 8]}',
        b"1 2 3 4\n5,6,7,8",
    ]
    originals.append(b"stop,id,leg,total\n" + b"".join(b"%d,%d,0,0\n" % (i, i) for i in range(1, 9)))
    for _ in range(ROUNDS // 3):
        with suppress(InputError):
            assert sorted(read_tour(saved(damaged(rng.choice(originals), rng)), problem)) == list(range(8))
