"""`islands solve`."""

from typing import Any

import click

from islands.cli.options import problem_settings, search_options
from islands.cli.output import output_options


@click.command("solve")
@click.argument("problem")
@search_options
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
