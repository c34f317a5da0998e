"""`islands.compare`, and what it returns."""

import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from islands.api.launch import with_keywords
from islands.api.option_types import File, RunOptions
from islands.compiled.warmup import ensure_compiled
from islands.errors import InputError
from islands.experiment.compare import ExperimentLog, cores_for, failures_line, run_experiment
from islands.experiment.definition import Definition
from islands.experiment.design import design_experiment
from islands.experiment.folder import ExperimentFolder
from islands.experiment.sources import expanded
from islands.planning.config.load import load_settings
from islands.reporting import documents, terminal
from islands.running.driver.observer import Observer


class CompareOptions(RunOptions, total=False):
    """The keys of an experiment. As options of `compare`, they override those of its file."""

    problems: Sequence[Any] | None
    """Files, globs, `problem` sections, or anything that `solve` takes."""
    seeds: int | Sequence[int] | None
    """How many seeds to run, or a list of them."""
    variants: Mapping[str, Mapping[str, Any] | None] | None
    """A name for each set of keys to override."""
    sweep: Mapping[str, Sequence[Any]] | None
    """A list of values for each dotted key. Every combination is run."""
    optima: File | None
    """A CSV file of the problems' known optima."""
    target_gap: float | str | None
    """A run succeeds if it ends within this many per cent of the optimum."""
    title: str | None
    """The heading of the report."""


class Comparison:
    """The outcome of an experiment. Each table is a list of dicts, so `pandas.DataFrame(table)` loads it.

    Printing it gives the summary as the command shows it, and a notebook shows the same as tables.
    """

    runs: list[dict[str, Any]]
    """A row for each run, with the columns of `runs.csv`."""
    summary: list[dict[str, Any]]
    """A row for each variant on each problem. Rows whose `problem` is `None` pool all the problems."""
    comparisons: list[dict[str, Any]]
    """A row for each paired test of two variants."""
    ranks: list[dict[str, Any]]
    """With three problems or more, each variant's `mean_rank`, with the best first."""
    friedman: dict[str, Any] | None
    """Friedman's test of those ranks: its `statistic`, its `p`, and Nemenyi's `critical_difference`."""
    folder: Path | None
    """Where the experiment is saved, if `out` was given."""

    def __init__(self, runs: list[dict[str, Any]], values: dict[str, Any], folder: Path | None) -> None:
        self.runs, self.summary, self.comparisons = runs, values["summary"], values["comparisons"]
        self.ranks, self.friedman, self.folder = values["ranks"], values["friedman"], folder
        self._values = values

    def to_json(self) -> dict[str, Any]:
        """Return what `summary.json` holds."""
        return self._values

    def to_markdown(self) -> str:
        """Return the summary as Markdown, as in `summary.md`."""
        return documents.markdown(self._values)

    def to_latex(self) -> str:
        """Return the summary as LaTeX tables, as in `summary.tex`."""
        return documents.latex(self._values)

    def __str__(self) -> str:
        return terminal.plain_text(self._values, 80)

    def __repr__(self) -> str:
        return f"<Comparison {self._values['name']}: {len(self.runs)} runs, {self._values['failed']} failed>"

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def compare(
    experiment: File | Mapping[str, Any],
    *,
    resume: bool = False,
    verbose: bool = False,
    **options: Unpack[CompareOptions],
) -> Comparison:
    """Run every variant on every problem with every seed, and test which variants differ.

    A run that fails is recorded and counts against its variant, and a `RuntimeWarning` tells of it. If the
    folder `out` cannot be written, the experiment stops with a `RunError`.

    Args:
        experiment: The path of an experiment's YAML file, or a dict with the same keys. In a dict, a
            crossover may be your own function, and a problem anything that `solve` takes.
        resume: Whether to keep the runs that the folder `out` already holds, and make only the others.
        verbose: Whether to log each run to standard error.
        **options: Keys that override the experiment's. `workers` is the number of cores in all.
    """
    file = os.fspath(experiment) if isinstance(experiment, str | os.PathLike) else "experiment"
    keys: dict[str, Any] = dict(options)
    keys |= {name: _from_here(keys[name]) for name in ("problems", "optima") if name in keys}
    settings = load_settings(experiment)
    # Their own keys are names and dotted keys, so they are replaced whole.
    whole = {name: value for name in ("variants", "sweep") if (value := keys.pop(name, None)) is not None}
    settings = replace(settings, values=settings.values | whole)
    design = design_experiment(with_keywords(settings, keys, Definition.model_fields), file)
    if resume and design.out is None:
        raise InputError("resume: needs out, the folder of the experiment to carry on")
    for warning in design.warnings:
        Observer().doubt(warning)

    def write(line: str) -> None:
        if verbose:
            print(line, file=sys.stderr, flush=True)

    cores = cores_for(design, write)
    with ExperimentFolder(design.out, resume, Observer().warn) as folder:
        ensure_compiled(write)
        runs, values = run_experiment(design, cores, folder, ExperimentLog(write, Observer().warn))
    if values["failed"]:
        warnings.warn(failures_line(values), RuntimeWarning, stacklevel=2)
    return Comparison(runs, values, design.out)


def _from_here(value: Any) -> Any:
    """Make an option's paths start from the caller's folder, and not from that of the experiment's file."""
    if isinstance(value, list | tuple):
        return list(map(_from_here, value))
    if isinstance(value, Mapping) and "file" in value:
        return {**value, "file": _from_here(value["file"])}
    if isinstance(value, str | os.PathLike):
        return str(Path(expanded(os.fspath(value))).absolute())
    return value
