"""Inputs of the kinds that trouble other solvers, through the whole command."""

import json
import re
from pathlib import Path

import pytest

CASES = [
    pytest.param(file.parent, case, id=case["about"])
    for file in sorted(Path(__file__).parent.glob("*/cases.json"))
    for case in json.loads(file.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_case(cli, monkeypatch, folder, case):
    monkeypatch.chdir(folder)
    outcome = cli(*case["args"], "--json")
    if outcome.code == 2 and isinstance(case.get("exit"), list):
        # A refusal is allowed, but the first option that it names must then give the right answer.
        option = re.search(r"--columns \S+|--header", outcome.refusal)
        outcome = cli(*case["args"], *option[0].split(), "--json")
    assert outcome.code == (0 if isinstance(case.get("exit"), list) else case.get("exit", 0)), outcome.stderr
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
