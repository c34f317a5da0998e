"""The report of an experiment."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from islands.reporting import curves, stored
from islands.reporting.page import chart, render
from islands.reporting.style import PALETTE
from islands.reporting.tables import Table, rank_tables, setup_tables, summary_tables

MOST_CHARTED_PROBLEMS = 6
MOST_CHARTED_RUNS = 300  # per variant, in one chart
MOST_ROWS = 2000  # the limit on summary rows, and separately on test rows
MOST_CONFIG_CHARACTERS = 50_000

Record = dict[str, Any]
Runs = dict[str, list[tuple[Record, Mapping[str, Any]]]]  # by variant, each with its problem's yardstick


def experiment_page(folder: Path) -> str:
    experiment = stored.read_object(folder / stored.EXPERIMENT, stored.EXPERIMENT_FORMAT)
    summary = stored.read_object(folder / stored.SUMMARY, stored.EXPERIMENT_FORMAT)
    runs = _runs_by_problem(folder, summary)
    tables = sorted(summary_tables(summary), key=lambda table: table.problem is not None)
    shown = tables[: max(1, MOST_ROWS // len(summary["variants"]))]
    charted = _charted_variants(summary, tables)
    sections = []
    for index, table in enumerate(shown):
        tests = [test for test in summary["comparisons"] if test["problem"] == table.problem]
        charts = _charts(runs[table.problem], charted, index == 0) if index <= MOST_CHARTED_PROBLEMS else []
        sections.append({"table": table, "tests": tests[: MOST_ROWS // len(shown)], "charts": charts})
    config = yaml.safe_dump(experiment["definition"], sort_keys=False, allow_unicode=True)
    return render(
        "experiment.html",
        summary=summary,
        overviews=[*setup_tables(summary), *rank_tables(summary)],
        sections=sections,
        most_rows=MOST_ROWS,
        left_out=len(tables) - len(shown),
        charted=charted,
        config=config[:MOST_CONFIG_CHARACTERS],
    )


def _runs_by_problem(folder: Path, summary: Mapping[str, Any]) -> dict[str | None, Runs]:
    """Group the runs by problem and variant, with all problems together under `None`."""
    runs: dict[str | None, Runs] = {problem: {} for problem in (None, *summary["problems"])}
    for record in stored.counted_runs(folder, summary):
        problem, variant = summary["cases"][record["case"]]
        for scope in (problem, None):
            runs[scope].setdefault(variant, []).append((record, summary["problems"][problem]))
    return runs


def _charted_variants(summary: Mapping[str, Any], tables: list[Table]) -> list[str]:
    """Choose the variants with the lowest mean gap, up to the number of colours."""
    scope = tables[0].problem if tables else None
    gaps = {row["variant"]: row["gap"] for row in summary["summary"] if row["problem"] == scope}
    ranked = sorted(summary["variants"], key=lambda name: np.inf if gaps.get(name) is None else gaps[name])
    return [variant for variant in summary["variants"] if variant in ranked[: len(PALETTE)]]


def _charts(runs: Runs, variants: list[str], is_first: bool) -> list[tuple[str, str]]:
    """Draw a section's charts against seconds.

    The first section also has charts against children made, which other load on the machine cannot distort.
    """
    chosen = {
        index: runs[name][:: len(runs[name]) // (MOST_CHARTED_RUNS + 1) + 1]
        for index, name in enumerate(variants)
        if name in runs
    }
    charts = _charts_against(chosen, 0, "seconds")
    made_children = any(record.get("children") for own in chosen.values() for record, _ in own)
    if made_children and is_first:
        charts += _charts_against(chosen, 1, "children")
    return charts


def _charts_against(
    runs: Mapping[int, list[tuple[Record, Mapping[str, Any]]]], column: int, unit: str
) -> list[tuple[str, str]]:
    traces = {
        index: [
            _gaps(record, yardstick, column) for record, yardstick in own if _is_measured(record, yardstick)
        ]
        for index, own in runs.items()
    }
    if not (traces := {index: own for index, own in traces.items() if own}):
        return []
    times = {index: [_time_to_target(*run, column) for run in own] for index, own in runs.items()}
    last = max(record.get(unit) or 0 for own in runs.values() for record, _ in own)
    y = "gap, %" if all(yardstick["reference"] for own in runs.values() for _, yardstick in own) else "gap"
    bands, target = f"Convergence, by {unit}", f"Time to target, in {unit}"
    return [
        (bands, chart(lambda ax: curves.draw_bands(ax, traces, unit, y), bands)),
        (target, chart(lambda ax: curves.draw_time_to_target(ax, times, last, unit), target)),
    ]


def _is_measured(record: Record, yardstick: Mapping[str, Any]) -> bool:
    """Return whether a run has a trace, and its problem a reference cost.

    The reference can be missing because the summary of a running experiment lags behind its journal.
    """
    return "trace" in record and yardstick["reference"] is not None


def _gaps(record: Record, yardstick: Mapping[str, Any], column: int) -> np.ndarray:
    """Return a run's rows of (effort, gap). The last is at the run's end, so that its band reaches there."""
    end = [record["seconds"], record["children"], record["cost"]]
    trace, reference = np.array([*record["trace"], end], float), yardstick["reference"]
    gaps = curves.per_cent_above(trace[:, 2], reference) if reference else trace[:, 2]
    return np.column_stack([trace[:, column], gaps])


def _time_to_target(record: Record, yardstick: Mapping[str, Any], column: int) -> float | None:
    point = stored.first_at_target(record.get("trace", []), yardstick["target"])
    return point[column] if point else None
