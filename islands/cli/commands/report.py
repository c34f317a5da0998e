"""`islands report`."""

from pathlib import Path

import click

from islands.cli.output import output_options, show


@click.command("report")
@click.argument("folder", metavar="DIR")
@click.option("--out", metavar="FILE", help="Where to write it. Default: DIR/report.html.")
@output_options
def command(folder: str, out: str | None, as_json: bool, quiet: bool) -> None:
    """Write report.html for a run or an experiment, also one that is still going."""
    from islands.reporting.write import write_report

    path = write_report(Path(folder), Path(out) if out else None)
    show({"report": str(path), "bytes": path.stat().st_size}, str(path), as_json)
