"""A run's folder. Only one process may use it at a time, and a failed write never ends the run."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from islands.errors import InputError
from islands.storage.atomic import replacing

CONFIG, RESULT, BEST, PROGRESS = "config.yaml", "result.json", "best.tour", "progress.jsonl"
_LOCK = ".lock"


def check_free(path: str | os.PathLike[str]) -> None:
    """Refuse a folder where a new run would overwrite something."""
    folder = Path(path)
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder for the run")
    if any(folder.glob("checkpoint*.npz")):
        raise InputError(f"{folder}: already holds a run; carry it on with --resume, or choose another --out")
    for name in (RESULT, PROGRESS, BEST, CONFIG):
        if os.path.lexists(folder / name):
            raise InputError(
                f"{folder}: already holds a {name} that a run would overwrite; choose another --out"
            )


class RunFolder:
    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        from filelock import FileLock

        self.path = path
        self._warn = warn
        self._lock = FileLock(path / _LOCK, timeout=0)
        self._failing: set[str] = set()

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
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
                self._failing.add(name)
                self._warn(f"{self.path / name}: cannot be written: {error.strerror or error}")
        else:
            self._failing.discard(name)

    def write(self, name: str, content: bytes) -> bool:
        with self.reporting(name), replacing(self.path / name) as file:
            file.write(content)
        return name not in self._failing

    def write_or_rescue(self, files: dict[str, bytes]) -> None:
        """Write the files, and put those that do not fit here in a temporary folder."""
        failed = [name for name, content in files.items() if not self.write(name, content)]
        if failed:
            with suppress(OSError):
                rescue = Path(tempfile.mkdtemp(prefix="islands-result-"))
                for name in failed:
                    (rescue / name).write_bytes(files[name])
                self._warn(f"saved {', '.join(failed)} in {rescue} instead")

    def remove(self, name: str) -> None:
        with suppress(OSError):
            (self.path / name).unlink()
