"""A run's folder. Only one process may use it at a time, and a failed write does not stop the search."""

import itertools
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from islands.errors import InputError
from islands.formats.outputs import ORDER, Content, blocks_of
from islands.running.storage.atomic import is_plain, mode_of
from islands.running.storage.ledger import Ledger, name_to_keep, numbered

CONFIG, RESULT, BEST, PROGRESS = "config.yaml", "result.json", "best.tour", "progress.jsonl"
# Commands read these by name. So a file of the user's gives way to them, and is kept under another name.
_READ_BY_NAME = (RESULT, BEST, ORDER)
_LOCK = ".lock"
_UNSAVED = ".unsaved"  # is there until the first checkpoint is. Being empty, it fits on a full disk.
_LOCK_PATIENCE = 0.25  # seconds; `is_in_use` holds the lock for an instant
_EDITED = "is not as this run wrote it"
_LOSSES = {
    "checkpoint.npz": "the last checkpoint (a resume needs an earlier one)",
    PROGRESS: f"the end of {PROGRESS}",
}


def check_free(path: str | os.PathLike[str], extra_names: Iterable[str] = ()) -> None:
    """Refuse a folder where a new run would overwrite something."""
    folder = Path(path)
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder for the run")
    if any(folder.glob("checkpoint*.npz")):
        raise InputError(f"{folder}: already holds a run; carry it on with --resume, or choose another --out")
    if was_never_saved(folder):
        return
    for name in (RESULT, PROGRESS, BEST, CONFIG, *extra_names):
        if os.path.lexists(folder / name):
            raise InputError(
                f"{folder}: already holds a {name} that a run would overwrite; choose another --out"
            )


def was_never_saved(folder: Path) -> bool:
    """Whether a run began in the folder, and never wrote a checkpoint."""
    return is_plain(folder / _UNSAVED)


def is_in_use(folder: Path) -> bool:
    """Whether a process holds the folder's lock. The system frees that however the process ends."""
    if not is_plain(folder / _LOCK):
        return False
    if sys.platform == "win32":
        from filelock import FileLock

        with suppress(TimeoutError), FileLock(folder / _LOCK, timeout=0):
            return False
        return True
    import fcntl

    # Not through `FileLock`, which writes: the folder may be read-only, or another user's.
    with suppress(OSError), (folder / _LOCK).open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def is_older_than_the_lock(path: Path) -> bool:
    """Whether a file of a folder in use was written before its present process took the folder."""
    with suppress(OSError):
        return path.stat().st_mtime < path.with_name(_LOCK).stat().st_mtime
    return False


class RunFolder:
    """It replaces and removes only the files that are as it wrote them."""

    _ledger: Ledger

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        from filelock import FileLock

        self.path = path
        self._warn = warn
        self._lock = FileLock(path / _LOCK, timeout=_LOCK_PATIENCE)
        self._failing: dict[str, str] = {}  # the cause, by the file's name
        self._warned: set[str] = set()
        self._writing = threading.Lock()  # the search thread removes files while the caller's writes others

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if os.path.lexists(lock := self.path / _LOCK) and (not is_plain(lock) or lock.stat().st_size):
                raise InputError(f"{self.path}: its {_LOCK} is another program's; choose another --out")
            if lock.exists() and lock.stat().st_nlink > 1 and not is_in_use(self.path):
                lock.unlink()  # a copy made of hard links would share its lock with the original
            self._lock.acquire()
            with suppress(OSError):
                lock.touch()
        except TimeoutError:
            raise InputError(f"{self.path}: in use by another process, whose run is still going") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot write the run there: {error.strerror}") from None
        self._ledger = Ledger(self.path)
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    @contextmanager
    def reporting(self, name: str) -> Iterator[None]:
        """Warn of a failed write, once until that file has been written again."""
        try:
            yield
        except OSError as error:
            if name not in self._failing:
                self._failing[name] = error.strerror or str(error)
                self._warn(f"{self.path / name}: cannot be written: {self._failing[name]}")
        else:
            self._failing.pop(name, None)

    def begin_run(self) -> None:
        """Mark the folder as one that can be started again, and keep what an unsaved run has left in it."""
        with suppress(OSError):
            (self.path / _UNSAVED).open("xb").close()
        for name in (RESULT, BEST):
            with self.reporting(name):
                self._set_aside(name, "is from a run that saved no checkpoint")

    def note_checkpoint(self) -> None:
        with suppress(OSError):
            (self.path / _UNSAVED).unlink()

    def write(self, name: str, content: Content) -> bool:
        """Return whether it was written. If the user's file has the name, that is kept."""
        with self._writing, self.reporting(name):
            used = self._make_way(name, content)
            self._ledger.write(used, content, mode_of(self.path / name))
            self._remove_own(other for other in self._names_for(name) if other != used)
        return name not in self._failing

    def remove(self, name: str) -> None:
        """Remove what `write` wrote for this name, unless it has been changed."""
        with self._writing, suppress(OSError):
            self._remove_own(self._names_for(name))
            if name in _READ_BY_NAME:
                self._set_aside(name, _EDITED)

    def unrecorded(self, name: str) -> list[Path]:
        """Return the files that `write` may have made for this name, and that the ledger lacks."""
        paths = (self.path / other for other in self._names_for(name) if not self._ledger.knows(other))
        return list(filter(is_plain, paths))

    def adopt(self, name: str) -> None:
        self._ledger.adopt(name)

    def _names_for(self, name: str) -> list[str]:
        names = [name] if name in _READ_BY_NAME else numbered(name)
        return list(itertools.takewhile(lambda each: self._has(each) or self._ledger.knows(each), names))

    def _has(self, name: str) -> bool:
        return os.path.lexists(self.path / name)

    def _make_way(self, name: str, content: Content) -> str:
        """Return the name to write under: `name`, or else the first free one of `route-2.csv` and so on."""
        free = (each for each in numbered(name) if not self._has(each) or self._ledger.is_own(each, content))
        if (used := next(free)) != name and name in _READ_BY_NAME:
            self._set_aside(name, _EDITED)
            return name
        if used != name and used not in self._warned:
            self._warned.add(used)
            self._warn(f"{self.path / name}: {_EDITED}, so it is kept; see {used} instead")
        return used

    def _set_aside(self, name: str, why: str) -> None:
        if self._has(name):
            kept = name_to_keep(self.path, name)
            self._ledger.remove(name, keep_as=kept)
            self._warn(f"{self.path / name}: {why}, so it is kept as {kept}")

    def _remove_own(self, names: Iterable[str]) -> None:
        for name in filter(self._ledger.is_own, names):
            self._ledger.remove(name)

    def write_or_rescue(self, files: dict[str, Content]) -> str | None:
        """Write the last files, and put those that do not fit here in a temporary folder.

        Return a sentence that says where they went and what is lost, or `None` if the folder is whole.
        """
        failed = [name for name, content in files.items() if not self.write(name, content)]
        rescued: list[str] = []
        with suppress(OSError):
            rescue = Path(tempfile.mkdtemp(prefix="islands-result-")) if failed else self.path
            for name in reversed(failed):  # the result first
                with (rescue / name).open("wb") as file:
                    file.writelines(blocks_of(files[name]))
                rescued.append(name)
        if not self._failing:
            return None
        parts = [f"Not all could be written to {self.path} ({next(iter(self._failing.values()))})"]
        parts += [f"{', '.join(rescued)} went to {rescue} instead"] if rescued else []
        if lost := [_LOSSES.get(name, name) for name in self._failing if name not in rescued]:
            parts.append(f"lost: {', '.join(lost)}")
        return "; ".join(parts)
