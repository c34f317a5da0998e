"""`islands run`."""

from typing import Any

import click

from islands.cli.options import SEARCH_KEYS, CommandWithKeys, with_options, resume_option
from islands.cli.output import output_options


@click.command("run", CommandWithKeys, keys=SEARCH_KEYS)
@click.argument("config", metavar="CONFIG.yaml")
@click.option("--problem", metavar="FILE", help="Replace the configuration's whole problem section.")
@resume_option
@output_options
def command(
    config: str, problem: str | None, resume: bool, as_json: bool, quiet: bool, **options: Any
) -> int:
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
