"""Apply a `problem:` section to a problem that has been read: its metric, its rules and its warm starts."""

import re
from collections.abc import Iterable
from copy import copy
from dataclasses import replace

from islands.errors import refusal, shown
from islands.formats.columns import called, having, ignoring, only, the_column
from islands.formats.costs import finished_points
from islands.formats.headings import words
from islands.formats.ids import IdFinder, ids_in
from islands.formats.initial_tours import with_initial_tours
from islands.formats.numerals import is_filler
from islands.formats.spec import ROLES, ROLES_IN, RULES, ProblemSpec
from islands.problem.constraints import Constraints, Edge
from islands.problem.contradictions import check_constraints
from islands.problem.metrics import Metric, degrees
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Reading

_EDGE_KEYS = "start", "end", "fixed", "forbidden"
_TIME_KEYS = "windows", "earliest", "latest", "service", "speed"
_HEADINGS = {"predecessors": "(predecessor|prerequisite)s?|dependson", "successors": "successors?"}
_STATING, _UNSAID = "--role, --unit or --ignore", ("", "id", "machine", "table", "setting")
_YES, _NO = {"1", "1.0", "true", "yes", "y", "x", "depot"}, {"", "0", "0.0", "false", "no", "n", "-"}


def with_options(problem: Problem, spec: ProblemSpec, source: str) -> Problem:
    """Modules that a plain TSPLIB file does not need are imported late, for a quick start."""
    if spec.metric:
        problem = _with_metric(problem, Metric(spec.metric), spec, source)
    # The caller may load the same problem again with other options, so its columns must stay as they are.
    reading = problem.reading and replace(problem.reading, columns=list(map(copy, problem.reading.columns)))
    has_columns = reading is not None and (reading.kind != "tsplib" or reading.rows is not None)
    has_durations = reading is not None and reading.durations is not None  # to which `costs` then refers
    unit = problem.cost_unit if has_durations else spec.units.get("costs", problem.cost_unit)
    problem = replace(problem, reading=reading, cost_unit=unit)
    as_read = problem = _with_rules_of_columns(problem, spec, source)
    if spec.stops is not None and not spec.revisit and problem.network is None:
        raise refusal(source, "--stops needs --revisit, as the way between stops passes other places")
    if spec.revisit or (problem.network and (spec.stops is not None or spec.forbidden)):
        from islands.formats.revisit import with_revisits

        problem, spec = with_revisits(problem, spec, source), spec.model_copy(update={"forbidden": ()})
    if spec.size not in (None, problem.size):
        raise refusal(source, f"size is {spec.size}, but the problem has {problem.size} cities")
    if spec.optimum is not None:
        problem = replace(problem, optimum=int(spec.optimum) if spec.optimum.is_integer() else spec.optimum)
    given = [key for key in (*_EDGE_KEYS, *_TIME_KEYS) if getattr(spec, key) not in (None, ())]
    if given and not problem.has_edge_costs:
        raise refusal(source, f"{given[0]} needs edge costs, but here only whole sequences have a cost")
    problem = replace(problem, constraints=_constraints(problem, spec, source))
    if has_columns or as_read.windows or set(given) & set(_TIME_KEYS):
        from islands.formats.leftovers import check_leftovers
        from islands.formats.windows.read import with_times

        problem = with_times(problem, as_read, spec, source) if problem.has_edge_costs else problem
        _check_stated(problem, spec, source)
        check_leftovers(problem, problem.reading or Reading(""), spec, source)
    else:
        _check_stated(problem, spec, source)
    problem = _with_outputs(problem, spec, source)
    check_constraints(problem := _with_roles_noted(problem), source)
    return with_initial_tours(problem, spec)


def _with_outputs(problem: Problem, spec: ProblemSpec, source: str) -> Problem:
    for name in (name for name in spec.write if name.startswith("route")):
        if not problem.has_edge_costs or (name != "route.csv" and problem.metric != Metric.HAVERSINE):
            needed = "costs between cities" if name == "route.csv" else "latitudes and longitudes"
            raise refusal(source, f"--write {name} needs {needed}")
    return (
        replace(problem, outputs=tuple(dict.fromkeys([*problem.outputs, *spec.write])))
        if spec.write
        else problem
    )


def _with_metric(problem: Problem, metric: Metric, spec: ProblemSpec, source: str) -> Problem:
    if (points := problem.points) is None or problem.metric is None:
        raise refusal(source, f"--metric {metric} needs coordinates, and this problem has none")
    if metric != problem.metric:
        points, ids = degrees(problem.metric, points), problem.ids
        points = finished_points(points, metric, spec, source, lambda city: f"{source}, city {ids[city]}")
    warnings = tuple(text for text in problem.warnings if "--metric" not in text)
    return replace(problem, points=points, metric=metric, warnings=warnings)


def _with_rules_of_columns(problem: Problem, spec: ProblemSpec, source: str) -> Problem:
    """Apply the columns that mark the start, or that list each row's predecessors or successors."""
    if (reading := problem.reading) is None or reading.rows is None or problem.ids is not reading.ids:
        return problem
    rules, finder = problem.constraints, IdFinder(problem.ids)
    for column in having(reading.columns, ""):
        name = "".join(words(column.heading))
        column.role = next((role for role, names in _HEADINGS.items() if re.fullmatch(names, name)), "")
        if re.fullmatch("(is)?depot|isstart", name) and {*map(str.casefold, column.sample)} - _NO <= _YES:
            column.role = "start" if {*map(str.casefold, column.sample)} & _YES else ""
    if (flags := only(reading.columns, "start", source)) and spec.start is None and rules.start is None:
        marked = [city for city, cell in enumerate(flags.cells) if cell.strip().casefold() not in _NO]
        if len(marked) != 1:
            raise refusal(source, f"{flags} marks {len(marked)} depots", "--start ID", ignoring(flags))
        rules = replace(rules, start=marked[0])
    pairs = list(rules.before)
    for column in having(reading.columns, *_HEADINGS):
        for city, cell in ((city, cell) for city, cell in enumerate(column.cells) if not is_filler(cell)):
            place = f"{reading.source} {reading.rows[city]}, column {column}"
            ids = [id_ for id_ in ids_in(cell, finder) if id_ != "0" or finder.find(0) is not None]  # or none
            others = (finder.index(id_, place) for id_ in ids)
            pairs += [(other, city) if column.role == "predecessors" else (city, other) for other in others]
    return replace(problem, constraints=replace(rules, before=tuple(pairs)))


def _check_stated(problem: Problem, spec: ProblemSpec, source: str) -> None:
    """Refuse a role or a unit that has not taken effect."""
    reading = problem.reading or Reading("")
    columns, fitting = [*reading.columns, *reading.others], ROLES_IN.get(reading.kind, ())
    for name in (*spec.roles, *spec.ignore, *(name for name in spec.units if name not in ("costs", *ROLES))):
        column, *_ = called(columns, name) or [the_column(columns, name, _STATING, source)]
        role = spec.roles.get(str(name), IGNORED if name in spec.ignore else column.role)
        is_of_roads = column.index >= 0 and reading.kind == "edges"
        rules = [r for r in RULES if not is_of_roads and (r not in _HEADINGS or column in reading.columns)]
        if role and (column.role not in (role, IGNORED) or role not in (*fitting, *rules, IGNORED)):
            raise refusal(source, f"{shown(name)} cannot be {role} here, or once the problem has been loaded")


def _with_roles_noted(problem: Problem) -> Problem:
    """Say in the description what each column is, unless its heading says so."""
    reading, notes = problem.reading or Reading(""), dict.fromkeys(problem.notes)
    for column in () if reading.kind == "tsplib" else (*reading.columns, *reading.others):
        is_plain = column.role in _UNSAID or column.role.startswith("".join(words(column.heading)))
        if (problem.windows and (column.unit or not is_plain)) if column.role == "service" else not is_plain:
            notes[f"{column} as {column.role}" + (f" in {column.unit}" if column.unit else "")] = None
    return replace(problem, notes=tuple(notes))


def _constraints(problem: Problem, spec: ProblemSpec, source: str) -> Constraints:
    finder, known = IdFinder(problem.ids), problem.constraints
    fixed = [finder.edge(ends, f"{source}: fixed edge") for ends in spec.fixed]
    forbidden = [finder.edge(ends, f"{source}: forbidden edge") for ends in spec.forbidden]
    before = [finder.edge(ends, f"{source}: before") for ends in spec.before]
    if spec.before_file is not None:
        from islands.formats.id_lists import read_pairs

        before += read_pairs(spec.before_file, finder, spec)
    return Constraints(
        open=(spec.open and problem.has_edge_costs) or known.open,
        start=known.start if spec.start is None else finder.index(spec.start, f"{source}: start"),
        end=known.end if spec.end is None else finder.index(spec.end, f"{source}: end"),
        fixed=_distinct([*known.fixed, *fixed], problem),
        forbidden=_distinct([*known.forbidden, *forbidden], problem),
        before=tuple(dict.fromkeys([*known.before, *before])),
    )


def _distinct(edges: Iterable[Edge], problem: Problem) -> tuple[Edge, ...]:
    first: dict[object, Edge] = {}
    for edge in edges:
        first.setdefault(edge if problem.directed else frozenset(edge), edge)
    return tuple(first.values())
