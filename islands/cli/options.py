"""The options that commands share. Each is a short form of a configuration key."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from islands.planning.config.keywords import KEYS

if TYPE_CHECKING:
    from islands.planning.config.settings import Settings

Command = Callable[..., Any]
_FLAGS = {"roles": "--role", "units": "--unit", "skip_rows": "--skip-row"}


def _options(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _option(flag: str, metavar: str, text: str, *, name: str = "", multiple: bool = False) -> Any:
    """Declare an option whose value stays a string, so that only the schema validates it."""
    names = flag, *filter(None, [name])
    return click.option(
        *names, metavar=metavar, help=text, multiple=True, callback=None if multiple else _once
    )


def _once(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    """A later limit or seed overrides an earlier one, as usual. A second file, id or rule would be lost."""
    if len(set(values)) > 1 and KEYS.get(str(option.name), "").startswith("problem."):
        raise click.UsageError(f"{option.opts[0]} is given {len(values)} times, but takes one value")
    return values[-1] if values else None


set_option = _option(
    "--set",
    "KEY=VALUE",
    "Set any key, such as islands.0.bias=1.5. Repeatable.",
    name="assignments",
    multiple=True,
)

stop_options = _options(
    _option("--time-limit", "T", "Wall time: 90, 90s, 5m or 2h. The search goes on until then."),
    _option("--epochs", "N", "Stop after this many epochs, counted across resumes."),
    _option("--target", "COST", "Stop at or below this cost."),
    _option("--gap", "P%", "Stop once proven within P per cent of optimal."),
    click.option("--bound", is_flag=True, default=None, help="Also prove a lower bound on the cost."),
)

runtime_options = _options(
    _option("--backend", "B", "auto, ray or local (threads in this process)."),
    _option("--workers", "N", "Cores to use. Default: all that may be used."),
    _option("--address", "A", "A running Ray cluster: HOST:PORT, ray://HOST:PORT or auto."),
    _option("--wait-for-workers", "T", "How long to wait while a cluster has no free CPU. Default: 30m."),
)

problem_options = _options(
    click.option("--open", is_flag=True, default=None, help="A path in place of a cycle."),
    _option("--start", "ID", "The first city."),
    _option("--end", "ID", "The last city. Implies --open."),
    _option("--fix", "A,B", "An edge that must be used. Repeatable.", multiple=True),
    _option("--forbid", "A,B", "An edge that must not be used. Repeatable.", multiple=True),
    _option("--before", "A,B", "A must come earlier than B. Repeatable.", multiple=True),
    _option("--before-file", "FILE", "A file of such pairs, one in each row."),
    _option("--speed", "V", "Distance an hour, which gives the travel times for time windows."),
    _option("--windows", "FILE", "A table of ids with earliest, latest and service, or none to ignore them."),
    click.option(
        "--revisit", is_flag=True, default=None, help="A place may be passed again, as after a dead end."
    ),
    _option("--stops", "FILE", "With --revisit, visit only the places that this file lists."),
    _option("--metric", "M", "For points: euclidean, manhattan, chebyshev or haversine."),
    _option(
        "--format", "F", "points, matrix, edges, tsplib, tsptw, flowshop or assembly-line. Default: detected."
    ),
    _option("--instance", "K", "Which problem of a file that holds several, from 1."),
    _option("--columns", "A,B,…", "The coordinates, or from, to and cost, or the machines."),
    _option("--id-column", "C", "The column that names the places, or none."),
    _option(
        "--role",
        "COLUMN=ROLE",
        "What a column or a key holds, as in Opens=earliest. Repeatable.",
        name="roles",
        multiple=True,
    ),
    _option(
        "--unit",
        "COLUMN=UNIT",
        "Its unit, as in Service=minutes or costs=seconds. Repeatable.",
        name="units",
        multiple=True,
    ),
    _option("--ignore", "COLUMN", "A column, key or section that sets no rule. Repeatable.", multiple=True),
    _option(
        "--skip-row", "N", "Leave out the row with this number. Repeatable.", name="skip_rows", multiple=True
    ),
    _option(
        "--accept",
        "KIND",
        "Doubtful places, names, totals, estimates or failures are meant. Repeatable.",
        multiple=True,
    ),
    click.option("--header/--no-header", default=None, help="Whether the first row holds headings."),
    click.option(
        "--comments/--no-comments", default=None, help="Whether rows that begin with # are left out."
    ),
    _option("--missing", "VALUE", "The cell that means no road, such as 0 or -1, or none."),
    _option("--weight", "W", "Which cost to use: a column's heading, duration or distance."),
    click.option("--one-way/--two-way", default=None, help="Which ways a road that is given once goes."),
    _option("--rows", "R", "What a flow shop's rows are: jobs or machines."),
    _option("--sheet", "S", "A workbook's sheet, by name or number, or the key of a list in JSON."),
    _option("--separator", "C", "What divides cells: a character, tab or space."),
    _option("--decimal", "C", "The decimal mark: . or ,"),
    _option("--encoding", "E", "The file's character encoding, such as cp1250."),
)

search_options = _options(
    _option("--seed", "N", "Without it a seed is drawn and recorded."),
    stop_options,
    _option("--out", "DIR", "The run folder. Default: runs/NAME-TIME, or none with --json."),
    click.option("--resume", is_flag=True, help="Carry on the run in --out, if there is one."),
    _option("--initial-tour", "FILE", "Start from this tour or result. The result is never worse."),
    runtime_options,
    problem_options,
    set_option,
)


def with_options(settings: Settings, options: dict[str, Any]) -> Settings:
    """Return `settings` overridden by the shared options, as Click passes them to a command."""
    for name, value in options.items():
        if name in KEYS and value not in (None, ()):
            settings = settings.updated(
                {KEYS[name]: value}, place=_FLAGS.get(name, "--" + name.replace("_", "-"))
            )
    for assignment in options.get("assignments", ()):
        settings = settings.updated(_parsed(assignment), place="--set")
    return settings


def problem_settings(file: str, options: dict[str, Any]) -> Settings:
    from islands.planning.config.settings import Settings

    return with_options(Settings().updated({"problem.file": file}), options)


def _parsed(assignment: str) -> dict[str, Any]:
    from islands.errors import InputError
    from islands.formats.yaml_file import parse_yaml

    key, equals, text = assignment.partition("=")
    if not (key.strip() and equals):
        raise InputError(f"--set: expected KEY=VALUE, such as islands.0.bias=1.5, not {assignment!r}")
    if text.lstrip().startswith(("[", "{", "'", '"')) or text.strip().lower() in ("", "null", "~"):
        return {key: parse_yaml(text, f"--set {key}")[0]}
    return {key: text}
