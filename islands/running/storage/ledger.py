"""Remembers what islands wrote in a folder, so that a file which the user has edited is known for theirs."""

import hashlib
import itertools
import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from islands.formats.outputs import Content, blocks_of
from islands.running.storage.atomic import is_plain, mode_of, replacing

FORMAT = 1
LEDGER = ".written"


def numbered(name: str) -> Iterator[str]:
    """Yield `runs.csv`, `runs-2.csv` and so on, for a file whose name may be taken."""
    path = PurePosixPath(name)
    yield name
    yield from (str(path.with_stem(f"{path.stem}-{number}")) for number in itertools.count(2))


def name_to_keep(folder: Path, name: str) -> str:
    """Return the first free name of `runs.kept.csv`, `runs.kept-2.csv` and so on."""
    path = PurePosixPath(name)
    names = numbered(str(path.with_stem(f"{path.stem}.kept")))
    return next(each for each in names if not os.path.lexists(folder / each))


def _hashed(content: Content, write: Callable[[bytes], object]) -> str:
    digest = hashlib.sha256()
    for block in blocks_of(content):
        digest.update(block)
        write(block)
    return digest.hexdigest()


class Ledger:
    """Only the process that holds the folder's lock may use it. A name is a path within the folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._digests: dict[str, list[str]] = {}  # a file has one of these, even if a write was cut short
        self._modes: dict[str, int] = {}  # of the files that were removed, for when they are written again
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            if is_plain(folder / LEDGER):
                values = json.loads((folder / LEDGER).read_bytes())
                self._digests = {name: list(map(str, known)) for name, known in values["sha256"].items()}
                self._modes = {name: mode & 0o777 for name, mode in values["modes"].items()}

    def knows(self, name: str) -> bool:
        """Whether the file was ever recorded. Releases before 0.3 recorded none."""
        return name in self._digests

    def is_own(self, name: str, content: Content | None = None) -> bool:
        """Whether the file is there just as islands wrote it, or holds just the `content` to be written."""
        digest = self._digest_of(name)
        if digest in self._digests.get(name, ()):
            return True
        return content is not None and digest == _hashed(content, lambda _: None)

    def adopt(self, name: str) -> None:
        """Take a file for islands' own, as it is now."""
        if digest := self._digest_of(name):
            self._digests[name] = [digest]

    def write(self, name: str, content: Content, mode: int | None = None) -> None:
        """Replace the file, whoever's it is. `mode` is for one that is new."""
        with replacing(self._folder / name, mode=self._modes.get(name, mode)) as file:
            digest = _hashed(content, file.write)
            self._digests[name] = [*self._digests.get(name, ()), digest]
            self._save()
        self._digests[name] = [digest]
        self._modes.pop(name, None)

    def remove(self, name: str, keep_as: str | None = None) -> None:
        """Remove or rename the file, and remember its mode."""
        path = self._folder / name
        if (mode := mode_of(path)) is not None:
            self._modes[name] = mode
        if keep_as is None:
            path.unlink()
        else:
            path.rename(self._folder / keep_as)
        self._save()

    def _digest_of(self, name: str) -> str | None:
        with suppress(OSError):
            if is_plain(self._folder / name):
                with (self._folder / name).open("rb") as file:
                    return hashlib.file_digest(file, "sha256").hexdigest()
        return None

    def _save(self) -> None:
        # A ledger that is out of date loses nothing: a file that it does not know is kept.
        with suppress(OSError), replacing(self._folder / LEDGER) as file:
            file.write(json.dumps({"format": FORMAT, "sha256": self._digests, "modes": self._modes}).encode())
