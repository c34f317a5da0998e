"""Write the report on a run's or an experiment's folder as one HTML file."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from islands.errors import InputError
from islands.reporting.stored import EXPERIMENT, reading_from
from islands.running.storage.atomic import is_plain, replacing
from islands.running.storage.run_folder import PROGRESS, RESULT

_CHECKSUM = re.compile(rb"<!-- sha256 (\w+) -->\n")  # of all the rest, by which an edit shows


def write_report(folder: Path, path: Path | None = None) -> Path:
    with reading_from(folder):
        path = path or folder
        path = path / "report.html" if path.is_dir() else path
        if os.path.lexists(path) and not _is_a_report(path):
            raise InputError(f"{path}: exists, and is not a report as islands wrote it; choose another --out")
        page = _page(folder)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(_with_checksum(page.encode(errors="replace")))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}; choose another --out") from None
    return path


def _with_checksum(page: bytes) -> bytes:
    first, rest = page.split(b"\n", 1)  # the type of the document must lead
    return b"%s\n<!-- sha256 %s -->\n%s" % (first, hashlib.sha256(page).hexdigest().encode(), rest)


def _is_a_report(path: Path) -> bool:
    with suppress(OSError):
        if is_plain(path):
            with path.open("rb") as file:
                head = file.read(1 << 16)
                if found := _CHECKSUM.search(head):
                    page = head[: found.start()] + head[found.end() :] + file.read()
                    return found[1].decode() == hashlib.sha256(page).hexdigest()
                return " · islands</title>".encode() in head  # releases before 0.3 wrote no checksum
    return False


def _page(folder: Path) -> str:
    if (folder / EXPERIMENT).exists():
        from islands.reporting.experiment_page import experiment_page

        return experiment_page(folder)
    if (folder / PROGRESS).exists() or (folder / RESULT).exists() or any(folder.glob("checkpoint*.npz")):
        from islands.reporting.run_page import run_page

        return run_page(folder)
    raise InputError(f"{folder}: holds neither a run nor an experiment")
