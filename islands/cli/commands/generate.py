"""`islands generate`."""

import click

from islands.cli.output import output_options, show
from islands.errors import InputError


@click.command("generate")
@click.argument("kind")
@click.argument("size", metavar="N", type=click.INT)
@click.option("--seed", metavar="S", type=click.IntRange(0, 2**63 - 1), help="Without it a seed is drawn.")
@click.option(
    "--out", metavar="FILE", help="TSPLIB, a .csv table, or - to print it. Default: a new file KIND+N."
)
@output_options
def command(kind: str, size: int, seed: int | None, out: str | None, as_json: bool, quiet: bool) -> None:
    """Write a random problem of N cities or jobs.

    KIND is uniform, clustered, grid, asymmetric or assembly-line.
    """
    import secrets
    import tempfile
    from pathlib import Path

    from islands.formats.generate import generate

    kind = kind.lower()
    if out is None:
        out = f"{kind}{size}" + {"asymmetric": ".atsp", "assembly-line": ".yaml"}.get(kind, ".tsp")
        if Path(out).exists():
            raise InputError(f"{out}: already exists; name the file to write with --out")
    seed = secrets.randbelow(2**31) if seed is None else seed
    if out == "-":
        if as_json:
            raise InputError("--out - and --json both need standard output; name a file")
        with tempfile.TemporaryDirectory() as folder:
            generate(kind, size, seed, Path(folder, kind))
            click.echo(Path(folder, kind).read_text(encoding="utf-8"), nl=False)
        return
    generate(kind, size, seed, Path(out))
    values = {"format": 1, "kind": kind, "size": size, "seed": seed, "file": out}
    if as_json or not quiet:
        show(values, f"Wrote {out}, with seed {seed}", as_json)
