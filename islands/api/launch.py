"""From settings to a finished run, in the same way for the command and for Python.

Input is read and checked before Numba is imported, so that a refusal comes quickly.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from islands.api.log import Log
from islands.errors import InfeasibleError, InputError
from islands.formats.initial_tours import refuse_if_foreign
from islands.formats.load import load_problem
from islands.formats.outputs import extra_names
from islands.planning.config.keywords import KEYS
from islands.planning.config.names import suggestion
from islands.planning.config.schema import Config
from islands.planning.config.settings import Settings
from islands.problem.problem import Problem
from islands.running.driver.observer import Caller
from islands.running.driver.result import Result

if TYPE_CHECKING:
    from islands.bounds.bound import Bound
_SECTIONS = {key.partition(".")[0] for key in KEYS.values() if "." in key}


def read_problem(settings: Settings, given: object = None) -> Problem:
    spec = settings.config().problem
    if given is None and spec.file is None and spec.objective is None:
        raise settings.error(("problem",), "needs a file, or an objective and a size")
    return load_problem(spec, given)


@dataclass
class Launch(Caller):
    tours: Sequence[Any] = ()  # the `initial_tours` as they were given, since settings hold only their ids

    def read(self, settings: Settings, given: object = None) -> Problem:
        """Read the problem, and pass on its warnings."""
        problem = read_problem(settings, given)
        for k, (tour, order) in enumerate(zip(self.tours, problem.initial_tours, strict=False)):
            if isinstance(tour, Result) and problem.has_edge_costs and tour.cost != problem.cost(order):
                refuse_if_foreign(problem, order, f"initial_tours[{k}]", tour.problem)
        for warning in problem.warnings:
            self.observer.doubt(warning)
        return problem

    def run(
        self, settings: Settings, given: object = None, *, resume: bool = False, keep: bool = False
    ) -> Result:
        """Read the problem, unless it is `given`, and run.

        With `keep`, a run that names no folder gets one under `runs`.
        """
        from islands.running.storage.run_folder import check_free

        config = settings.config()
        if resume and not config.out:
            raise InputError("--resume needs --out, the folder of the run to carry on")
        if config.out and not resume:
            check_free(Path(config.out))
        problem = self.read(settings, given)
        if config.out and not resume:
            check_free(Path(config.out), extra_names(problem))

        from islands.running.driver.start import run_search

        with contextlib.ExitStack() as stack:
            if keep and not config.out:
                config = config.model_copy(
                    update={"out": str(stack.enter_context(_new_folder(problem.name)))}
                )
            if isinstance(self.observer, Log):
                self.observer.problem = problem
            return self._finished(lambda: run_search(problem, config, self, resume))

    def resume(
        self,
        folder: str | os.PathLike[str],
        changes: Settings,
        objective: Any = None,
        code: Iterable[Any] = (),
    ) -> Result:
        checked = _checked_changes(changes)
        if not Path(folder).is_dir():
            raise InputError(f"{folder}: no such run folder")

        from islands.running.driver.start import resume_search

        return self._finished(lambda: resume_search(Path(folder), checked, self, objective, code))

    def _finished(self, search: Callable[[], Result]) -> Result:
        """Run `search`, and pass on the warnings about its result, even if an error carries that."""
        try:
            result = search()
        except BaseException as error:
            if isinstance(so_far := getattr(error, "result", None), Result):
                self._warn_of(so_far, told=str(error))
            raise
        self._warn_of(result)
        return result

    def _warn_of(self, result: Result, told: str = "") -> None:
        for warning in result.warnings:
            if warning not in (*result.instance.warnings, told):
                self.observer.warn(warning)

    def bound(self, problem: Problem, time_limit: float | None) -> Bound:
        from islands.compiled.halt import Halt
        from islands.compiled.warmup import ensure_compiled
        from islands.objectives.registry import check_has_bound, objective_of
        from islands.running.driver.compiling import needed_for_bound

        check_has_bound(problem)
        self.started += ensure_compiled(self.observer.note, needed_for_bound(problem))
        self.observer.note(problem.headline)
        spent = time.monotonic() - self.started
        seconds = None if time_limit is None else max(time_limit - spent, 0.0)
        bound = objective_of(problem).lower_bound(seconds, Halt())
        if bound.value == math.inf:
            raise InfeasibleError(f"{problem.name}: no tour meets the constraints")
        return bound


def _checked_changes(changes: Settings) -> dict[str, Any]:
    """Check the changes, and return only the keys that the user gave, as plain values."""
    values = changes.updated({"problem.file": None}).config().model_dump(exclude_unset=True)
    return {name: values[name] for name in changes.values}


@contextlib.contextmanager
def _new_folder(problem_name: str) -> Iterator[Path]:
    """Make `runs/NAME-TIME`. It is claimed at once, as several runs may start in one second."""
    name = re.sub(r"[^\w.-]+", "-", problem_name).strip(".-")[:50] or "run"
    stem = f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
    try:
        Path("runs").mkdir(exist_ok=True)
        for attempt in itertools.count(1):
            folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                break
    except OSError as error:
        raise InputError(f"runs: cannot write here ({error.strerror}); name a folder with --out") from None
    try:
        yield folder
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()  # only if the run was refused, and left it empty


def listed_tours(tours: Any) -> list[Any]:
    """One file or result counts as a list of one."""
    return list(tours) if isinstance(tours, Iterable) and not isinstance(tours, str) else [tours]


def _as_ids(tour: Any) -> Any:
    return tour.tour if isinstance(tour, Result) else tour


def with_keywords(settings: Settings, options: Mapping[str, Any], more: Iterable[str] = ()) -> Settings:
    """Return the settings with the options applied. `more` names further keys that may be set."""
    keys = {name: name for name in (*Config.model_fields, *more)} | KEYS
    named: dict[str, str] = {}  # each key that has been set, and by which option
    for name, value in options.items():
        if name not in (*keys, "set"):
            known = [*keys, "verbose", *(() if more else ["callback"])]  # an experiment takes no callback
            raise InputError(f"{name}: unknown option; {suggestion(name, known)}")
        if name == "initial_tour":
            value = _as_ids(value)
        elif name == "initial_tours" and value is not None:
            value = list(map(_as_ids, listed_tours(value)))
        if name != "set" and value is not None:
            inner = (
                [f"{name}.{key}" for key in value] if name in _SECTIONS and isinstance(value, Mapping) else []
            )
            for key in inner or [keys[name]]:
                if named.setdefault(key, name) != name:
                    raise InputError(f"{named[key]} and {name} both set {key}; give only one of them")
            settings = settings.updated({keys[name]: value})
    if not isinstance(dotted := options.get("set") or {}, Mapping):
        raise InputError("set: expected a dict, such as {'islands.0.bias': 1.5}")
    return settings.updated(dotted)
