"""The commands that search: `solve`, `run`, `resume` and `merge`."""

from typing import Any

import click

from islands.cli.options import RUN_KEYS, CommandWithKeys, problem_settings, with_options
from islands.cli.output import output_options

SEARCH_KEYS = "seed", "out", *RUN_KEYS, "problem"
resume_option = click.option("--resume", is_flag=True, help="Carry on the run in --out, if there is one.")


@click.command(cls=CommandWithKeys, keys=SEARCH_KEYS)
@click.argument("problem")
@resume_option
@output_options
def solve(problem: str, resume: bool, as_json: bool, quiet: bool, **options: Any) -> int:
    """Find the best tour it can, with no configuration.

    PROBLEM is a TSPLIB file, a table of places, costs or roads, GeoJSON, GPX, KML, a routing service's reply,
    a flow shop, an assembly line, or - for standard input. With no stop given, the run ends when it has
    converged.
    """
    from islands.cli.searching import search

    settings = problem_settings(problem, options)
    return search(lambda launch: launch.run(settings, resume=resume, keep=not as_json), as_json, quiet)


@click.command(cls=CommandWithKeys, keys=SEARCH_KEYS)
@click.argument("config", metavar="CONFIG.yaml")
@click.option("--problem", metavar="FILE", help="Replace the configuration's whole problem section.")
@resume_option
@output_options
def run(config: str, problem: str | None, resume: bool, as_json: bool, quiet: bool, **options: Any) -> int:
    """Run exactly as configured.

    Options override the file's keys.
    """
    from islands.cli.searching import search
    from islands.planning.config.settings import Settings

    settings = Settings.from_file(config)
    if problem is not None:
        settings = settings.without("problem").updated({"problem.file": problem}, place="--problem")
    settings = with_options(settings, options)
    return search(lambda launch: launch.run(settings, resume=resume, keep=not as_json), as_json, quiet)


@click.command(cls=CommandWithKeys, keys=RUN_KEYS)
@click.argument("folder", metavar="RUN_DIR")
@click.option(
    "--code", metavar="MODULE:NAME", multiple=True, help="Code that a copied run may call. Repeatable."
)
@output_options
def resume(folder: str, code: tuple[str, ...], as_json: bool, quiet: bool, **options: Any) -> int:
    """Carry on from a run's last checkpoint.

    Stop and runtime options may change, so a finished run can be extended.
    """
    from islands.cli.searching import search
    from islands.planning.config.settings import Settings

    changes = with_options(Settings(), options)
    return search(lambda launch: launch.resume(folder, changes, code=code), as_json, quiet)


@click.command(cls=CommandWithKeys, keys=SEARCH_KEYS)
@click.argument("problem")
@click.argument("tours", metavar="TOUR...", nargs=-1, required=True)
@resume_option
@output_options
def merge(
    problem: str, tours: tuple[str, ...], resume: bool, as_json: bool, quiet: bool, **options: Any
) -> int:
    """Make the best tour that can be made of several.

    Where the tours differ, the problem is solved again. Then so are a few small parts of the map, in case
    all the tours have the same fault there. Each TOUR is a tour file, a result or a run folder. The result is
    never longer than any of them.
    """
    from islands.cli.searching import search

    options["initial_tours"] += tours
    settings = problem_settings(problem, options).updated({"method": "merge"})
    return search(lambda launch: launch.run(settings, resume=resume, keep=not as_json), as_json, quiet)
