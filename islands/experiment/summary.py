"""Summary statistics of the runs, for each problem and over all problems."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from islands.experiment.design import Case, Design
from islands.experiment.statistics import censored_median, mean_interval, rate_interval
from islands.reporting.stored import ROUNDING, first_at_target

Record = dict[str, Any]  # a line of runs.jsonl
Records = Mapping[tuple[str, int], Record]
Row = dict[str, Any]

MEASURES = ("cost", "gap", "seconds", "cpu_seconds", "children", "epochs", "stop_reason", "bound")
RUN_COLUMNS = (
    *("problem", "variant", "seed", *MEASURES, "success", "seconds_to_target", "children_to_target"),
    *("status", "error", "workers", "host", "config"),
)


@dataclass(frozen=True)
class Yardstick:
    """The reference cost and the target that a problem's runs are measured against."""

    reference: float | None  # `None` until a run has ended
    is_optimum: bool
    target: float | None

    def gap(self, cost: float) -> float | None:
        if not self.reference:
            return None
        share = (cost - self.reference) / abs(self.reference)
        return 0.0 if abs(share) < ROUNDING else 100 * share


def yardsticks(design: Design, records: Records) -> dict[str, Yardstick]:
    by_problem: dict[str, list[Case]] = {}
    for case in design.cases:
        by_problem.setdefault(case.name, []).append(case)
    return {name: _yardstick(cases, design, records) for name, cases in by_problem.items()}


def _yardstick(cases: list[Case], design: Design, records: Records) -> Yardstick:
    runs = (records.get((case.key, seed), {}) for case in cases for seed in design.seeds)
    best = min((run["cost"] for run in runs if "cost" in run), default=None)
    optimum = cases[0].optimum
    reference = best if optimum is None else optimum
    stops = {case.config.stop.target for case in cases}
    has_own_gap = "target_gap" in design.definition.model_fields_set
    target = stops.pop() if len(stops) == 1 and not has_own_gap else None
    if target is None and reference is not None:
        target = reference + abs(reference) * design.definition.target_gap / 100
    return Yardstick(reference, optimum is not None, target)


def run_rows(design: Design, records: Records, against: Mapping[str, Yardstick]) -> list[Row]:
    """Return the rows of runs.csv, in the order of the experiment's file."""
    return [
        _run_row(case, number, record, against[case.name])
        for number, case in enumerate(design.cases, 1)
        for seed in design.seeds
        if (record := records.get((case.key, seed)))
    ]


def config_name(number: int) -> str:
    return f"configs/{number}.yaml"


def _run_row(case: Case, number: int, record: Record, yardstick: Yardstick) -> Row:
    met = first_at_target(record.get("trace", []), yardstick.target)
    row = {"problem": case.name, "variant": case.variant.name, "seed": record["seed"]}
    row |= {measure: record.get(measure) for measure in MEASURES}
    return (
        case.variant.swept
        | row
        | {
            "gap": yardstick.gap(record["cost"]) if "cost" in record else None,
            "success": int(met is not None),
            "seconds_to_target": met[0] if met else None,
            "children_to_target": met[1] if met else None,
            "status": record["status"],
            "error": record.get("error"),
            "workers": case.cores,
            "host": record.get("environment", {}).get("hardware", {}).get("host"),
            "config": config_name(number),
        }
    )


def summary_rows(rows: list[Row], problems: list[str], variants: list[str]) -> list[Row]:
    """Return a summary row for each problem and variant that has a run.

    With several problems, there are also rows with `problem: None` that pool them.
    """
    groups: dict[tuple[str | None, str], list[Row]] = {}
    for row in rows:
        for scope in {row["problem"], None}:
            groups.setdefault((scope, row["variant"]), []).append(row)
    return [
        _summary_row(scope, variant, groups[scope, variant])
        for scope in scopes_of(problems)
        for variant in variants
        if (scope, variant) in groups
    ]


def scopes_of(problems: list[str]) -> list[str | None]:
    """Return the problems, followed by `None` for all of them together if there are several."""
    return [*problems, None] if len(problems) > 1 else [*problems]


def _summary_row(problem: str | None, variant: str, runs: list[Row]) -> Row:
    def values(key: str) -> list[float]:
        return [run[key] for run in runs if run[key] is not None]

    costs = values("cost") if problem is not None else []  # costs of different problems cannot be pooled
    successes = sum(values("success"))  # a failed run counts as one that missed the target
    row: Row = {"problem": problem, "variant": variant, "runs": len(runs)}
    row["failed"] = sum(run["status"] != "ok" for run in runs)
    row |= {"best": min(costs, default=None), "worst": max(costs, default=None)}
    row["std"] = statistics.stdev(costs) if len(costs) > 1 else None
    row |= _mean("mean", costs) | _mean("gap", values("gap"))
    row |= _estimate("success_rate", successes / len(runs), rate_interval(int(successes), len(runs)))
    for key in ("seconds_to_target", "children_to_target"):
        row |= _estimate(key, *censored_median([run[key] for run in runs]))
    return row | _mean("seconds", values("seconds")) | _mean("children", values("children"))


def _mean(name: str, values: list[float]) -> Row:
    return _estimate(name, statistics.fmean(values) if values else None, mean_interval(values))


def _estimate(name: str, value: float | None, interval: tuple[float | None, float | None]) -> Row:
    return {name: value, f"{name}_low": interval[0], f"{name}_high": interval[1]}
