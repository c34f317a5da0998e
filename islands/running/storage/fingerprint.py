"""Fingerprints of the user's code, which tell whether two runs used the same.

A function is known by its instructions and by the values that it reads: its defaults, its closure and its
globals. That covers a notebook's functions, and a weight that a script sets. A module is known by its source,
without the comments. Neither depends on where the files lie. A file that is read during a call is not seen.
"""

import ast
import hashlib
import marshal
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from islands.user_code import UserCode, describe, is_installed

Fingerprint = dict[str, str]
"""The versions under `VERSION` and `PYTHON`, and a digest for each of the user's functions and modules."""

VERSION, PYTHON = "islands", "python"
_SIMPLE = frozenset((type(None), bool, int, float, complex, str, bytes))
# A larger collection is a table of data, which `marshal` reads far faster. Its later versions would also tell
# which equal values are one object.
_FEW_ITEMS, _MARSHAL_VERSION = 100, 2
_MOST_DEPTH = 50  # of values within values, which keeps clear of Python's limit on recursion


def fingerprint(codes: Iterable[UserCode]) -> Fingerprint:
    """It calls none of the code, and imports nothing."""
    functions: dict[str, set[str]] = {}  # lambdas share a name
    modules: dict[str, str] = {}
    for code in codes:
        reader = _Reader()
        functions.setdefault(describe(code), set()).add(reader.digest(code.function))
        if code.reference:  # it may only import the function, or be an installed one
            reader.add_module(sys.modules.get(describe(code).partition(":")[0]), even_installed=True)
        modules |= _sources(reader.files)
    digests = {name: _digest(*sorted(each)) for name, each in functions.items()}
    version = sys.modules["islands"].__version__  # not imported, as the package's front is above this layer
    return {VERSION: version, PYTHON: sysconfig.get_python_version()} | dict(
        sorted((digests | modules).items())
    )


def differences(old: Fingerprint, new: Fingerprint) -> list[str]:
    """Return the functions and the modules that differ, or that only one has. The versions are left aside."""
    names = (old.keys() | new.keys()) - {VERSION, PYTHON}
    if old.get(PYTHON) != new.get(PYTHON):  # each has its own instructions, so only sources can be compared
        names = {name for name in names if name.endswith(".py") and ":" not in name} or names
    return sorted(name for name in names if old.get(name) != new.get(name))


def _digest(*parts: str | bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else part.encode(errors="backslashreplace")
        digest.update(b"%d:" % len(data))
        digest.update(data)
    return digest.hexdigest()[:16]


class _Reader:
    """Digests a value with all that it reaches, and collects the user's files on the way."""

    def __init__(self) -> None:
        self.files: dict[Path, Path] = {}  # each with the folder that it is imported from
        self._known: dict[int, tuple[Any, str]] = {}  # the value is held so that its id stays its own
        self._depth = 0

    def add_module(self, module: Any, even_installed: bool = False) -> None:
        file, name = getattr(module, "__file__", None), getattr(module, "__name__", "")
        # A script also holds the call that starts the run, whose stop rules may well change.
        is_source = isinstance(file, str) and file.endswith(".py") and name != "__main__"
        if is_source and (even_installed or not is_installed(file)):
            path = Path(str(file))
            self.files[path] = path.parents[
                min(name.count(".") + (path.stem == "__init__"), len(path.parents) - 1)
            ]

    def digest(self, value: Any) -> str:
        if type(value) in _SIMPLE:
            return hex(value) if type(value) is int else repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, type(value).__name__  # what a circle back to it gets
            self._depth += 1
            # What cannot be taken apart, such as a lock or a connection, is known by its type alone.
            with suppress(Exception):
                if self._depth < _MOST_DEPTH:
                    self._known[id(value)] = value, _digest(type(value).__name__, *self._parts(value))
            self._depth -= 1
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterable[str | bytes]:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return str((value.dtype, value.shape)), value.tobytes()
        if type(value) in (list, tuple, dict) and len(value) > _FEW_ITEMS:
            with suppress(ValueError):  # it holds more than plain data
                if isinstance(value, dict):
                    return sorted(marshal.dumps(item, _MARSHAL_VERSION) for item in list(value.items()))
                return [marshal.dumps(value, _MARSHAL_VERSION)]
        if type(value) in (list, tuple):
            return map(self.digest, list(value))
        if isinstance(value, set | frozenset):  # their order differs between processes
            return sorted(map(self.digest, list(value)))
        if isinstance(value, dict):
            return sorted(f"{self.digest(key)}:{self.digest(item)}" for key, item in list(value.items()))
        if isinstance(value, CodeType):
            return value.co_code, *map(self.digest, (*value.co_consts, value.co_names))
        if isinstance(value, PurePath):  # a job may move
            return [value.name]
        if isinstance(value, ModuleType):
            self.add_module(value)
            return []
        return map(self.digest, self._members(value))

    def _members(self, value: Any) -> Iterable[Any]:
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, FunctionType):
            return self._of_function(value)
        if isinstance(value, type):
            self.add_module(module := sys.modules.get(value.__module__))
            if not _is_own(module):
                return [value.__qualname__]
            members = vars(value).items()
            return value.__bases__, {name: each for name, each in members if callable(each) or name[0] != "_"}
        if isinstance(value, property):
            return [value.fget]
        if "__wrapped__" in getattr(value, "__dict__", ()) or isinstance(value, staticmethod | classmethod):
            return [value.__wrapped__]  # as under `functools.cache` or `numba.njit`
        reduced = value.__reduce_ex__(4)  # how any other object says what it is made of
        return type(value), [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _of_function(self, function: FunctionType) -> Iterable[Any]:
        self.add_module(module := sys.modules.get(function.__module__))
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it has no value yet
                cells.append(cell.cell_contents)
        if module is not None and not _is_own(module):
            return function.__qualname__, [cell for cell in cells if callable(cell)]
        names = set(_names(function.__code__))
        read = _read_from(function.__globals__, names)
        for name, each in list(read.items()):  # as in `rates.PENALTY`
            if isinstance(each, ModuleType) and _is_own(each):
                read[f"{name}."] = _read_from(vars(each), names)
        return function.__code__, function.__defaults__, function.__kwdefaults__, cells, read


def _is_own(module: Any) -> bool:
    file = getattr(module, "__file__", None)
    return getattr(module, "__name__", "") == "__main__" or (isinstance(file, str) and not is_installed(file))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _read_from(namespace: Mapping[str, Any], names: set[str]) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(names) if name in namespace and name[:2] != "__"}


def _sources(files: dict[Path, Path]) -> dict[str, str]:
    """Digest these files and the user's files that they import, even inside a function."""
    waiting, digests = list(files.items()), {}
    while waiting:
        path, root = waiting.pop()
        name = path.relative_to(root).as_posix()
        if name not in digests:
            with suppress(OSError, SyntaxError, ValueError, RecursionError):
                tree = ast.parse(path.read_bytes())
                digests[name] = _digest(ast.unparse(tree))
                imported = _imported(tree, path, root)
                waiting += [(file, root) for file in imported if not is_installed(str(file))]
    return digests


def _imported(tree: ast.AST, path: Path, root: Path) -> Iterator[Path]:
    """Yield the files under `root` that a module's import statements may mean."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, within = getattr(node, "level", 0), getattr(node, "module", None) or ""
            for alias in node.names:
                place = path.parents[min(level, len(path.parents)) - 1] if level else root
                for part in f"{within}.{alias.name}".strip(".").split("."):
                    place /= part
                    for file in (place.with_suffix(".py"), place / "__init__.py"):
                        if file.is_relative_to(root) and file.is_file():
                            yield file
