"""The commands that set up an installation: `examples` and `warmup`."""

from pathlib import Path

import click

from islands.cli.output import announcer, output_options, show
from islands.errors import InputError

_FOLDERS = "examples", "configs"
_PACKAGE = Path(__file__).resolve().parents[2]


@click.command
@click.argument("folder", metavar="[DIR]", default=".")
@output_options
def examples(folder: str, as_json: bool, quiet: bool) -> None:
    """Copy the folders examples and configs, which the docs use, into DIR or the current folder.

    A file that is already there is kept.
    """
    # A wheel has them inside the package, and a clone beside it.
    home = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
    files = [
        path.relative_to(home)
        for name in _FOLDERS
        for path in sorted((home / name).rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    ]
    if not files:
        raise InputError(f"{home}: this installation lacks its examples; install it again")
    written = [name for name in files if _copy(home / name, Path(folder, name))]
    kept = f", and kept {len(files) - len(written)} that were already there" * (len(written) < len(files))
    places = " and ".join(str(Path(folder, name)) for name in _FOLDERS)
    values = {"written": [name.as_posix() for name in written], "kept": len(files) - len(written)}
    show(values, f"Wrote {len(written)} files to {places}{kept}", as_json)


def _copy(source: Path, target: Path) -> bool:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_symlink() or target.exists():
            return False
        target.write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}; name another folder") from None
    return True


@click.command
@output_options
def warmup(as_json: bool, quiet: bool) -> None:
    """Compile everything now, as for an image or a cluster's node."""
    import compileall

    from islands.compiled.cache import PACKAGE, cache_folder
    from islands.compiled.warmup import ensure_compiled

    seconds = ensure_compiled(announcer(quiet))
    # Images often set PYTHONDONTWRITEBYTECODE, and would then parse the whole package on every start.
    compileall.compile_dir(PACKAGE, quiet=2)
    text = f"Compiled in {seconds:.0f} s" if seconds else "Already compiled"
    show({"seconds": seconds, "cache": str(cache_folder())}, f"{text}: {cache_folder()}", as_json)
