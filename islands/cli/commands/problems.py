"""The commands on a problem that do not search: `check`, `evaluate`, `bound` and `generate`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from islands.cli import clock
from islands.cli.options import CommandWithKeys, problem_settings
from islands.cli.output import announcer, output_options, show
from islands.display import cost_text, shortened
from islands.errors import InputError

if TYPE_CHECKING:
    from islands.problem.problem import Problem

_MOST_LINES = 200  # of columns, and of rows that are left out; --json has them all
_WIDEST_CELL = 32
_CARRIED = "carried along"


@click.command(cls=CommandWithKeys, keys=["problem"])
@click.argument("problem_file", metavar="FILE")
@output_options
def check(problem_file: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Print how a file is understood, column by column, without solving it.

    It takes the same options as `solve` for reading the file, and refuses the same input.
    """
    problem = _read(problem_file, options, quiet, "check")
    columns, left_out = _columns(problem), sorted(problem.reading.left_out.items()) if problem.reading else []
    lines = [problem.headline, *_table(columns)]
    lines += [f"Row {number} is left out, as a {kind}" for number, kind in left_out[:_MOST_LINES]]
    values = {"format": 1, "problem": problem.name, "description": problem.description, "size": problem.size}
    values |= {"columns": columns, "left_out": [{"row": number, "kind": kind} for number, kind in left_out]}
    show(values | {"warnings": problem.warnings}, "\n".join(lines), as_json)


def _read(file: str, options: dict[str, Any], quiet: bool, command: str) -> "Problem":
    from islands.api.launch import Launch
    from islands.cli.lines import Lines

    settings = problem_settings(file, options)
    settings.refuse_all_but("problem", cause=f"{command} only reads the problem")
    return Launch(Lines(quiet)).read(settings)


def _columns(problem: "Problem") -> list[dict[str, str]]:
    columns = [*problem.reading.columns, *problem.reading.others] if problem.reading else []
    return [
        {
            "column": column.name,
            # A service time counts only beside windows or a speed.
            "role": column.role
            if column.role and (problem.windows or column.role != "service")
            else _CARRIED,
            "unit": column.unit,
            "example": next(iter(column.sample), ""),
        }
        for column in columns
    ]


def _table(columns: list[dict[str, str]]) -> list[str]:
    if not columns:
        return []
    rows = [[*columns[0]], *([*column.values()] for column in columns[:_MOST_LINES])]
    rows = [[shortened(" ".join(cell.split()), _WIDEST_CELL) for cell in row] for row in rows]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    more = [f"and {len(columns) - _MOST_LINES:,} more columns"] if len(columns) > _MOST_LINES else []
    return ["", *lines, *more]


@click.command(cls=CommandWithKeys, keys=["problem"])
@click.argument("problem_file", metavar="PROBLEM")
@click.argument("tour")
@output_options
def evaluate(problem_file: str, tour: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Check that a tour keeps every rule, and print its cost.

    TOUR is a tour from TSPLIB, LKH or Concorde, a list of ids, a result.json or a run folder.
    """
    from islands.formats.tours import read_tour

    problem = _read(problem_file, options, quiet, "evaluate")
    order = read_tour(tour, problem)
    if violation := problem.violation(order):
        raise InputError(f"{tour}: not a valid tour of {problem.name}: {violation}")
    cost = problem.cost(order)
    announcer(quiet)(problem.headline)
    values = {"format": 1, "problem": problem.name, "cost": cost, "closed": problem.closed}
    if (walk := problem.walk(order)) is not None:
        values["walk"] = walk
    if (timetable := problem.timetable(order)) is not None:
        values["timetable"] = timetable
    show(values | {"warnings": problem.warnings}, cost_text(cost), as_json)


@click.command(cls=CommandWithKeys, keys=["problem"])
@click.argument("problem_file", metavar="PROBLEM")
@click.option("--time-limit", metavar="T", help="Give the best bound proven by then: 90, 90s, 5m or 2h.")
@output_options
def bound(problem_file: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Prove a lower bound on the cost of every tour."""
    from islands.api.launch import Launch
    from islands.cli.lines import Lines

    launch = Launch(Lines(quiet), started=clock.started())
    settings = problem_settings(problem_file, options)
    settings.refuse_all_but("problem", "stop.time_limit", cause="a bound has only a problem and a time limit")
    problem = launch.read(settings)
    bound = launch.bound(problem, settings.config().stop.time_limit)
    seconds = round(time.monotonic() - launch.started, 3)
    values = {"format": 1, "problem": problem.name, "bound": bound.value, "seconds": seconds}
    show(values | {"warnings": problem.warnings}, str(bound.value), as_json)


@click.command
@click.argument("kind")
@click.argument("size", metavar="N", type=click.INT)
@click.option("--seed", metavar="S", type=click.IntRange(0, 2**63 - 1), help="Without it a seed is drawn.")
@click.option(
    "--out", metavar="FILE", help="TSPLIB, a .csv table, or - to print it. Default: a new file KIND+N."
)
@output_options
def generate(kind: str, size: int, seed: int | None, out: str | None, as_json: bool, quiet: bool) -> None:
    """Write a random problem of N cities or jobs.

    KIND is uniform, clustered, grid, asymmetric or assembly-line.
    """
    import secrets
    import tempfile

    from islands.formats.generate import generate

    kind = kind.lower()
    if out is None:
        out = f"{kind}{size}" + {"asymmetric": ".atsp", "assembly-line": ".yaml"}.get(kind, ".tsp")
        if Path(out).exists():
            raise InputError(f"{out}: already exists; name the file to write with --out")
    seed = secrets.randbelow(2**31) if seed is None else seed
    if out == "-":
        if as_json:
            raise InputError("--out - and --json both need standard output; name a file")
        with tempfile.TemporaryDirectory() as folder:
            generate(kind, size, seed, Path(folder, kind))
            click.echo(Path(folder, kind).read_text(encoding="utf-8"), nl=False)
        return
    generate(kind, size, seed, Path(out))
    values = {"format": 1, "kind": kind, "size": size, "seed": seed, "file": out}
    if as_json or not quiet:
        show(values, f"Wrote {out}, with seed {seed}", as_json)
