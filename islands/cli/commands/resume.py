"""`islands resume`."""

from typing import Any

import click

from islands.cli.options import RUN_KEYS, CommandWithKeys, with_options
from islands.cli.output import output_options


@click.command("resume", CommandWithKeys, keys=RUN_KEYS)
@click.argument("folder", metavar="RUN_DIR")
@click.option(
    "--code", metavar="MODULE:NAME", multiple=True, help="Code that a copied run may call. Repeatable."
)
@output_options
def command(folder: str, code: tuple[str, ...], as_json: bool, quiet: bool, **options: Any) -> int:
    """Carry on from a run's last checkpoint.

    Stop and runtime options may change, so a finished run can be extended.
    """
    from islands.cli.searching import search
    from islands.planning.config.settings import Settings

    changes = with_options(Settings(), options)
    return search(lambda launch: launch.resume(folder, changes, code=code), as_json, quiet)
