"""A run's folder. Only one process may use it at a time, and a failed write never ends the run."""

import itertools
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from islands.errors import InputError
from islands.storage.atomic import is_plain, replacing

CONFIG, RESULT, BEST, PROGRESS = "config.yaml", "result.json", "best.tour", "progress.jsonl"
_LOCK = ".lock"
_LOCK_PATIENCE = 0.25  # seconds; `is_in_use` holds the lock for an instant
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
    for name in (RESULT, PROGRESS, BEST, CONFIG, *extra_names):
        if os.path.lexists(folder / name):
            raise InputError(
                f"{folder}: already holds a {name} that a run would overwrite; choose another --out"
            )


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


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (Path(name).with_stem(f"{Path(name).stem}-{number}").name for number in itertools.count(2))


class RunFolder:
    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        from filelock import FileLock

        self.path = path
        self._warn = warn
        self._lock = FileLock(path / _LOCK, timeout=_LOCK_PATIENCE)
        self._failing: dict[str, str] = {}  # the cause, by the file's name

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

    def write(self, name: str, content: bytes) -> bool:
        with self.reporting(name), replacing(self.path / name) as file:
            file.write(content)
        return name not in self._failing

    def unused_name(self, name: str) -> str:
        """Return `name`, or else the first of `route-2.csv` and so on that no file has."""
        unused = next(other for other in _numbered(name) if not os.path.lexists(self.path / other))
        if unused != name:
            self._warn(f"{self.path / name}: this run did not write it, so it is kept; see {unused} instead")
        return unused

    def remove_if_same(self, name: str, content: bytes) -> None:
        """Remove the file of this name, or of a numbered one, that holds exactly `content`."""
        for other in itertools.takewhile(lambda other: os.path.lexists(self.path / other), _numbered(name)):
            path = self.path / other
            with suppress(OSError):
                if path.stat().st_size == len(content) and path.read_bytes() == content:
                    self.remove(other)
                    return

    def write_or_rescue(self, files: dict[str, bytes]) -> str | None:
        """Write the last files, and put those that do not fit here in a temporary folder.

        Return a sentence that says where they went and what is lost, or `None` if the folder is whole.
        """
        failed = [name for name, content in files.items() if not self.write(name, content)]
        rescued: list[str] = []
        with suppress(OSError):
            rescue = Path(tempfile.mkdtemp(prefix="islands-result-")) if failed else self.path
            for name in reversed(failed):  # the result first
                (rescue / name).write_bytes(files[name])
                rescued.append(name)
        if not self._failing:
            return None
        parts = [f"Not all could be written to {self.path} ({next(iter(self._failing.values()))})"]
        parts += [f"{', '.join(rescued)} went to {rescue} instead"] if rescued else []
        if lost := [_LOSSES.get(name, name) for name in self._failing if name not in rescued]:
            parts.append(f"lost: {', '.join(lost)}")
        self._warn(fault := "; ".join(parts))
        return fault

    def remove(self, name: str) -> None:
        with suppress(OSError):
            (self.path / name).unlink()
