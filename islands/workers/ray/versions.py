"""Keeps work from nodes that have another version of this package, whose answers could not be trusted."""

import importlib
import pickle
from collections.abc import Callable
from typing import Any

import cloudpickle

from islands.errors import RunError


class OtherVersion(RunError):
    """A worker's node has another version of this package."""


def own_version() -> str:
    return importlib.import_module("islands").__version__  # by name, as the package is above every layer


def check_version(on_worker: str | None) -> None:
    """Refuse a worker's version unless it is this one. Older workers do not tell theirs."""
    if on_worker != own_version():
        raise OtherVersion(
            f"a Ray worker has {f'islands {on_worker}' if on_worker else 'an older islands'}, and this "
            f"command has {own_version()}; install the same version on every node"
        )


def with_version(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[[], tuple[str, Any]]:
    """Return a task that gives its node's version and, only if that is this one, the function's answer."""
    wanted, call = own_version(), cloudpickle.dumps((function, arguments))

    def task() -> tuple[str, Any]:
        # A local function travels as code. This one uses nothing of ours, so any version can run it.
        if (version := importlib.import_module("islands").__version__) != wanted:
            return version, None
        function, arguments = pickle.loads(call)
        return version, function(*arguments)

    return task
