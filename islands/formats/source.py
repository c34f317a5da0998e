"""A file's bytes, within the size limits: from a path or standard input, zipped or not."""

import io
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from os import PathLike, fspath
from pathlib import Path
from typing import IO, Any

from islands.errors import InputError
from islands.problem.limits import MAX_FILE_BYTES, MAX_PIPE_BYTES, check_unzipped

BLOCK = 1 << 20
_PACKINGS = {b"\x1f\x8b": "gzip", b"PK\3\4": "zip"}
_PACKED_SUFFIXES = (".gz", ".zip")


class Source:
    """Can be read any number of times, a block at a time, so that a large file is never held whole."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self._path = Path(path)
        self._held: bytes | None = None  # what came through a pipe
        self._packing: str | None = None
        self.name = fspath(path)
        if self.name == "-":
            self.name, self._path = "standard input", Path("stdin")
        with self._named_errors():
            stored = self._measure(fspath(path) == "-")
        self.head = self._read_head()
        self._packing = next((kind for magic, kind in _PACKINGS.items() if self.head.startswith(magic)), None)
        self.is_workbook = self._packing == "zip" and self._inspect_zip(stored)
        if self.is_workbook:
            self._packing = None
        elif self._packing:
            unzipped = 0
            for block in self.blocks():
                unzipped += len(block)
                check_unzipped(self.name, unzipped, stored)
            self.head = self._read_head()
        if not self.head:
            raise InputError(f"{self.name}: the file is empty")

    @property
    def stem(self) -> str:
        return self._inner_path.stem

    @property
    def suffix(self) -> str:
        return self._inner_path.suffix.lower()

    @property
    def _inner_path(self) -> Path:
        return Path(self._path.stem) if self._path.suffix.lower() in _PACKED_SUFFIXES else self._path

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._named_errors(), ExitStack() as stack:
            stream = stack.enter_context(
                self._path.open("rb") if self._held is None else io.BytesIO(self._held)
            )
            yield stack.enter_context(_unpacked(stream, self._packing)) if self._packing else stream

    def blocks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while block := stream.read(BLOCK):
                yield block

    def _read_head(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)

    def _measure(self, is_standard_input: bool) -> int:
        if is_standard_input:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("standard input: nothing is piped in")
            return self._hold(sys.stdin.buffer)
        if "\0" in self.name:
            raise InputError(f"{self.name!r}: no such file")
        status = self._path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{self.name}: this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            with self._path.open("rb") as stream:
                return self._hold(stream)
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(f"{self.name}: the file is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")
        return status.st_size

    def _hold(self, stream: IO[bytes]) -> int:
        held = io.BytesIO()
        while block := stream.read(BLOCK):
            if held.tell() + len(block) > MAX_PIPE_BYTES:
                limit = f"the limit of {MAX_PIPE_BYTES >> 20} MiB for a pipe"
                raise InputError(f"{self.name}: more than {limit}; save it to a file first")
            held.write(block)
        self._held = held.getvalue()
        return len(self._held)

    def _inspect_zip(self, stored: int) -> bool:
        """Whether it is a workbook. No member is ever read past the size that it declares here."""
        import zipfile

        self._packing = None
        with self.open() as stream, zipfile.ZipFile(stream) as archive:
            members = _members(archive)
        self._packing = "zip"
        check_unzipped(self.name, sum(member.file_size for member in members), stored)
        names = [member.filename for member in members]
        if "[Content_Types].xml" in names:
            return True
        if "content.xml" in names:
            raise InputError(f"{self.name}: OpenDocument files are not read; save it as .xlsx or .csv")
        if len(names) != 1:
            raise InputError(f"{self.name}: the archive holds {len(names)} files; unzip the one to read")
        return False

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise InputError(f"{self.name}: no such file") from None
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, OSError) and error.strerror:
                raise InputError(f"{self.name}: cannot be read: {error.strerror.lower()}") from None
            is_zipped = self._packing or getattr(self, "head", b"").startswith(b"PK")
            faults = (OSError, EOFError, zlib.error, RuntimeError, ValueError)
            if is_zipped and (
                isinstance(error, faults) or type(error).__name__ in ("BadZipFile", "LZMAError")
            ):
                raise InputError(
                    f"{self.name}: the compressed data is truncated, damaged or encrypted"
                ) from None
            raise


def _members(archive: Any) -> list[Any]:
    return [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX/")]


def _unpacked(stream: IO[bytes], packing: str) -> Any:
    if packing == "gzip":
        import gzip

        return gzip.open(stream)
    import zipfile

    archive = zipfile.ZipFile(stream)
    return archive.open(_members(archive)[0])
