"""Turns Ray's errors into one line each, with the cause and, where one is known, the cure."""

import re

from islands.errors import RunError

_TRACEBACK = re.compile(
    r'Traceback \(most recent call last\):|^ +File ".*(\n {4}.*)*|\x1b\[[\d;]*m', re.MULTILINE
)
_OUT_OF_MEMORY = (
    "Ray's memory monitor killed it, as its node was nearly full; use fewer workers or smaller populations, "
    "or raise RAY_memory_usage_threshold where Ray is started"
)
_TOKEN = (
    "give the cluster's token in RAY_AUTH_TOKEN, RAY_AUTH_TOKEN_PATH or ~/.ray/auth_token, "
    "or set RAY_AUTH_MODE=disabled if it has none"
)


class RayFault(Exception):
    """A worker or its node was lost."""

    def __init__(self, error: BaseException) -> None:
        kind, text = type(error).__name__, _one_line(error)
        self.is_node_lost = kind in ("NodeDiedError", "ActorUnschedulableError") or "node has died" in text
        if kind == "OutOfMemoryError" or "running low on memory" in text:
            text = _OUT_OF_MEMORY
        elif kind == "ActorDiedError" and "Worker exit type" in text:
            text = "its process ended: it was killed, crashed or ran out of memory"
        elif kind == "ActorUnavailableError":
            text = "its process or its node stopped answering"
        elif "No module named 'islands'" in text:
            text += "; install this package on every node"
        super().__init__(text)


def why_store_is_full(error: BaseException) -> str:
    what = "its temporary folder's disk" if type(error).__name__ == "OutOfDiskError" else "its memory"
    return (
        f"Ray's object store has no room, as {what} is full; make /dev/shm larger (in Docker, with "
        "--shm-size), make room in the temporary folder, or use --backend local"
    )


def why_not_started(error: BaseException) -> str:
    """Explain an error of `ray.init`."""
    text = _one_line(error).rstrip(".")
    if isinstance(error, RunError):
        return text
    if "ray[client]" in text:
        return "a ray:// address needs Ray Client: pip install 'ray[client]', at the cluster's version of Ray"
    if "version mismatch" in text.lower():
        return f"{text}; install the cluster's versions of Ray and Python here"
    if type(error).__name__ == "AuthenticationError" or re.search("(?i)unauthenticated|auth.* token", text):
        return f"{text}; {_TOKEN}"
    return text


def _one_line(error: BaseException) -> str:
    return " ".join(_TRACEBACK.sub("", str(error)).split()) or type(error).__name__
