"""The commands that read the folder of a run or an experiment: `status` and `report`."""

import sys
import time
from pathlib import Path

import click

from islands.cli.output import output_options, show


@click.command
@click.argument("folder", metavar="DIR")
@click.option("--watch", is_flag=True, help="Keep showing it, until it is no longer going.")
@click.option(
    "--interval",
    metavar="SECONDS",
    type=click.FloatRange(0.05, 86400),
    help="How often --watch looks. Default: 2.",
)
@output_options
def status(folder: str, watch: bool, interval: float | None, as_json: bool, quiet: bool) -> None:
    """Say whether a run or an experiment is going, has ended or has died."""
    from islands.cli.status_view import status_text
    from islands.reporting.status import read_status

    if interval is not None and not watch:
        raise click.UsageError("--interval needs --watch")
    while True:
        status = read_status(Path(folder))
        if watch and not as_json and sys.stdout.isatty():
            click.clear()
        is_last = not watch or status["state"] != "going"
        show(status, status_text(status) + "\n" * (not is_last), as_json)
        if is_last:
            return
        time.sleep(interval or 2.0)


@click.command
@click.argument("folder", metavar="DIR")
@click.option("--out", metavar="FILE", help="Where to write it. Default: DIR/report.html.")
@output_options
def report(folder: str, out: str | None, as_json: bool, quiet: bool) -> None:
    """Write report.html for a run or an experiment, also one that is still going."""
    from islands.reporting.write import write_report

    path = write_report(Path(folder), Path(out) if out else None)
    show({"report": str(path), "bytes": path.stat().st_size}, str(path), as_json)
