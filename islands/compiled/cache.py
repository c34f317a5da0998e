"""Compiled kernels on disk, in the user's cache folder.

Numba's own cache misses a change to a callee in another file and has no write lock. Here a
module's folder is named by a hash of its source and of every module of ours that it imports.
"""

import functools
import hashlib
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import caching

PACKAGE = Path(__file__).resolve().parent.parent
_SOURCE_ROOT = str(PACKAGE.parent)
# Parsing the modules would add a twentieth to a short run. A test checks this against the parser.
_IMPORT = re.compile(r"\n( *+)(?:from (islands[\w.]*) )?import (\([^)]*|.*)")
# Thread counts in particular differ between the nodes that share a cache.
_NO_EFFECT_ON_CODE = re.compile(r"THREAD|CACHE|CUDA|DUMP|COLOR|WARNINGS|TRACE")


@functools.cache
def cache_folder() -> Path:
    """Return the first usable of `ISLANDS_CACHE_DIR`, the user's cache folder and a temporary one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 - never raises
    for name in (os.environ.get("ISLANDS_CACHE_DIR"), f"{home}/islands"):
        if name:
            try:
                Path(name).mkdir(parents=True, exist_ok=True)
            except OSError:
                continue
            if os.access(name, os.W_OK) or any(Path(name).glob("*.ready")):
                return Path(name)
    return Path(tempfile.mkdtemp(prefix="islands-"))


@functools.cache
def _paths() -> dict[str, str]:
    """Return the file of each module. Every run reads them all, and pathlib would double that time."""
    paths = {}
    for folder, folders, files in os.walk(PACKAGE):
        folders[:] = set(folders) - {"__pycache__"}
        package = folder[len(_SOURCE_ROOT) :].strip(os.sep).replace(os.sep, ".")
        for file in (file for file in files if file.endswith(".py")):
            paths[f"{package}.{file[:-3]}".removesuffix(".__init__")] = f"{folder}/{file}"
    return paths


def all_modules() -> list[str]:
    return sorted(_paths())


@functools.cache
def source_of(module: str) -> str:
    with open(_paths()[module], "rb", buffering=0) as file:  # noqa: PTH123
        return file.read().decode()


@functools.cache
def _imports_of(module: str, at_import: bool) -> set[str]:
    """Return the modules of ours that a module imports: anywhere in its text, or only as it is imported."""
    names = set()
    for indent, origin, listed in _IMPORT.findall(f"\n{source_of(module)}"):
        if not (at_import and indent):
            found = re.findall(r"[\w.]+", listed)
            names |= {origin, *(f"{origin}.{name}" for name in found)} if origin else {*found}
    return names & _paths().keys()


@functools.cache
def _compiler_settings() -> str:
    """Describe all that decides the compiled code. A setting of Numba's counts unless it is known not to."""
    settings = {
        name: value
        for name, value in vars(numba.config).items()
        if name.isupper() and not name.startswith("_") and not _NO_EFFECT_ON_CODE.search(name)
    }
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return repr((versions, sys.flags.optimize, sorted(settings.items())))


def reached_from(*modules: str, at_import: bool = False) -> set[str]:
    """Return these modules, and all that they import from this package."""
    reached, pending = set(), [*modules]
    while pending:
        if (module := pending.pop()) not in reached:
            reached.add(module)
            pending += _imports_of(module, at_import)
    return reached


@functools.cache
def fingerprint(*modules: str) -> str:
    """Return a hash of these modules, all that they import from this package, and the compiler."""
    parts = [_compiler_settings(), *map(source_of, sorted(reached_from(*modules)))]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, module: str) -> None:
        self._module = module

    def get_cache_path(self) -> str:
        return str(cache_folder() / f"{self._module}-{fingerprint(self._module)}")

    def get_source_stamp(self) -> str:
        return ""

    def get_disambiguator(self) -> str:
        return processor_tag()

    @classmethod
    def from_function(cls, function: Any, _file: str) -> "_Locator":
        return cls(function.__module__)


@functools.cache
def processor_tag() -> str:
    """Name the kind of processor, since nodes with different ones may share a home folder."""
    target = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


@functools.cache
def _empty_bitcode() -> bytes:
    return llvm.parse_assembly("").as_bitcode()


class _Store(caching.CompileResultCacheImpl):
    def __init__(self, function: Any) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = _Locator(function.__module__)
        self._filename_base = self.get_filename_base(function.__qualname__, "")

    def rebuild(self, context: Any, payload: Any) -> Any:
        """Load only the machine code. The bitcode is slow to parse, and nothing needs it."""
        (name, kind, (machine_code, _)), function, *rest = payload
        symbols = {function.llvm_func_name, function.llvm_cpython_wrapper_name}
        context.codegen()._engine._defined_symbols |= symbols
        return super().rebuild(context, ((name, kind, (machine_code, _empty_bitcode())), function, *rest))


class KernelCache(caching.FunctionCache):
    """Each file holds one signature and is written by rename, so racing writers agree."""

    _impl_class = _Store

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Skips the loading of Numba's whole library of implementations, which only compiling needs.
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged file is compiled again
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            self._impl.locator.ensure_cache_path()
            self.flush()
            self._save_overload(signature, result)
        except OSError:  # a full or read-only disk costs only the next start-up
            return
