"""Writing in a folder that may come from anyone.

Nothing is written through a link, and a file is either whole or as it was whenever the machine stops.
"""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_NO_FOLLOW = getattr(os, "O_NOFOLLOW", 0)  # Windows has none


def is_plain(path: Path) -> bool:
    """Whether `path` is an ordinary file: not a symbolic link, a folder, a pipe or a device."""
    return mode_of(path) is not None


def mode_of(path: Path) -> int | None:
    """Return the permissions of an ordinary file, or `None` for anything else."""
    with suppress(OSError):
        if stat.S_ISREG(mode := path.lstat().st_mode):
            return mode & 0o777
    return None


@contextmanager
def replacing(path: Path, keep_as: Path | None = None, mode: int | None = None) -> Iterator[BinaryIO]:
    """Write a draft, sync it, and only then rename it to `path`. The old file becomes `keep_as`.

    The new file has the old one's mode and group, or else `mode`. A link is itself replaced.
    """
    draft = path.with_name(f".{path.name}.part")
    mode = mode if (kept := mode_of(path)) is None else kept
    try:
        draft.unlink(missing_ok=True)
        # Nobody else may open it before it has its mode.
        first = 0o666 if mode is None else 0o600
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, first)) as file:
            if mode is not None and os.name == "posix":
                with suppress(OSError):  # only a member may give a file to a group
                    os.fchown(file.fileno(), -1, path.lstat().st_gid)
                with suppress(OSError):  # some file systems have no modes
                    os.fchmod(file.fileno(), mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        if keep_as is not None and path.exists():
            path.replace(keep_as)
        draft.replace(path)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise


def appending(path: Path) -> BinaryIO:
    """Open a log, unbuffered, to read it and add to it. Raise `OSError` unless it is an ordinary file."""
    if os.path.lexists(path) and not is_plain(path):
        raise OSError(errno.EINVAL, "it is a link or the like, and not an ordinary file", str(path))
    if path.exists() and path.stat().st_nlink > 1:  # the file's other names keep what they have
        with replacing(path) as copy, path.open("rb") as shared:
            shutil.copyfileobj(shared, copy)
    return open(path, "a+b", buffering=0, opener=lambda name, flags: os.open(name, flags | _NO_FOLLOW, 0o666))


def make_subfolder(path: Path) -> None:
    """Make a folder inside a run's or an experiment's. Raise `OSError` if a link has its name."""
    if path.is_symlink():
        raise OSError(errno.ENOTDIR, "it is a link, and not an ordinary folder", str(path))
    path.mkdir(exist_ok=True)


def sync_folder(path: Path) -> None:
    """Make the renames in a folder survive a crash of the machine."""
    with suppress(OSError):  # not every file system can
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
