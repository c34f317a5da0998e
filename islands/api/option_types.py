"""The keyword options of the Python functions, typed for editors and type checkers.

`make docs` writes this file from the keys of the configuration, so change them and not this.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, TypedDict

from islands.problem.validation import Id
from islands.running.driver.result import Result

File = str | os.PathLike[str]
Duration = float | str | timedelta
Pairs = Iterable[Any]
Section = Mapping[str, Any]
Tour = File | Result | Iterable[Any]


class _SetOption(TypedDict, total=False):
    set: Mapping[str, Any] | None
    """Any keys of the configuration, by their dotted names, such as `{"islands.0.bias": 1.5}`."""


class ProblemOptions(TypedDict, total=False):
    """How to read a problem, and which rules to add. Every function that takes a problem takes these."""

    open: bool | None
    """A path in place of a cycle."""
    start: Id | None
    """The id of the first city."""
    end: Id | None
    """The id of the last city. It implies `open`."""
    fixed: Pairs | None
    """Edges that must be used, each as a pair of ids."""
    forbidden: Pairs | None
    """Edges that must not be used, each as a pair of ids."""
    before: Pairs | None
    """Pairs of ids, of which the first must come earlier."""
    before_file: File | None
    """A file of more such pairs, one in each row."""
    earliest: Any
    """When service may start: a time for each city, times by id, or one for all."""
    latest: Any
    """By when service must start, given in the same ways."""
    service: Any
    """How long service takes, given in the same ways."""
    windows: File | None
    """A table of ids and times, or `none` to drop the problem's own."""
    speed: float | None
    """Distance an hour, which turns costs into times."""
    revisit: bool | None
    """A place may be passed again, so a leg is the shortest way."""
    stops: File | Result | Iterable[Any] | None
    """With `revisit`, the only places to visit: a file or a list of ids."""
    initial_tour: File | Result | Iterable[Any] | None
    """One warm start: a tour file, a result, a run or ids."""
    initial_tours: Iterable[Tour] | None
    """Warm starts, which all join the search: tour files, results or runs."""
    write: str | Sequence[str] | None
    """Files to save beside the usual ones."""
    optimum: float | None
    """The best known cost, for reports. No search reads it."""
    metric: Literal["euclidean", "manhattan", "chebyshev", "haversine"] | None
    """For points. Default: `haversine` for degrees, or `euclidean`."""
    format: str | None
    """What the file holds. Default: detected."""
    instance: int | None
    """Which problem of a file that holds several, from 1."""
    columns: Id | Sequence[Id] | None
    """By heading or number from 1: the coordinates, or from, to and cost, or the machines."""
    id_column: Id | None
    """The column that names the places, or `none` to count."""
    roles: Mapping[int | str, str] | None
    """What columns or keys hold, such as `earliest`."""
    units: Mapping[int | str, str] | None
    """The units of columns or `costs`, such as `minutes`."""
    ignore: Id | Sequence[Id] | None
    """Columns, keys or sections that set no rule."""
    skip_rows: int | Sequence[int] | None
    """Rows to leave out, as messages number them."""
    accept: str | Sequence[str] | None
    """Kinds of doubtful input that are meant."""
    header: bool | None
    """Whether a table's first row holds headings."""
    comments: bool | None
    """Whether rows that begin with `#` are left out."""
    missing: float | str | None
    """The cell that means no road, such as `-1`, or `none`."""
    weight: str | None
    """The cost to use: a column, an attribute, `duration` or `distance`."""
    one_way: bool | None
    """Whether a road that is given once goes only that way."""
    rows: Literal["jobs", "machines"] | None
    """What a flow shop's rows are."""
    sheet: Id | None
    """A sheet, by name or number from 1, or a list's key in JSON."""
    separator: str | None
    """What divides cells: a character, `tab` or `space`."""
    decimal: Literal[".", ","] | None
    """The decimal mark of a table's numbers."""
    encoding: str | None
    """The file's character encoding, such as `cp1250`."""
    fix: Pairs | None
    """Another name for `fixed`."""
    forbid: Pairs | None
    """Another name for `forbidden`."""


class LoadOptions(ProblemOptions, _SetOption, total=False):
    """The options of `load` and `lower_bound`."""


class ResumeOptions(_SetOption, total=False):
    """When a run stops and where it runs. These are the options that may change when it is resumed."""

    time_limit: Duration | None
    """The wall time to use: `90`, `90s`, `5m` or `2h`."""
    epochs: int | None
    """Stop after this many epochs, counted across resumes."""
    target: float | None
    """Stop at or below this cost."""
    stagnation: int | None
    """Stop after this many epochs with no new best tour."""
    children: int | None
    """Stop after this many children in all."""
    gap: float | str | None
    """Stop once proven within this many per cent of optimal."""
    backend: Literal["auto", "ray", "local"] | None
    """Ray, or threads of this process."""
    workers: int | None
    """Cores to use. Default: all that may be."""
    address: str | None
    """A running Ray: `HOST:PORT`, `ray://HOST:PORT` or `auto`. Default: `RAY_ADDRESS`."""
    wait_for_workers: Duration | None
    """How long to wait while a cluster has no free CPU."""
    bound: bool | None
    """Also prove a lower bound on the cost."""
    stop: Section | None
    """The whole `stop` section of a configuration."""
    runtime: Section | None
    """The whole `runtime` section of a configuration."""
    checkpoint: Section | None
    """The whole `checkpoint` section of a configuration."""


class SearchOptions(ProblemOptions, ResumeOptions, total=False):
    """How to search. By default all of this is chosen from the problem."""

    seed: int | None
    """Without it a seed is drawn and recorded."""
    preset: Literal["tuned", "published"] | None
    """What the keys that are left out get. `published` runs the operators as in their papers, from random
    tours and with no local search."""
    method: Literal["auto", "islands", "population", "regions", "exact", "merge"] | None
    """Islands of tours, a single island, one tour improved tile by tile, enumeration, or only a merge of the
    initial tours."""
    groups: bool | None
    """Whether groups of nearly equal cities, if there are any, are searched as one city each. Default: yes,
    unless `method` or `islands` is set."""
    islands: Sequence[Section] | None
    """The kinds of island. Default: chosen from the problem."""
    migration: Section | None
    """The whole `migration` section of a configuration."""
    sharing: Section | None
    """The whole `sharing` section of a configuration."""
    cooling: Section | None
    """The whole `cooling` section of a configuration."""
    restarts: Section | None
    """The whole `restarts` section of a configuration."""
    regions: Section | None
    """The whole `regions` section of a configuration."""


class RunOptions(SearchOptions, total=False):
    """Where a run is saved."""

    out: File | None
    """The folder to save in. Default: none from Python or with `--json`, or else `runs/NAME-TIME`."""
