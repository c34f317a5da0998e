"""Collect an experiment's results so far, in the form that `summary.json` holds."""

import json
from typing import Any

from islands.experiment.comparisons import compare_variants, verdicts
from islands.experiment.design import Design
from islands.experiment.statistics import pairs_needed
from islands.experiment.summary import Records, Row, run_rows, scopes_of, summary_rows, yardsticks
from islands.reporting.stored import EXPERIMENT_FORMAT

MOST_FAILURES = 20  # listed in the summary; runs.csv has them all


def findings(design: Design, records: Records) -> tuple[list[Row], dict[str, Any]]:
    """Return the rows of runs.csv, and the summary."""
    against = yardsticks(design, records)
    rows = run_rows(design, records, against)
    variants = list(dict.fromkeys(case.variant.name for case in design.cases))
    tests = compare_variants(rows, against, variants)
    failures = [row for row in rows if row["status"] != "ok"]
    machines = {json.dumps(record["environment"]) for record in records.values() if "environment" in record}
    by_scope: dict[str | None, list[Row]] = {scope: [] for scope in scopes_of(list(against))}
    for test in tests:
        by_scope[test["problem"]].append(test)
    return rows, {
        "format": EXPERIMENT_FORMAT,
        "name": design.name,
        "title": design.definition.title,
        "planned": len(design.trials),
        "finished": len(rows),
        "failed": len(failures),
        "problems": {name: vars(yardstick) for name, yardstick in against.items()},
        "variants": variants,
        "seeds": design.seeds,
        "cases": {case.key: [case.name, case.variant.name] for case in design.cases},
        "summary": summary_rows(rows, list(against), variants),
        "comparisons": tests,
        "verdicts": [{"problem": scope, "lines": verdicts(own, variants)} for scope, own in by_scope.items()],
        "notes": _notes(design, rows, tests),
        "failures": [
            {key: row[key] for key in ("problem", "variant", "seed", "error")}
            for row in failures[:MOST_FAILURES]
        ],
        "machines": [json.loads(machine) for machine in sorted(machines)],
    }


def _notes(design: Design, rows: list[Row], tests: list[Row]) -> list[str]:
    notes = []
    if tests and len(design.seeds) < (needed := pairs_needed(len(tests))):
        notes.append(
            f"With {len(design.seeds)} seeds, even a variant that wins every time on a problem may not be "
            f"found better there. That takes {needed} seeds."
        )
    if beaten := dict.fromkeys(row["problem"] for row in rows if (row["gap"] or 0) < 0):
        notes.append(
            f"Runs beat the given optimum of {', '.join(beaten)}. Check it and the problem's options."
        )
    if design.definition.optima and (
        unknown := dict.fromkeys(case.name for case in design.cases if case.optimum is None)
    ):
        notes.append(f"{design.definition.optima} has no optimum for {', '.join(unknown)}.")
    return notes
