"""The `problem:` section of a configuration: what to read, how, and under which constraints."""

import numbers
import os
from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, WithJsonSchema, field_validator

from islands.errors import refusal
from islands.formats.registry import FORMATS
from islands.keys import key, option, usage_of

ROLES_IN = {
    "points": ("latitude", "longitude", "x", "y", "z", "lat-lon", "lon-lat", "x-y", "hemisphere"),
    "edges": ("from", "to", "cost", "reverse-cost", "duration", "one-way", "two-way"),
    "matrix": ("cost", "duration"),
    "flowshop": ("machine",),
}
TIMES = "earliest", "latest", "window", "service", "date"
RULES = "id", *TIMES, "start", "predecessors", "successors", "pairs"
ROLES = tuple(dict.fromkeys([*RULES, *(role for roles in ROLES_IN.values() for role in roles)]))
_SPELLINGS = {
    "days": "day",
    "hours": "h hr hrs hour std stunden heures horas",
    "minutes": "min mins minute minuten minutos",
    "seconds": "s sec secs second sekunden secondes segundos",
    "milliseconds": "ms",
    **dict.fromkeys(("km", "m", "miles", "clock", "mm:ss", "hh:mm", "dmy", "mdy", "true-false", "b-f-t"), ""),
}
OF_TABLES = "columns", "id_column", "weight", "rows", "sheet", "skip_rows"
OF_ROADS = "missing", "one_way"
UNITS = {word: unit for unit, others in _SPELLINGS.items() for word in (unit, *others.split())}


def _path_as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _plain_id(value: Any) -> Any:
    if isinstance(value, tuple):  # a graph's node, which is found by its text
        return str(value)
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise ValueError(f"an id is text or a whole number; put {value!r} in quotes")
    return str(value) if isinstance(value, str) else int(value)


def _listed(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)  # so that one seed gives one tour
    if hasattr(value, "columns") and hasattr(value, "iloc"):  # a DataFrame, whose columns may differ in type
        value = value.to_numpy(object)
    if isinstance(value, Iterator):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else _path_as_text(value)


def _time(value: Any) -> Any:
    """Return a time as a number or as text, which a configuration can hold. No time at all is `None`."""
    if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m"):
        value = value.astype(f"{value.dtype.kind}8[us]").item()  # or NumPy would give bare nanoseconds
    if isinstance(value, bool | list | dict):
        raise ValueError(f"a time is a number or text such as '09:30', not {value!r}")
    if isinstance(value, numbers.Real):
        number: Any = value
        return float(number) if abs(number) < 1e300 else {number > 0: "inf", number < 0: "-inf"}.get(True)
    if isinstance(value, timedelta):
        return str(timedelta(seconds=value.total_seconds()))
    return None if value is None or str(value) in ("NaT", "<NA>") else str(value)


def _times(value: Any) -> Any:
    if hasattr(value, "iloc") and (labels := value.index.tolist()) != list(range(len(value))):
        if set(labels) == set(range(len(value))):  # as after a sort
            raise ValueError("this Series is out of order; give .to_dict() to go by id, or .to_list() by row")
        if len(set(labels)) < len(labels):
            raise ValueError("this Series has a label twice; give .to_list() to go by row")
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {str(id_): _time(time) for id_, time in value.items()}
    if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m") and not hasattr(value, "iloc"):
        return tuple(map(_time, value)) if value.ndim else _time(value)
    value = _listed(value)
    return tuple(map(_time, value)) if isinstance(value, list | tuple | range) else _time(value)


def _cell_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else value


def _several(value: Any) -> Any:
    return (value,) if isinstance(value, str | int | os.PathLike) else _listed(value)


def _by_column(value: Any) -> Any:
    """Take a mapping, or the `COLUMN=VALUE` of the command."""
    if isinstance(value, str | list | tuple):
        pairs = [str(each).rpartition("=") for each in _several(value)]
        if not all(name for name, _, _ in pairs):
            raise ValueError("expected a column, = and a value, such as Opens=earliest")
        value = {name: each for name, _, each in pairs}
    if isinstance(value, Mapping):
        return {str(name).strip(): UNITS.get(w := str(v).strip().lower(), w) for name, v in value.items()}
    return value


_Item = TypeVar("_Item")
_BY_COLUMN = BeforeValidator(_by_column)
Several = Annotated[tuple[_Item, ...], BeforeValidator(_several)]
Roles = Annotated[dict[str, Literal[*ROLES]], _BY_COLUMN]  # type: ignore[valid-type]
Units = Annotated[dict[str, Literal[*_SPELLINGS]], _BY_COLUMN]  # type: ignore[valid-type]
Doubt = Literal["places", "names", "totals", "estimates", "failures"]
Output = Literal["route.csv", "route.geojson", "route.gpx", "order.npy", "order.parquet"]
Metric = Literal["euclidean", "manhattan", "chebyshev", "haversine"]
File = Annotated[str | None, BeforeValidator(_path_as_text)]
Format = Literal[*FORMATS]  # type: ignore[valid-type]
_NUMBER_OR_TEXT = WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})
Cell = Annotated[str, BeforeValidator(_cell_as_text), _NUMBER_OR_TEXT]
CityId = Annotated[int | str, BeforeValidator(_plain_id)]
# "A,B" is split only once the ids are known, as they may hold commas themselves.
EdgeIds = Annotated[tuple[CityId, CityId] | str, BeforeValidator(_listed)]
Pairs = Annotated[tuple[EdgeIds, ...], BeforeValidator(_listed)]
Ids = Annotated[str | tuple[CityId, ...] | None, BeforeValidator(_listed)]
Tour = Annotated[str | tuple[CityId, ...], BeforeValidator(_listed)]
Time = float | str | None
Times = Annotated[Time | tuple[Time, ...] | dict[str, Time], BeforeValidator(_times)]


class ProblemSpec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    file: File = key("The problem file, or `-` for standard input.")
    open: bool = option("--open", "A path in place of a cycle.", False)
    start: CityId | None = option("--start ID", "The id of the first city.")
    end: CityId | None = option("--end ID", "The id of the last city. It implies `open`.")
    fixed: Pairs = option("--fix A,B ...", "Edges that must be used, each as a pair of ids.", ())
    forbidden: Pairs = option("--forbid A,B ...", "Edges that must not be used, each as a pair of ids.", ())
    before: Pairs = option("--before A,B ...", "Pairs of ids, of which the first must come earlier.", ())
    before_file: File = option("--before-file FILE", "A file of more such pairs, one in each row.")
    earliest: Times = option("", "When service may start: a time for each city, times by id, or one for all.")
    latest: Times = option("", "By when service must start, given in the same ways.")
    service: Times = option("", "How long service takes, given in the same ways.")
    windows: File = option("--windows FILE", "A table of ids and times, or `none` to drop the problem's own.")
    speed: float | None = option("--speed V", "Distance an hour, which turns costs into times.", gt=1e-100)
    revisit: bool = option("--revisit", "A place may be passed again, so a leg is the shortest way.", False)
    stops: Ids = option("--stops FILE", "With `revisit`, the only places to visit: a file or a list of ids.")
    initial_tour: Ids = option("", "One warm start: a tour file, a result, a run or ids.")
    initial_tours: Several[Tour] = option(
        "--initial-tour FILE ...", "Warm starts, which all join the search: tour files, results or runs.", ()
    )
    write: Several[Output] = option("--write FILE ...", "Files to save beside the usual ones.", ())
    optimum: float | None = option("", "The best known cost, for reports. No search reads it.")
    metric: Metric | None = option(
        "--metric M", "For points. Default: `haversine` for degrees, or `euclidean`."
    )
    format: Format | None = option("--format F", "What the file holds. Default: detected.")
    instance: int | None = option("--instance K", "Which problem of a file that holds several, from 1.", ge=1)
    columns: tuple[CityId, ...] | None = option(
        "--columns A,B,…",
        "By heading or number from 1: the coordinates, or from, to and cost, or the machines.",
        min_length=1,
    )
    id_column: CityId | None = option(
        "--id-column C", "The column that names the places, or `none` to count."
    )
    roles: Roles = option("--role COLUMN=ROLE ...", "What columns or keys hold, such as `earliest`.", {})
    units: Units = option("--unit COLUMN=UNIT ...", "The units of columns or `costs`, such as `minutes`.", {})
    ignore: Several[CityId] = option("--ignore COLUMN ...", "Columns, keys or sections that set no rule.", ())
    skip_rows: Several[int] = option("--skip-row N ...", "Rows to leave out, as messages number them.", ())
    accept: Several[Doubt] = option("--accept KIND ...", "Kinds of doubtful input that are meant.", ())
    header: bool | None = option("--header/--no-header", "Whether a table's first row holds headings.")
    comments: bool | None = option(
        "--comments/--no-comments", "Whether rows that begin with `#` are left out."
    )
    missing: Cell | None = option("--missing VALUE", "The cell that means no road, such as `-1`, or `none`.")
    weight: str | None = option(
        "--weight W", "The cost to use: a column, an attribute, `duration` or `distance`."
    )
    one_way: bool | None = option(
        "--one-way/--two-way", "Whether a road that is given once goes only that way."
    )
    rows: Literal["jobs", "machines"] | None = option("--rows R", "What a flow shop's rows are.")
    sheet: CityId | None = option("--sheet S", "A sheet, by name or number from 1, or a list's key in JSON.")
    separator: str | None = option("--separator C", "What divides cells: a character, `tab` or `space`.")
    decimal: Literal[".", ","] | None = option("--decimal C", "The decimal mark of a table's numbers.")
    encoding: str | None = option("--encoding E", "The file's character encoding, such as `cp1250`.")
    objective: str | None = key("`module:name` of a function that scores a sequence. This runs that code.")
    size: int | None = key("How many items `objective` puts in order.", ge=1)

    @field_validator("columns", mode="before")
    @classmethod
    def _split_columns(cls, value: Any) -> Any:
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "ascii")
        except LookupError:
            raise ValueError(f"{value!r} is not a known text encoding") from None
        return value

    def refuse(self, source: str, what: str, *keys: str) -> None:
        """Refuse those of these options that were given, since they could not take effect."""
        for name in (name for name in keys if getattr(self, name) not in (None, (), "none")):
            flag = (usage_of(ProblemSpec.model_fields[name]) or name).split()[0]
            raise refusal(source, f"{flag.replace('/', ' or ')} does not apply to {what}")

    @field_validator("format", "metric", "rows", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value
