"""Tell which kind of JSON a file is, and read lists of rows or of records as tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from islands.errors import refusal, shown
from islands.formats.columns import having
from islands.formats.headings import COSTS, coordinate_columns, end_columns, is_at_a_stop, mentions, unit_of
from islands.formats.json_inputs.geojson import is_geojson, read_geojson
from islands.formats.json_inputs.keys import is_a_place, is_square, keys_beside, with_keys
from islands.formats.json_inputs.routing import read_reply
from islands.formats.json_inputs.services import service_of
from islands.formats.records import Record, cell, is_list_of, layout_of, table_of_records
from islands.formats.spec import ProblemSpec
from islands.formats.tables.read import problem_from_layout, problem_from_table
from islands.formats.tables.table import Row, Table
from islands.formats.text import Text
from islands.problem.limits import MAX_COLUMNS
from islands.problem.problem import Problem
from islands.problem.reading import Column

_DEEPEST = 4  # objects within objects are searched for a list up to this depth


def read_json_problem(text: Text, spec: ProblemSpec) -> Problem:
    if is_geojson(value := text.json()):
        problem = read_geojson(value, text, spec)
    elif service := service_of(value):
        problem = read_reply(service, value, text, spec)
    else:
        if isinstance(value, dict) and isinstance(value.get("directed"), bool) and spec.one_way is None:
            spec = spec.model_copy(update={"one_way": value["directed"]})  # as NetworkX saves a graph
        problem = _read(value, text, spec, _DEEPEST)
    if f"from the list {shown(spec.sheet)}" not in problem.notes:
        spec.refuse(text.name, f"this JSON, which has no list {shown(spec.sheet)}", "sheet")
    return problem


def _read(value: Any, text: Text, spec: ProblemSpec, depth: int = 0, labels: Any = None) -> Problem:
    def rows() -> Iterator[Row]:
        yield from [Row(-1, list(map(cell, labels)))] if labels else []
        yield from (Row(number, list(map(cell, row))) for number, row in enumerate(value, 1))

    if is_list_of(list, value) and max(map(len, value)) <= MAX_COLUMNS:
        if labels or (spec.header is None and str not in map(type, value[0])):  # numbers are no headings
            spec = spec.model_copy(update={"header": bool(labels)})
        return problem_from_table(Table(text.name, rows, "row", ",", text.notes), spec, text.source.stem)
    if is_list_of(dict, value):
        return problem_from_layout(layout_of(table_of_records(value, text), spec), text.source.stem)
    if not (isinstance(value, dict) and depth):
        raise refusal(text.name, "this JSON is not GeoJSON, a routing reply, or a list of records or rows")
    keys = keys_beside(value if len(value) <= MAX_COLUMNS else (), spec)
    if (main := _main_key(value, keys, spec, text.name)) is None:
        return _read(_as_a_list(value), text, spec)
    if is_list_of(dict, chosen := value[main.heading]):
        starts = [key.heading for key in having(keys, "start") if is_a_place(value[key.heading])]
        chosen = [({"name": key} if "name" in chosen[0] else {}) | value[key] for key in starts] + chosen
    if is_matrix := is_square(chosen) and (mentions(main.heading, *COSTS) or "matri" in main.heading):
        spec = spec.model_copy(update={"format": spec.format or "matrix", "weight": None})
    inner = spec.model_copy(update={"roles": {k: v for k, v in spec.roles.items() if k not in value}})
    problem = _read(chosen, text, inner, depth - 1, _labels(value, chosen))
    problem = with_keys(problem, value, keys, main, text.name)
    main.role, unit = "cost" if is_matrix else "table", main.unit or unit_of(main.heading, may_be_length=True)
    notes = (*problem.notes, f"from the list {shown(main.heading)}")
    return replace(problem, notes=notes, cost_unit=problem.cost_unit or (unit if is_matrix else ""))


def _main_key(value: Record, keys: list[Column], spec: ProblemSpec, name: str) -> Column | None:
    free = {key: value[key.heading] for key in having(keys, "") if not is_at_a_stop(key.heading)}
    lists = [key for key, part in free.items() if _is_a_table(part)]
    squares = [key for key in lists if is_square(free[key])]
    weighted = [key for key in squares if spec.weight in COSTS and mentions(key.heading, spec.weight)]
    links = [key for key in lists if "directed" in value and key.heading in ("links", "edges")]
    stated = having(keys, "cost") or [key for key in keys if key.heading == str(spec.sheet)]
    if len(found := stated or weighted or squares or links or lists) > 1:
        raise refusal(name, f"it holds {len(found)} lists", *(f"--sheet {key}" for key in found[:5]))
    inner = {key: [*part.values()] for key, part in free.items() if isinstance(part, dict)}
    found = found or [k for k, v in inner.items() if any(map(_is_a_table, [*v, len(value) == 1 and v]))]
    return found[0] if len(found) == 1 else None


def _is_a_table(value: Any) -> bool:
    return is_list_of(list, value) or is_list_of(dict, value)


def _as_a_list(value: Record) -> list[Any] | None:
    """Return the rows of an object that is itself a table, by columns or by names."""
    if not _is_a_table(parts := list(value.values())):
        return None
    if (coordinate_columns([*value]) or end_columns([*value])) and not value.keys() & {*map(str, parts[0])}:
        columns = {key: v if isinstance(v, dict) else dict(enumerate(v)) for key, v in value.items()}
        rows = max(columns.values(), key=len)
        return [{key: part.get(row) for key, part in columns.items()} for row in rows]
    if isinstance(parts[0], list):
        return [[key, *part] for key, part in value.items()]
    if all(part.keys() <= value.keys() for part in parts):  # the costs from each place, by where they lead
        return [{"from": a, "to": b, "cost": cost} for a, part in value.items() for b, cost in part.items()]
    return [{"name": key} | part for key, part in value.items()]


def _labels(value: Record, rows: Any) -> list[Any] | None:
    """Return the headings that stand beside a list of rows, as pandas writes them or as names of a matrix."""
    width = len(rows[0]) if is_list_of(list, rows) else -1
    fitting = {key: part for key, part in value.items() if type(part) is list and len(part) == width}
    names = [part for key, part in fitting.items() if is_list_of(str, part) and not is_at_a_stop(key)]
    return fitting.get("columns") or (names[0] if names and len(rows) == width > 3 else None)
