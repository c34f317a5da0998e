"""Generate random problems. The same seed always gives the same problem."""

import gzip
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path

import numpy as np

from islands.errors import InputError, refusal
from islands.formats.source import Source
from islands.problem.limits import check_size

KINDS = ("uniform", "clustered", "grid", "asymmetric", "assembly-line")
SIDE = 1_000_000
_CITIES_OF_A_CLUSTER = 100
_GRID_STEP = 100
_COMMAND = re.compile(r"islands generate (\S+) (\d{1,8}) --seed (\d{1,20})")


def generate(kind: str, size: int, seed: int, path: str | PathLike[str]) -> None:
    """Write a random problem to `path`.

    The file is TSPLIB, or a table if the name ends in .csv or .tsv. It is gzipped if the name ends in .gz.
    """
    if kind not in KINDS:
        raise InputError(f"there is no kind of problem called {kind!r}; choose from {', '.join(KINDS)}")
    if seed < 0:
        raise InputError(f"the seed is {seed}, but must be 0 or more")
    check_size(size, "N", is_matrix=kind == "asymmetric")
    file, name = Path(path), str(path)
    content = _content(kind, size, seed, file.name.lower())
    try:
        if file.is_file() and not _can_be_made_again(file, content):
            raise refusal(name, "already exists, with other content; remove it, or choose another --out")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    except OSError as error:
        raise refusal(name, f"cannot be written: {(error.strerror or 'unknown cause').lower()}") from None


def _content(kind: str, size: int, seed: int, name: str) -> bytes:
    separator = {".csv": ",", ".tsv": "\t"}.get(Path(name.removesuffix(".gz")).suffix)
    content = "".join(_text(kind, size, seed, separator)).encode()
    return gzip.compress(content, 6, mtime=0) if name.endswith(".gz") else content


def _can_be_made_again(file: Path, content: bytes) -> bool:
    """Return whether the file is empty, holds `content`, or is what the command in its comment writes."""
    length = file.stat().st_size
    if length == 0 or (length == len(content) and file.read_bytes() == content):
        return True
    with suppress(InputError):
        found = _COMMAND.search(Source(file).head.decode(errors="replace"))
        cells = int(found[2]) ** (1 + (found[1] == "asymmetric")) if found else 0
        if found and found[1] in KINDS and 0 < cells <= 100 * length:
            return file.read_bytes() == _content(found[1], int(found[2]), int(found[3]), file.name.lower())
    return False


def _text(kind: str, size: int, seed: int, separator: str | None) -> Iterator[str]:
    if kind == "assembly-line":
        from islands.formats.assembly_line import generate_assembly_line

        yield f"# islands generate {kind} {size} --seed {seed}\n"
        yield generate_assembly_line(size, seed)
        return
    rng, is_matrix = np.random.default_rng(seed), kind == "asymmetric"
    if separator is None:
        yield f"NAME : {kind}{size}\nCOMMENT : islands generate {kind} {size} --seed {seed}\n"
        yield f"TYPE : {'ATSP' if is_matrix else 'TSP'}\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE : "
        yield "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT" if is_matrix else "EUC_2D\nNODE_COORD"
        yield "_SECTION\n"
    elif not is_matrix:
        yield separator.join(["id", "x", "y"]) + "\n"
    gap = separator or " "
    if is_matrix:
        yield from (gap.join(map(str, row)) + "\n" for row in _one_way_costs(size, rng))
    else:
        xs, ys = _points(kind, size, rng).T.tolist()
        yield from (f"{id_}{gap}{x}{gap}{y}\n" for id_, (x, y) in enumerate(zip(xs, ys, strict=True), 1))
    if separator is None:
        yield "EOF\n"


def _points(kind: str, size: int, rng: np.random.Generator) -> np.ndarray:
    if kind == "grid":  # shuffled, so that the file's order gives no hint of a good tour
        return _GRID_STEP * np.column_stack(np.divmod(rng.permutation(size), math.isqrt(size - 1) + 1))
    if kind == "uniform":
        return rng.integers(0, SIDE, (size, 2))
    centres = rng.integers(0, SIDE, (max(2, size // _CITIES_OF_A_CLUSTER), 2))
    offsets = rng.normal(0, SIDE / math.sqrt(max(size, 400)), (size, 2))
    return np.rint(centres[rng.integers(0, len(centres), size)] + offsets).astype(np.int64)


def _one_way_costs(size: int, rng: np.random.Generator) -> Iterator[list[int]]:
    """Yield the rows of an asymmetric matrix: plane distances, each lengthened at random by up to 50%."""
    points = rng.uniform(0, SIDE / 100, (size, 2))
    for point in points:
        yield np.rint(np.hypot(*(points - point).T) * rng.uniform(1, 1.5, size)).astype(np.int64).tolist()
