"""The functions of the `islands` package."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from pydantic import BaseModel

from islands.api.launch import Launch, listed_tours, read_problem, with_keywords
from islands.api.log import Log
from islands.api.option_types import (
    Duration,
    File,
    LoadOptions,
    ResumeOptions,
    RunOptions,
    SearchOptions,
    Tour,
)
from islands.errors import InputError
from islands.formats.load import load_problem
from islands.planning.config.load import load_settings
from islands.planning.config.schema import Config
from islands.planning.config.settings import Settings
from islands.problem.problem import Problem
from islands.running.driver.observer import Callback, Observer
from islands.running.driver.result import Result

Input = Any
"""A `File`, a `Problem`, or an object of a library that need not be installed."""


def solve(
    problem: Input,
    *,
    callback: Callback | None = None,
    verbose: bool = False,
    resume: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Search for the best tour, with islands and sizes chosen from the problem.

    With no option that says when to stop, the search ends when it has converged.

    Args:
        problem: A file's path, a `Problem`, a NumPy array, a DataFrame, a graph or a `tsplib95` problem.
        callback: Called with a `Progress` after each epoch. It stops the run by returning `True`.
        verbose: Whether to log to standard error.
        resume: Whether to carry on the run in the folder `out`, if there is one.
        **options: Rules for the problem (`start`, `before`, ...), when to stop (`time_limit`, ...), how to
            search (`seed`, `islands`, ...) and where to save (`out`).

    Raises:
        InputError: The problem or an option is bad.
        InfeasibleError: No tour that keeps the rules was found.
        RunError: The run could not go on, as when your own function fails, or it could not be saved.
    """
    return run({}, problem=_required(problem), callback=callback, verbose=verbose, resume=resume, **options)


def merge(
    problem: Input,
    tours: Iterable[Tour],
    *,
    callback: Callback | None = None,
    verbose: bool = False,
    resume: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Make the best tour that can be made of several. It is never longer than any of them.

    Where the tours differ, the problem is solved again. Then so are a few small parts of the map, in case
    all the tours have the same fault there.

    Args:
        problem: As for `solve`.
        tours: Each is an earlier result, a list of ids, a tour file or a run folder.
        callback: Called with a `Progress` after each epoch. It stops the run by returning `True`.
        verbose: Whether to log to standard error.
        resume: Whether to carry on the run in the folder `out`, if there is one.
        **options: Those of `solve`.
    """
    for name in {"method", "initial_tour", "initial_tours"} & options.keys():
        raise InputError(f"{name}: is not an option of merge; use solve")
    options |= {"method": "merge", "initial_tours": tours}
    return solve(problem, callback=callback, verbose=verbose, resume=resume, **options)


def solve_many(problems: Iterable[Input], **options: Unpack[SearchOptions]) -> list[Result]:
    """Solve many problems side by side, on the cores or on a Ray cluster, and return the results in order.

    If any fails, the others are still solved. The first error is then raised, and its `results` is the whole
    list, with `None` for each failure.

    Args:
        problems: Each as for `solve`. All are read and checked before any is solved.
        **options: Those of `solve`, but for `out`. They apply to each problem, so `time_limit` is for one.
            `workers` is the number of cores in all.
    """
    from islands.api.batch import solve_all

    is_frame_or_graph = hasattr(problems, "columns") or hasattr(problems, "edges")
    if is_frame_or_graph or isinstance(problems, str | os.PathLike) or not isinstance(problems, Iterable):
        raise InputError(f"problems: expected a list, not {type(problems).__name__}; for one, use solve")
    for name in {"callback", "verbose", "resume", "out"} & options.keys():
        raise InputError(f"{name}: is for a single run; use solve")
    settings = with_keywords(Settings(), options)
    config, loaded = settings.updated({"problem.file": None}).config(), []
    for number, problem in enumerate(problems):
        try:
            if isinstance(problem, str | os.PathLike):
                own = settings.updated({"problem.file": problem})
                loaded.append((read_problem(own), own.config()))
            else:
                loaded.append((load_problem(config.problem, _required(problem)), config))
        except InputError as error:
            raise InputError(f"problems[{number}]: {error}") from None
        for warning in loaded[-1][0].warnings:
            Observer().doubt(f"problems[{number}]: {warning}")
    return solve_all(loaded, config)


def run(
    config: File | Mapping[str, Any] | Config,
    *,
    problem: Input | None = None,
    callback: Callback | None = None,
    verbose: bool = False,
    resume: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Search as a configuration says.

    Args:
        config: The path of a YAML file, a dict with the same keys, or an earlier result's `config`.
        problem: A problem to solve in place of the one that the configuration names.
        callback: Called with a `Progress` after each epoch. It stops the run by returning `True`.
        verbose: Whether to log to standard error.
        resume: Whether to carry on the run in the folder `out`, if there is one.
        **options: Those of `solve`. They override the configuration's keys.
    """
    launch = _launch(callback, verbose)
    if (tours := options.get("initial_tours")) is not None:
        launch.tours = options["initial_tours"] = listed_tours(tours)
    settings, given = _with_problem(load_settings(config), problem)
    return launch.run(with_keywords(settings, options), given, resume=resume)


def resume(
    folder: File,
    *,
    objective: Any = None,
    code: Iterable[Any] = (),
    callback: Callback | None = None,
    verbose: bool = False,
    **options: Unpack[ResumeOptions],
) -> Result:
    """Carry on from a run folder's last checkpoint.

    Args:
        folder: The folder that the run was given as `out`.
        objective: The function of a problem from `Problem.from_objective`, since no code is ever saved.
        code: The run's own code, each as a function or as `module:name`. A copy of a folder needs it, since
            stored names are believed only in the folder that your own run made.
        callback: Called with a `Progress` after each epoch. It stops the run by returning `True`.
        verbose: Whether to log to standard error.
        **options: New stop rules, or other workers. A time limit counts from now.
    """
    launch = _launch(callback, verbose)
    code = [code] if isinstance(code, str) or not isinstance(code, Iterable) else code
    return launch.resume(folder, with_keywords(Settings(), options), objective, code)


def load(problem: Input, **options: Unpack[LoadOptions]) -> Problem:
    """Return a problem with options applied, without solving it.

    Args:
        problem: A file's path, a `Problem`, a NumPy array, a DataFrame, a graph or a `tsplib95` problem.
        **options: How to read the file and which rules to add, such as `metric`, `start` or `fixed`.
    """
    settings, given = _with_problem(Settings(), _required(problem))
    settings = with_keywords(settings, options)
    settings.refuse_all_but("problem", cause="is an option of a run, not of a problem")
    return Launch().read(settings, given)


def lower_bound(
    problem: Input, *, time_limit: Duration | None = None, **options: Unpack[LoadOptions]
) -> float:
    """Return a cost that no tour can beat, which is proven.

    Args:
        problem: A file's path, a `Problem`, a NumPy array, a DataFrame, a graph or a `tsplib95` problem.
        time_limit: Seconds, or a time such as `"5m"`. Less time gives a weaker bound that still holds.
        **options: Those of `load`.
    """
    launch = Launch()
    limit = Settings().updated({"problem": {}, "stop.time_limit": time_limit}).config().stop.time_limit
    return launch.bound(load(problem, **options), limit).value


def report(folder: File, out: File | None = None) -> Path:
    """Write the HTML report on a run or an experiment, also one that is still going, and return its path.

    Args:
        folder: The folder that the run or the experiment was given as `out`.
        out: The file to write. By default it is `report.html` in that folder.
    """
    from islands.reporting.write import write_report

    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder: expected a folder's path, not {type(folder).__name__}; run with out=...")
    return write_report(Path(folder), None if out is None else Path(out))


def _launch(callback: Callback | None, verbose: bool) -> Launch:
    if callback is not None and not callable(callback):
        raise InputError(f"callback: expected a function, not {type(callback).__name__}")
    return Launch(
        Log(lambda line: print(line, file=sys.stderr, flush=True)) if verbose else Observer(), callback
    )


def _with_problem(settings: Settings, problem: Input | None) -> tuple[Settings, Input | None]:
    """Return the settings for a problem, and the problem itself unless it is a file that they now name."""
    if problem is None:
        problem = settings.get("problem")
        if problem is None or isinstance(problem, Mapping | BaseModel | list | int | float):
            return settings, None
    settings = settings.without("problem")
    if isinstance(problem, str | os.PathLike):
        return settings.updated({"problem.file": problem}), None
    return settings.updated({"problem": {}}), problem


def _required(problem: Input | None) -> Input:
    if problem is None:
        raise InputError("problem: expected a file's path or a Problem, not None")
    return problem
