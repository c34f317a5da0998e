"""`islands bound`."""

from typing import Any

import click

from islands.cli import clock
from islands.cli.options import CommandWithKeys, problem_settings
from islands.cli.output import output_options, show


@click.command("bound", CommandWithKeys, keys=["problem"])
@click.argument("problem_file", metavar="PROBLEM")
@click.option("--time-limit", metavar="T", help="Give the best bound proven by then: 90, 90s, 5m or 2h.")
@output_options
def command(problem_file: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Prove a lower bound on the cost of every tour."""
    import time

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
