"""Every run of an experiment, checked before the first one starts."""

import hashlib
import json
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.experiment.definition import MAX_CASES, MAX_RUNS, Definition
from islands.experiment.optima import Optima
from islands.experiment.sources import Source, bare_name, expanded, find_sources
from islands.experiment.unimported import references_in, with_stand_ins
from islands.experiment.variants import Variant, expand, still_holds
from islands.formats.load import load_problem
from islands.objectives.registry import objective_of
from islands.planning.config.schema import CheckpointConfig, Config, RuntimeConfig, own_operators
from islands.planning.config.settings import Settings
from islands.planning.planner import plan_new_run
from islands.planning.runtime import expected_seconds
from islands.planning.setups import Setup, setups
from islands.problem.problem import Problem
from islands.running.storage.fingerprint import PYTHON, VERSION, Fingerprint, fingerprint
from islands.running.storage.problem_state import problem_state
from islands.user_code import UserCode, describe

_SOURCE_KEYS = "file", "objective", "size"  # of a `problem` section that stands in for `problems`


@dataclass(frozen=True, eq=False)
class Case:
    """One variant on one problem."""

    name: str  # the problem's name
    variant: Variant
    source: Source
    problem: Problem
    config: Config  # the configuration of each run, except for its seed
    expected_seconds: float
    setups: list[Setup]
    code: Fingerprint  # of the user's code, with the package's version
    optimum: float | None = None
    key: str = ""  # a hash of everything but the package that can change a result
    key_in_format_1: str = ""

    @property
    def cores(self) -> int:
        return self.config.runtime.workers or 1

    @property
    def user_code(self) -> dict[str, str]:
        """The digest of each of the user's functions and modules."""
        return {name: digest for name, digest in self.code.items() if name not in (VERSION, PYTHON)}


@dataclass(frozen=True, eq=False)
class Trial:
    """One run: a case with a seed."""

    case: Case
    seed: int

    @property
    def key(self) -> tuple[str, int]:
        return self.case.key, self.seed

    @property
    def arguments(self) -> tuple[Problem, Config]:
        config = self.case.config
        # As `UserCode`, a function travels as it was when it was fingerprinted, even from a notebook.
        islands = tuple(
            island.model_copy(update={key: UserCode(code) for key, code in own_operators(island).items()})
            for island in config.islands
        )
        return self.case.problem, config.model_copy(update={"seed": self.seed, "islands": islands})


@dataclass(frozen=True)
class Design:
    """An experiment that has been checked and expanded into its cases and seeds."""

    name: str
    definition: Definition
    values: dict[str, Any]  # as the user gave them
    cases: list[Case]
    seeds: list[int]
    runtime: RuntimeConfig
    out: Path | None

    @cached_property
    def trials(self) -> list[Trial]:
        """List the runs, ordered by seed.

        An unfinished experiment then has paired runs, and a drift in machine speed affects all cases alike.
        """
        return [Trial(case, seed) for seed in self.seeds for case in self.cases]

    @property
    def version(self) -> str:
        return self.cases[0].code[VERSION]

    @property
    def references(self) -> list[str]:
        """The names of the user's own code, in a design that was read from a file."""
        return sorted({describe(name) for case in self.cases for name in references_in(case.config)})

    @cached_property
    def variants(self) -> list[str]:
        return list(dict.fromkeys(case.variant.name for case in self.cases))

    @cached_property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(case.name for case in self.cases))

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for case in self.cases for warning in case.problem.warnings))

    @property
    def is_timed(self) -> bool:
        return any(case.config.stop.time_limit for case in self.cases)

    @property
    def description(self) -> str:
        counts = {"variant": len(self.variants), "problem": len(self.problems), "seed": len(self.seeds)}
        return " × ".join(f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())


def design_experiment(settings: Settings, file: str, imports: bool = True) -> Design:
    """Without `imports`, none of the user's code is imported, and the design cannot be run."""
    home = Path(file).parent
    definition, base = _split(settings.relative_to(Path.cwd()))
    shared = base.config()
    variants = expand(definition, settings)
    seeds = _seeds(definition, shared, settings)
    optima = Optima.read(home / expanded(definition.optima)) if definition.optima else Optima()
    # At the top, `workers` is for the whole experiment. In a variant, it is for each of its runs.
    base = base.without("runtime").updated({"runtime": {"backend": "local", "workers": 1}, "out": None})
    with tempfile.TemporaryDirectory(prefix="islands-") as scratch:
        sources = find_sources(definition.problems, settings, home, Path(scratch))
        _check_size(len(sources) * len(variants), len(seeds), file)
        if shared.problem.optimum is not None and len(sources) > 1:
            cause = f"cannot serve {len(sources)} problems; give each its own, or name a CSV file in `optima`"
            raise settings.error(("problem", "optimum"), cause)
        _check_options_hold(base, sources, variants)
        groups = [_cases_of(source, variants, base, file, imports) for source in sources]
    cases = [
        _named(case, name, optima)
        for group, name in zip(groups, _distinct_names([group[0] for group in groups]), strict=True)
        for case in group
    ]
    out = Path(settings.get("out")) if shared.out else None
    return Design(Path(file).stem, definition, settings.values, cases, seeds, shared.runtime, out)


def _split(settings: Settings) -> tuple[Definition, Settings]:
    """Split the settings into the experiment's own keys and the base configuration of its runs."""

    class Whole(Definition, Config):  # so that a misspelt key is matched against both
        problem: Any = None

    problem = settings.get("problem")
    if settings.get("problems") is None and isinstance(problem, dict):
        if source := {key: problem[key] for key in _SOURCE_KEYS if key in problem}:
            settings = replace(settings, values=settings.values | {"problems": [source]})
    elif settings.get("problem", "file") is not None:
        raise settings.error(("problem", "file"), "cannot stand beside `problems`; list it there")
    unknown = [name for name in settings.values if name not in Whole.model_fields]
    if unknown:
        settings.without(*(name for name in settings.values if name not in unknown)).validated(Whole)
    definition = settings.without(*Config.model_fields).validated(Definition)
    base = settings.without(*Definition.model_fields)
    return definition, replace(base, values={"problem": {}} | base.values)


def _seeds(definition: Definition, shared: Config, settings: Settings) -> list[int]:
    if isinstance(definition.seeds, int):
        first = 1 if shared.seed is None else shared.seed
        seeds = list(range(first, first + definition.seeds))
    elif shared.seed is None:
        seeds = list(definition.seeds)
    else:
        raise settings.error(("seed",), "has no effect beside a list of `seeds`; drop it, or give a count")
    for seed in (min(seeds), max(seeds)):
        Settings({"problem": {}}).updated({"seed": seed}, str(settings.error(("seeds",), ""))).config()
    return seeds


def _check_options_hold(base: Settings, sources: list[Source], variants: list[Variant]) -> None:
    """Refuse an option that no run would follow, as every variant or every problem sets that key itself."""
    for key, place in base.places.items():
        is_option = place == "" or place.startswith("--")
        is_source = key in [("problem", name) for name in _SOURCE_KEYS]
        if is_option and not is_source and key[0] in Config.model_fields.keys() - {"runtime", "out"}:
            cases = (_settings_of(source, variant, base) for source in sources for variant in variants)
            if not any(still_holds(key, base, settings) for settings in cases):
                raise base.error(key, "has no effect, as every variant or problem sets it; change it there")


def _settings_of(source: Source, variant: Variant, base: Settings) -> Settings:
    return variant.applied_to(base.updated({"problem": source.spec}, source.place))


def _check_size(cases: int, seeds: int, file: str) -> None:
    if cases > MAX_CASES:
        raise InputError(f"{file}: {cases:,} variants × problems are more than the limit of {MAX_CASES:,}")
    if cases * seeds > MAX_RUNS:
        raise InputError(f"{file}: {cases * seeds:,} runs are more than the limit of {MAX_RUNS:,}")


def _cases_of(
    source: Source, variants: list[Variant], base: Settings, file: str, imports: bool
) -> list[Case]:
    loaded: dict[str, tuple[Problem, str]] = {}  # variants share a problem unless they change its options
    cases = []
    for variant in variants:
        settings = _settings_of(source, variant, base)
        config = settings.relative_to(Path(file).parent.absolute()).config()
        if config.checkpoint != CheckpointConfig():
            raise settings.error(("checkpoint",), "has no effect, as an experiment saves only finished runs")
        place = source.place
        try:
            planned = config if imports else with_stand_ins(config)
            if (spec := config.problem.model_dump_json()) not in loaded:
                problem = load_problem(planned.problem, source.given)
                if reference := config.problem.objective:
                    problem = replace(problem, name=reference.rpartition(":")[2])  # not a stand-in's name
                loaded[spec] = problem, _content_digest(problem)
            problem, content = loaded[spec]
            place = f"{file}: variant {variant.name} on {source.name or problem.name}"
            # Planning raises whatever the run would raise before it starts.
            plan = plan_new_run(problem, planned, config.runtime.workers or 1, config.stop.time_limit)
            for code in (code for code in plan.user_code if not code.can_be_sent()):
                cause = "uses something that cannot be pickled, so it cannot go to the processes of the runs"
                raise InputError(f"{describe(code)} {cause}; name it as module:name instead")
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        seconds, kinds = expected_seconds(objective_of(problem), plan.search, plan.stop), setups(plan.search)
        case = Case(
            problem.name, variant, source, problem, config, seconds, kinds, fingerprint(plan.user_code)
        )
        cases.append(replace(case, key=content))
    return cases


def _distinct_names(cases: list[Case]) -> list[str]:
    """Give each problem a unique name: its own, or as much of its file's path as is needed."""
    names = [case.source.name or case.name for case in cases]
    for longer in (bare_name, lambda path: path.name, lambda path: f"{path.parent.name}/{path.name}", str):
        counts = Counter(names)
        names = [
            longer(case.source.path)
            if counts[name] > 1 and case.source.path and not case.source.name
            else name
            for case, name in zip(cases, names, strict=True)
        ]
    counts = Counter(names)
    # Objects from Python, such as arrays, may have no name of their own.
    names = [
        f"{name}-{number}"
        if counts[name] > 1 and case.source.given is not None and not case.source.name
        else name
        for number, (case, name) in enumerate(zip(cases, names, strict=True), 1)
    ]
    counts = Counter(names)
    for case, name in zip(cases, names, strict=True):
        if counts[name] > 1:
            raise InputError(f"{case.source.place}: two problems are called {name}; give each its own `name`")
    return names


def _named(case: Case, name: str, optima: Optima) -> Case:
    def key_of(*parts: Any) -> str:
        return hashlib.sha256(json.dumps([name, case.variant.name, case.key, *parts]).encode()).hexdigest()[
            :16
        ]

    config, optimum, apart = case.config, case.config.problem.optimum, {"problem", "seed"}
    given = config.model_dump(mode="json", exclude_unset=True, exclude=apart)
    for island, values in zip(config.islands, given.get("islands", ()), strict=True):
        values |= {key: describe(code) for key, code in own_operators(island).items()}  # its folder may move
    return replace(
        case,
        name=name,
        key=key_of(json.dumps([given, case.user_code], sort_keys=True)),
        key_in_format_1=key_of(config.model_dump(mode="json", exclude_defaults=True, exclude=apart)),
        optimum=optima.of(name, case.source.path) if optimum is None else optimum,
    )


def _content_digest(problem: Problem) -> str:
    """Hash the problem's content but not its path, so that files can move before an experiment is resumed."""
    bare = replace(problem, name="", optimum=None, notes=(), warnings=(), table=None, cost_unit="")
    values, arrays = problem_state(bare)
    values.get("objective", {}).pop("reference", None)
    digest = hashlib.sha256(json.dumps(values, sort_keys=True).encode())
    for name in sorted(arrays):
        digest.update(name.encode() + arrays[name].tobytes())
    return digest.hexdigest()
