"""`islands evaluate`."""

from typing import Any

import click

from islands.cli.options import CommandWithKeys, problem_settings
from islands.cli.output import announcer, output_options, show
from islands.display import cost_text
from islands.errors import InputError


@click.command("evaluate", CommandWithKeys, keys=["problem"])
@click.argument("problem_file", metavar="PROBLEM")
@click.argument("tour")
@output_options
def command(problem_file: str, tour: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Check that a tour keeps every rule, and print its cost.

    TOUR is a tour from TSPLIB, LKH or Concorde, a list of ids, a result.json or a run folder.
    """
    from islands.api.launch import Launch
    from islands.api.log import problem_line
    from islands.cli.lines import Lines
    from islands.formats.tours import read_tour

    settings = problem_settings(problem_file, options)
    settings.refuse_all_but("problem", cause="evaluate only reads the problem")
    problem = Launch(Lines(quiet)).read(settings)
    order = read_tour(tour, problem)
    if violation := problem.violation(order):
        raise InputError(f"{tour}: not a valid tour of {problem.name}: {violation}")
    cost = problem.cost(order)
    announcer(quiet)(problem_line(problem))
    values = {"format": 1, "problem": problem.name, "cost": cost, "closed": problem.closed}
    if (walk := problem.walk(order)) is not None:
        values["walk"] = walk
    if (timetable := problem.timetable(order)) is not None:
        values["timetable"] = timetable
    show(values | {"warnings": problem.warnings}, cost_text(cost), as_json)
