"""Read a file's bytes within the size limits, from a path or standard input, unzipping if needed."""

import gzip
import io
import stat
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike, fspath
from pathlib import Path
from typing import IO, Any

from islands.errors import InputError, refusal
from islands.problem.limits import MAX_FILE_BYTES, MAX_PIPE_BYTES, check_unzipped

BLOCK = 1 << 20
_HEAD = 4096
_NPY, _PARQUET = b"\x93NUMPY", b"PAR1\x15"
_GZIP, _ZIP = b"\x1f\x8b", b"PK\3\4"
_UNZIPPING_FAULTS = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)


class Source:
    """An input file that can be read repeatedly, a block at a time, so a large one is never held whole."""

    def __init__(self, path: str | PathLike[str], content: bytes | None = None) -> None:
        """With `content`, nothing is opened, and `path` is only the name."""
        is_piped = fspath(path) == "-"
        self.name, self._path = ("standard input", Path("stdin")) if is_piped else (fspath(path), Path(path))
        inner = Path(self._path.stem) if self._path.suffix.lower() in (".gz", ".zip") else self._path
        self.stem, self.suffix = inner.stem, inner.suffix.lower()
        self.is_workbook = False
        self._held = content  # or a pipe's, which can be read only once
        self._member: zipfile.ZipInfo | None = None
        with self._stored_errors():
            stored = len(content or b"") or (self._hold_standard_input() if is_piped else self._measure())
            with self._stored() as stream:
                self.head = stream.read(_HEAD)
        if stored > MAX_FILE_BYTES and not (self.is_array or self.is_parquet):
            raise refusal(self.name, f"the file is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")
        self._is_gzipped = self.head.startswith(_GZIP)
        if self._is_gzipped or self.head.startswith(_ZIP):
            self._inspect_zipped(stored)
        if not self.head:
            raise refusal(self.name, "the file is empty")

    @property
    def is_array(self) -> bool:
        return self.head.startswith(_NPY)

    @property
    def is_parquet(self) -> bool:
        return self.head.startswith(_PARQUET)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._stored_errors(), self._stored() as stream:
            yield self._unzipped(stream)

    def blocks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while block := stream.read(BLOCK):
                yield block

    def _stored(self) -> IO[bytes]:
        return self._path.open("rb") if self._held is None else io.BytesIO(self._held)

    def _unzipped(self, stream: IO[bytes]) -> Any:
        if self._member is not None:
            return zipfile.ZipFile(stream).open(self._member)
        return gzip.open(stream) if self._is_gzipped else stream

    def _measure(self) -> int:
        if "\0" in self.name:
            raise refusal(self.name, "no such file")
        status = self._path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise refusal(self.name, "this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            with self._path.open("rb") as stream:
                return self._hold(stream)
        return status.st_size

    def _hold_standard_input(self) -> int:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input: nothing is piped in")
        return self._hold(getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode()))

    def _hold(self, stream: IO[bytes]) -> int:
        held = io.BytesIO()
        while block := stream.read(BLOCK):
            if held.tell() + len(block) > MAX_PIPE_BYTES:
                limit = f"the limit of {MAX_PIPE_BYTES >> 20} MiB for a pipe"
                raise refusal(self.name, f"more than {limit}; save it to a file first")
            held.write(block)
        self._held = held.getvalue()
        return len(self._held)

    def _inspect_zipped(self, stored: int) -> None:
        """Unzip the file once and discard the data, to check that it is intact and within the limits."""
        try:
            with self._stored() as raw:
                if not self._is_gzipped:
                    self._choose_member(zipfile.ZipFile(raw), stored)
                if not self.is_workbook:
                    stream = self._unzipped(raw)
                    self.head = stream.read(_HEAD)
                    while stream.read(BLOCK):
                        check_unzipped(self.name, stream.tell(), raw.tell())
        except InputError:
            raise
        except _UNZIPPING_FAULTS:
            raise refusal(self.name, "the zipped data is truncated, damaged or encrypted") from None

    def _choose_member(self, archive: zipfile.ZipFile, stored: int) -> None:
        """The declared sizes are enough to check, as no member is ever read past its own."""
        members = [m for m in archive.infolist() if m.filename[-1:] != "/" and "__MACOSX/" not in m.filename]
        check_unzipped(self.name, sum(member.file_size for member in archive.infolist()), stored)
        names, maps = archive.namelist(), [m for m in members if m.filename.lower().endswith(".kml")]
        if len(maps) == 1 and (self.suffix == ".kmz" or "doc.kml" in names):
            members = maps  # the rest are its icons
        if "[Content_Types].xml" in names:
            self.is_workbook = True
        elif "content.xml" in names:
            raise refusal(self.name, "OpenDocument files are not read; save it as .xlsx or .csv")
        elif len(members) != 1:
            raise refusal(self.name, f"the archive holds {len(members)} files; unzip the one to read")
        elif members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise refusal(self.name, "the archive uses a rare kind of compression; unzip it first")
        else:
            self._member = members[0]

    @contextmanager
    def _stored_errors(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise refusal(self.name, "no such file") from None
        except OSError as error:
            raise refusal(self.name, f"cannot be read: {(error.strerror or str(error)).lower()}") from None
