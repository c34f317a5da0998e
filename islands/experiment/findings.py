"""Collect an experiment's results so far, in the form that `summary.json` holds."""

import json
from typing import Any

from islands.experiment.comparisons import (
    compare_variants,
    rank_variants,
    seeds_needed,
    too_few_seeds,
    verdicts,
)
from islands.experiment.design import Design
from islands.experiment.stored_runs import earlier_versions
from islands.experiment.summary import Records, Row, run_rows, scopes_of, summary_rows, yardsticks
from islands.planning.setups import Setup
from islands.problem.description import listed
from islands.reporting.stored import EXPERIMENT_FORMAT

MOST_FAILURES = 20  # listed in the summary; runs.csv has them all


def findings(design: Design, records: Records) -> tuple[list[Row], dict[str, Any]]:
    """Return the rows of runs.csv, and the summary."""
    against = yardsticks(design, records)
    rows = run_rows(design, records, against)
    variants = design.variants
    ranks, friedman = rank_variants(rows, variants)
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
        "cases": {case.key: [case.name, case.variant.name] for case in design.cases}
        | {record["case"]: [record["problem"], record["variant"]] for record in records.values()},
        "version": design.version,
        "earlier_versions": earlier_versions(design, records),
        "summary": summary_rows(rows, list(against), variants),
        "comparisons": tests,
        "ranks": ranks,
        "friedman": friedman,
        "setups": setup_rows(design),
        "verdicts": [{"problem": scope, "lines": verdicts(own, variants)} for scope, own in by_scope.items()],
        "notes": [*_notes(design, rows), *_notes_on_versions(design, records)],
        "failures": [
            {key: row[key] for key in ("problem", "variant", "seed", "error")}
            for row in failures[:MOST_FAILURES]
        ],
        "machines": [json.loads(machine) for machine in sorted(machines)],
    }


def setup_rows(design: Design) -> list[Row]:
    """Return a row for each kind of island of each variant. It lists its problems, unless it has them all."""
    problems: dict[tuple[str, Setup], list[str]] = {}
    for case in design.cases:
        for setup in case.setups:
            problems.setdefault((case.variant.name, setup), []).append(case.name)
    places = {name: place for place, name in enumerate(design.variants)}
    return [
        {"variant": variant, **vars(setup), "problems": names if len(names) < len(design.problems) else None}
        for (variant, setup), names in sorted(problems.items(), key=lambda item: places[item[0][0]])
    ]


def notes_before_running(design: Design) -> list[str]:
    """Say what would keep the experiment from answering its question."""
    notes = too_few_seeds(len(design.seeds), seeds_needed(design.variants, design.problems))
    crossovers = {tuple(setup.crossover for setup in case.setups) for case in design.cases if case.setups}
    is_hidden = any(
        island.local_search is None and case.setups for case in design.cases for island in case.config.islands
    )
    if is_hidden and len(crossovers) > 1:
        notes.append(
            "By default, islands have greedy starts and a local search, which can hide how their crossovers "
            "differ. To compare the crossovers alone, set `preset: published`."
        )
    return notes


def _notes_on_versions(design: Design, records: Records) -> list[str]:
    versions = {each for seeds in earlier_versions(design, records).values() for each in seeds.values()}
    if not versions:
        return []
    note = f"Some seeds were run by islands {listed(sorted(versions), 3)}, for all variants alike."
    with_own_code = {case.key for case in design.cases if case.user_code}
    if any(key in with_own_code and "code" not in record for (key, _), record in records.items()):
        note += " Those runs did not record your own code: if it has changed since, use a new folder."
    return [note]


def _notes(design: Design, rows: list[Row]) -> list[str]:
    notes = notes_before_running(design)
    if beaten := dict.fromkeys(row["problem"] for row in rows if (row["gap"] or 0) < 0):
        notes.append(
            f"Runs beat the given optimum of {', '.join(beaten)}. Check it and the problem's options."
        )
    if design.definition.optima and (
        unknown := dict.fromkeys(case.name for case in design.cases if case.optimum is None)
    ):
        notes.append(f"{design.definition.optima} has no optimum for {', '.join(unknown)}.")
    return notes
