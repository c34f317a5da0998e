"""Writes an experiment's files, without losing the user's edits or writing through a link."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from islands.errors import RunError
from islands.problem.description import listed
from islands.running.storage.atomic import appending, is_plain, make_subfolder, mode_of, replacing
from islands.running.storage.ledger import Ledger, name_to_keep, numbered


class LostSave(RunError):
    """A file of the experiment could not be written."""


class ExperimentFiles:
    """Only the process that holds the folder's lock may use it. A name is a path within the folder."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self._folder, self._warn = folder, warn
        self._ledger = Ledger(folder)
        self._warned: set[str] = set()

    def unrecorded(self, name: str) -> bytes | None:
        """Return the content of a file that the ledger lacks, as it does all of a folder in format 1."""
        if self._ledger.knows(name) or not is_plain(self._folder / name):
            return None
        return (self._folder / name).read_bytes()

    def adopt(self, name: str) -> None:
        self._ledger.adopt(name)

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write files that programs read by name. An edited one gives way, and is kept under another."""
        kept = []
        for name, content in files.items():
            with self._saving(name):
                path, mode = self._folder / name, mode_of(self._folder / name)
                if path.parent != self._folder:
                    make_subfolder(path.parent)
                if not self._is_free(name, content):
                    kept.append(name_to_keep(self._folder, name))
                    path.rename(self._folder / kept[-1])
                if path.parent == self._folder:
                    self._ledger.write(name, content, mode)
                    continue
                # There may be thousands of these, so the ledger is saved only with the next other file.
                if not (is_plain(path) and path.read_bytes() == content):
                    with replacing(path, mode=mode) as file:
                        file.write(content)
                self._ledger.adopt(name)
        if kept:
            self._warn(f"{self._folder}: what is not as islands wrote it is kept as {listed(kept, 5)}")

    def write_document(self, name: str, content: bytes) -> None:
        """Write a file for people. If they have edited it, theirs stays, and this one gets a number."""
        with self._saving(name):
            used = next(each for each in numbered(name) if self._is_free(each, content))
            self._ledger.write(used, content, mode_of(self._folder / name))
        if used != name and used not in self._warned:
            self._warned.add(used)
            self._warn(
                f"{self._folder / name}: is not as islands wrote it, so it is kept; see {used} instead"
            )

    def append(self, name: str, line: bytes) -> None:
        with self._saving(name), appending(self._folder / name) as file:
            if file.seek(0, os.SEEK_END):  # a crash may have left half a line
                file.seek(-1, os.SEEK_END)
                line = line if file.read(1) == b"\n" else b"\n" + line
            rest = line + b"\n"
            while rest:
                rest = rest[file.write(rest) :]
            os.fsync(file.fileno())

    def _is_free(self, name: str, content: bytes) -> bool:
        return not os.path.lexists(self._folder / name) or self._ledger.is_own(name, content)

    @contextmanager
    def _saving(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise LostSave(
                f"{self._folder / name}: cannot be written: {error.strerror or error}; "
                "put that right, and carry on with --resume"
            ) from error
