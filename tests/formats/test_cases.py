"""Inputs of the kinds that trouble other solvers, through the whole command."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=[case["about"] for case in CASES])
def test_case(cli, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    outcome = cli(*case["args"], "--json")
    assert outcome.code == case.get("exit", 0), outcome.stderr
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
