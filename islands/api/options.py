"""The keyword options of the Python functions, typed for editors and type checkers."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, TypedDict

from islands.errors import InputError
from islands.planning.config.keywords import KEYS
from islands.planning.config.names import suggestion
from islands.planning.config.schema import Config
from islands.planning.config.settings import Settings
from islands.problem.validation import Id
from islands.running.driver.result import Result

File = str | os.PathLike[str]
Duration = float | str | timedelta
Pairs = Iterable[Any]
Section = Mapping[str, Any]
_SECTIONS = {key.partition(".")[0] for key in KEYS.values() if "." in key}


class ProblemOptions(TypedDict, total=False):
    """How to read a problem, and which rules to add. Every function that takes a problem takes these."""

    open: bool | None
    """Whether the tour is a path, which does not return to its start."""
    start: Id | None
    """The id of the first city."""
    end: Id | None
    """The id of the last city. It implies `open`."""
    fixed: Pairs | None
    """Edges that must be used, each as a pair of ids."""
    fix: Pairs | None
    """Another name for `fixed`."""
    forbidden: Pairs | None
    """Edges that must not be used, each as a pair of ids."""
    forbid: Pairs | None
    """Another name for `forbidden`."""
    before: Pairs | None
    """Precedences, each as a pair of ids of which the first comes earlier."""
    before_file: File | None
    """A file of more such pairs."""
    earliest: Any
    """When service may start: a time for each city, times by id, or one time for all."""
    latest: Any
    """By when service must start, given in the same ways."""
    service: Any
    """How long service takes, given in the same ways."""
    windows: File | None
    """A table of ids and their times, or `"none"` to leave the problem's own times out."""
    speed: float | None
    """The distance that is covered in an hour, which turns costs into travel times."""
    revisit: bool | None
    """Whether a place may be passed again, so that a leg is the shortest way along the roads."""
    stops: File | Iterable[Any] | None
    """With `revisit`, the only places to visit, as ids or as a file of them."""
    initial_tour: File | Result | Iterable[Any] | None
    """A warm start: an earlier result, a list of ids, a tour file or a run folder."""
    optimum: float | None
    """The best known cost, for reports. No search reads it."""
    metric: Literal["euclidean", "manhattan", "chebyshev", "haversine"] | None
    """How the distance between two points is measured."""
    format: str | None
    """What the file holds, such as `"points"`, `"matrix"` or `"edges"`, if that is not detected."""
    instance: int | None
    """Which problem of a file that holds several, counted from 1."""
    columns: str | Sequence[int | str] | None
    """The columns of the coordinates, or of from, to and cost, or of the machines."""
    id_column: int | str | None
    """The column that names the places, or `"none"` to count the rows."""
    roles: Mapping[int | str, str] | None
    """What some columns or keys hold, such as `{"Opens": "earliest"}`."""
    units: Mapping[int | str, str] | None
    """The units of some columns, or of the costs, such as `{"Service": "minutes", "costs": "seconds"}`."""
    ignore: str | Sequence[int | str] | None
    """Columns, keys or sections that set no rule, and are only carried along."""
    skip_rows: int | Sequence[int] | None
    """Rows to leave out, by the numbers that messages give them."""
    accept: str | Sequence[str] | None
    """Kinds of doubtful input that are meant: `places`, `names`, `totals`, `estimates` or `failures`."""
    header: bool | None
    """Whether a table's first row holds headings."""
    comments: bool | None
    """Whether rows of numbers that begin with `#` are left out."""
    missing: float | str | None
    """The cell that means no road, such as `0` or `-1`."""
    weight: str | None
    """Which cost to use: a column's heading, a graph's attribute, `"duration"` or `"distance"`."""
    one_way: bool | None
    """Whether a road that is given once goes only that way."""
    rows: Literal["jobs", "machines"] | None
    """What the rows of a flow shop's table are."""
    sheet: int | str | None
    """A workbook's sheet, by name or by number from 1, or the key of a list in JSON."""
    separator: str | None
    """What divides a table's cells: a character, `"tab"` or `"space"`."""
    decimal: Literal[".", ","] | None
    """The decimal mark of a table's numbers."""
    encoding: str | None
    """The file's character encoding, such as `"cp1250"`."""


class _SetOption(TypedDict, total=False):
    set: Mapping[str, Any] | None
    """Any keys of the configuration, by their dotted names, such as `{"islands.0.bias": 1.5}`."""


class LoadOptions(ProblemOptions, _SetOption, total=False):
    """The options of `load` and `lower_bound`."""


class ResumeOptions(_SetOption, total=False):
    """When a run stops and where it runs. These are the options that may change when it is resumed."""

    time_limit: Duration | None
    """The wall time to use, in seconds or as text such as `"5m"` or `"2h"`."""
    epochs: int | None
    """Stop after this many epochs, counted from the start of the run."""
    children: int | None
    """Stop after this many children in all."""
    stagnation: int | None
    """Stop after this many epochs with no new best tour."""
    target: float | None
    """Stop at or below this cost."""
    gap: float | str | None
    """Stop once the tour is proven to be within this many per cent of optimal."""
    bound: bool | None
    """Whether to prove a lower bound beside the search."""
    workers: int | None
    """How many cores to use. By default, all that may be used."""
    backend: Literal["auto", "ray", "local"] | None
    """Whether the islands run on Ray, or on threads of this process."""
    address: str | None
    """A running Ray cluster, as `HOST:PORT`, `ray://HOST:PORT` or `auto`."""
    wait_for_workers: Duration | None
    """How long to wait while a cluster has no free CPU."""
    stop: Section | None
    """The whole `stop` section of a configuration."""
    runtime: Section | None
    """The whole `runtime` section."""
    checkpoint: Section | None
    """The whole `checkpoint` section, such as `{"every": "5m"}`."""


class SearchOptions(ProblemOptions, ResumeOptions, total=False):
    """How to search. By default all of this is chosen from the problem."""

    seed: int | None
    """The seed of all random choices. Without it, one is drawn and given in the result."""
    preset: Literal["tuned", "published"] | None
    """With `"published"`, the operators run as in their papers: from random tours, with no local search."""
    method: Literal["auto", "islands", "population", "regions", "exact"] | None
    """The way to search."""
    islands: Sequence[Section] | None
    """The islands, such as `[{"crossover": "erx", "count": 4}]`."""
    migration: Section | None
    """The `migration` section, such as `{"topology": "torus"}`."""
    sharing: Section | None
    """The `sharing` section, such as `{"edge_table": False}`."""
    restarts: Section | None
    """The `restarts` section, such as `{"enabled": False}`."""
    regions: Section | None
    """The `regions` section, for `method="regions"`."""
    groups: bool | None
    """Whether groups of nearly equal cities are searched as one city each."""


class RunOptions(SearchOptions, total=False):
    """Where a run is saved."""

    out: File | None
    """The folder to save in. Without it, nothing is written."""


def with_keywords(settings: Settings, options: Mapping[str, Any], more: Iterable[str] = ()) -> Settings:
    """Return the settings with the options applied. `more` names further keys that may be set."""
    keys = {name: name for name in (*Config.model_fields, *more)} | KEYS
    named: dict[str, str] = {}  # each key that has been set, and by which option
    for name, value in options.items():
        if name not in (*keys, "set"):
            known = [*keys, "verbose", *(() if more else ["callback"])]  # an experiment takes no callback
            raise InputError(f"{name}: unknown option; {suggestion(name, known)}")
        if name == "initial_tour" and isinstance(value, Result):
            value = value.tour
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
