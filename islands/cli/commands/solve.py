"""`islands solve`."""

from typing import Any

import click

from islands.cli.options import SEARCH_KEYS, CommandWithKeys, problem_settings, resume_option
from islands.cli.output import output_options


@click.command("solve", CommandWithKeys, keys=SEARCH_KEYS)
@click.argument("problem")
@resume_option
@output_options
def command(problem: str, resume: bool, as_json: bool, quiet: bool, **options: Any) -> int:
    """Find the best tour it can, with no configuration.

    PROBLEM is a TSPLIB file, a table of places, costs or roads, GeoJSON, GPX, KML, a routing service's reply,
    a flow shop, an assembly line, or - for standard input. With no stop given, the run ends when it has
    converged.
    """
    from islands.cli.searching import search

    settings = problem_settings(problem, options)
    return search(lambda launch: launch.run(settings, resume=resume, keep=not as_json), as_json, quiet)
