"""`islands check`."""

from typing import TYPE_CHECKING, Any

import click

from islands.cli.options import CommandWithKeys, problem_settings
from islands.cli.output import output_options, show
from islands.display import shortened

if TYPE_CHECKING:
    from islands.problem.problem import Problem

_MOST_LINES = 200  # of columns, and of rows that are left out; --json has them all
_WIDEST_CELL = 32
_CARRIED = "carried along"


@click.command("check", CommandWithKeys, keys=["problem"])
@click.argument("problem_file", metavar="FILE")
@output_options
def command(problem_file: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Print how a file is understood, column by column, without solving it.

    It takes the same options as `solve` for reading the file, and refuses the same input.
    """
    from islands.api.launch import Launch
    from islands.api.log import problem_line
    from islands.cli.lines import Lines

    settings = problem_settings(problem_file, options)
    settings.refuse_all_but("problem", cause="check only reads the problem")
    problem = Launch(Lines(quiet)).read(settings)
    columns, left_out = _columns(problem), sorted(problem.reading.left_out.items()) if problem.reading else []
    lines = [problem_line(problem), *_table(columns)]
    lines += [f"Row {number} is left out, as a {kind}" for number, kind in left_out[:_MOST_LINES]]
    values = {"format": 1, "problem": problem.name, "description": problem.description, "size": problem.size}
    values |= {"columns": columns, "left_out": [{"row": number, "kind": kind} for number, kind in left_out]}
    show(values | {"warnings": problem.warnings}, "\n".join(lines), as_json)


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
