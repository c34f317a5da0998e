"""Format an experiment's summary as tables of text, for the terminal, the HTML report and documents."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from islands.problem.description import listed

Cell = tuple[str, str]  # a value, and its confidence interval
NOTHING = "–"
METHOD = "± and (…) are 95% confidence intervals. Tests: Wilcoxon's, paired by seed, with Holm's correction."
_OF_TEXT = "variant", "crossover", "start", "local search", "replacement", "mutation", "problems"
_GO_WITHOUT_SAYING = ("mutation", "none"), ("problems", "all")


@dataclass(frozen=True)
class Table:
    problem: str | None  # `None` for all problems together
    title: str
    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    verdicts: list[str]

    @property
    def texts(self) -> list[list[str]]:
        """The headings, and then each row with its intervals written out."""
        return [self.headings, *([" ".join(filter(None, cell)) for cell in row] for row in self.rows)]

    @property
    def text_columns(self) -> list[bool]:
        return [heading in _OF_TEXT for heading in self.headings]

    @property
    def sentence(self) -> str:
        return f"{self.caption[:1].upper()}{self.caption[1:]}."


def all_tables(summary: Mapping[str, Any]) -> list[Table]:
    return [*setup_tables(summary), *summary_tables(summary), *rank_tables(summary)]


def setup_tables(summary: Mapping[str, Any]) -> list[Table]:
    """Return the table of what each variant's islands do. A summary from version 0.1 has none."""
    if not (setups := summary.get("setups")):
        return []
    columns = {
        "variant": [row["variant"] for row in setups],
        "crossover": [row["crossover"] for row in setups],
        "start": [row["init"] for row in setups],
        "local search": [row["local_search"] for row in setups],
        "replacement": [row["replacement"] for row in setups],
        "tours": list(map(_tours, setups)),
        "brood": [number(row["children"]) for row in setups],
        "mutation": [row["mutation"] for row in setups],
        "problems": [listed(row["problems"] or ["all"], 2) for row in setups],
    }
    columns = {
        name: cells for name, cells in columns.items() if (name, *set(cells)) not in _GO_WITHOUT_SAYING
    }
    rows = [[(cell, "") for cell in row] for row in zip(*columns.values(), strict=True)]
    return [Table(None, "Islands", "what each variant runs", list(columns), rows, [])]


def _tours(setup: Mapping[str, Any]) -> str:
    size = "auto" if setup["population"] is None else number(setup["population"])  # chosen during the run
    return f"{setup['count']} × {size}" if setup["count"] > 1 else size


def rank_tables(summary: Mapping[str, Any]) -> list[Table]:
    if not (test := summary.get("friedman")):
        return []
    figures = (
        f"χ² = {number(test['statistic'])}, df = {test['degrees_of_freedom']}, p = {number(test['p'], 2)}"
    )
    verdict = f"Friedman's test cannot tell the variants' ranks apart ({figures})."
    if test["significant"]:
        verdict = (
            f"Friedman's test finds that the variants' ranks differ ({figures}). By Nemenyi's test, two "
            f"variants differ if their mean ranks are {number(test['critical_difference'])} or more apart."
        )
    rows = [
        [(row["variant"], ""), (f"{row['mean_rank']:.2f}", ""), (str(row["firsts"]), "")]
        for row in summary["ranks"]
    ]
    caption = f"by mean cost on each of {test['problems']} problems, where 1 is the best"
    return [Table(None, "Mean ranks", caption, ["variant", "mean rank", "times first"], rows, [verdict])]


def summary_tables(summary: Mapping[str, Any]) -> list[Table]:
    rows: dict[str | None, list[dict[str, Cell]]] = {}
    for row in summary["summary"]:
        rows.setdefault(row["problem"], []).append(_cells(row))
    verdicts = {verdict["problem"]: verdict["lines"] for verdict in summary["verdicts"]}
    return [
        Table(
            problem,
            "All problems" if problem is None else problem,
            "their runs pooled" if problem is None else _caption(summary["problems"][problem]),
            list(cells[0]),
            [list(row.values()) for row in cells],
            verdicts[problem],
        )
        for problem, cells in rows.items()
    ]


def number(value: float | None, digits: int = 3) -> str:
    """Format a number with its whole part in full, and decimals up to `digits` significant digits."""
    if value is None:
        return NOTHING
    if isinstance(value, int):
        return f"{value:,}"
    if not 1e-5 <= abs(value) < 1e16:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def cost(value: float | None) -> str:
    return number(value, 8)


def _caption(yardstick: Mapping[str, Any]) -> str:
    if yardstick["reference"] is None:
        return "no run has given a tour"
    name = "optimum" if yardstick["is_optimum"] else "no known optimum; best found"
    target = "" if yardstick["target"] == yardstick["reference"] else f", target {cost(yardstick['target'])}"
    return f"{name} {cost(yardstick['reference'])}{target}"


def _cells(row: Mapping[str, Any]) -> dict[str, Cell]:
    cells = {
        "variant": (row["variant"], ""),
        "runs": (str(row["runs"]), f"({row['failed']} failed)" if row["failed"] else ""),
    }
    if row["problem"] is not None:
        mean = plus_minus(row, "mean", lambda value: number(value, 6))
        cells |= {"best": (cost(row["best"]), ""), "mean": mean, "std": (number(row["std"]), "")}
    low, high = (f"{100 * row[f'success_rate_{side}']:.0f}" for side in ("low", "high"))
    return cells | {
        "gap %": plus_minus(row, "gap"),
        "success %": (f"{100 * row['success_rate']:.0f}", f"({low}–{high})"),
        "s to target": _median(row, "seconds_to_target"),
        "seconds": (number(row["seconds"]), ""),
        "children": (number(row["children"], 1), ""),
    }


def plus_minus(row: Mapping[str, Any], key: str, written: Callable[[float | None], str] = number) -> Cell:
    high = row[f"{key}_high"]
    return written(row[key]), "" if high is None else f"±{number(high - row[key], 2)}"


def _median(row: Mapping[str, Any], key: str) -> Cell:
    low, high = row[f"{key}_low"], row[f"{key}_high"]
    if row[key] is None or low is None:
        return number(row[key], 2), ""
    return number(row[key], 2), f"({number(low, 2)}–{'∞' if high is None else number(high, 2)})"
