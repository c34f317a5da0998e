"""Tells the very folder that this user's own run made, renamed or not, from every copy of it.

A seal signs the names of a run's code together with what no copy shares: the folder's inode, and the inode
and the time of change of an empty file in it. Inodes alone would not do, as they are used again. The key
stays in the user's home, so nobody else can make a seal, or put other names under one.
"""

import hmac
import json
import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from islands.running.storage.atomic import is_plain

MARK = ".origin"
_KEY_BYTES = 32


def make_seal(folder: Path, code: Iterable[str]) -> str | None:
    """Vouch that the user named `code` for this folder. Return `None` if their home cannot keep a key."""
    with suppress(OSError, RuntimeError):  # the latter if there is no home
        if not is_plain(mark := folder / MARK):
            mark.unlink(missing_ok=True)
            mark.touch(0o600, exist_ok=False)
        if not _key_file().exists():
            _make_key()
        return _seal(folder, code)
    return None


def is_sealed(folder: Path, code: Iterable[str], seal: object) -> bool:
    """Whether `make_seal` gave this user `seal` for this very folder and this code. It writes nothing."""
    with suppress(OSError, RuntimeError):
        return seal == _seal(folder, code)
    return False


def _seal(folder: Path, code: Iterable[str]) -> str:
    mark, key = (folder / MARK).lstat(), _key_file().read_bytes()
    if len(key) < _KEY_BYTES:
        raise OSError("the key was cut short, as by a power cut")
    signed = [folder.stat().st_ino, mark.st_ino, mark.st_ctime_ns, sorted(set(code))]
    return hmac.new(key, json.dumps(signed).encode(), "sha256").hexdigest()


def _key_file() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "islands", "key")


def _make_key() -> None:
    """Runs may start together, so the key appears whole, and only the first counts."""
    path = _key_file()
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    draft = path.with_name(f"key-{secrets.token_hex(8)}")
    try:
        draft.touch(0o600)
        draft.write_bytes(secrets.token_bytes(_KEY_BYTES))
        with suppress(FileExistsError):
            path.hardlink_to(draft)
    finally:
        draft.unlink(missing_ok=True)
