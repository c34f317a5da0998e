"""Inputs of the kinds that trouble other solvers, through the whole command."""

import json
import shlex
from pathlib import Path

import pytest

CASES = [
    pytest.param(file.parent, case, id=case["about"])
    for file in sorted(Path(__file__).parent.glob("*/cases.json"))
    for case in json.loads(file.read_text(encoding="utf-8"))
]

# What the user means by each file that may be refused. The refusal must offer exactly that.
MEANT = {
    "legs.csv": "--columns from,to,km",
    "pairs-named.csv": "--columns from,to,km",
    "due.csv": "--columns cut,weld,paint",
    "sizes-1.txt": "--header",
    "corner-2.tsv": "--header",
    "counting-row.csv": "--no-header",
    "sights.csv": "--role 'Average visit time (h)=service'",
    "arrivals.csv": "--role min_arrival_hour=earliest --role max_arrival_hour=latest",
    "paths.csv": "--two-way",
    "whole-hours.csv": "--unit service_time=minutes",
    "minutes-speed.csv": "--unit Latest=minutes",
    "minus1.csv": "--missing -1",
    "minus1.atsp": "--missing -1",
    "zero.csv": "--missing 0",
    "hash.csv": "--no-comments",
    "google-routes-failed.json": "--accept failures",
}
CANNOT_BE_KEPT = "second-window.csv", "break.csv", "scale.tsp", "notype.vrp"


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_case(cli, monkeypatch, folder, case):
    monkeypatch.chdir(folder)
    outcome, file, codes = cli(*case["args"], "--json"), case["args"][1], case.get("exit", 0)
    codes = codes if isinstance(codes, list) else [codes]
    assert outcome.code in codes, outcome.stderr
    if outcome.code and 0 in codes and file not in CANNOT_BE_KEPT:
        assert MEANT[file] in outcome.refusal
        outcome = cli(*case["args"], *shlex.split(MEANT[file]), "--json")
        assert outcome.code == 0, outcome.stderr
    if outcome.code:
        assert all(word in outcome.stderr.lower() for word in case.get("says", [])), outcome.stderr
        return
    result, cost = outcome.json, case["cost"]
    assert result["cost"] == (cost if isinstance(cost, int) else pytest.approx(cost, rel=1e-7))
    if case["args"][0] == "evaluate":
        return
    tour = [str(city) for city in result["tour"]]
    assert len(set(tour)) == len(tour) == case.get("cities", len(tour))
    assert (tour[0], tour[-1]) == (case.get("first", tour[0]), case.get("last", tour[-1]))
    if "matrix" in case:
        legs = zip(tour, tour[1:] + tour[:1], strict=True)
        assert sum(case["matrix"][int(a) - 1][int(b) - 1] for a, b in legs) == pytest.approx(cost)
