"""The user's own functions: finding one by `module:name`, and sending it to another process."""

import functools
import hashlib
import importlib
import importlib.machinery
import importlib.util
import os
import pickle
import re
import site
import sys
import sysconfig
import textwrap
import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path, PurePath
from traceback import walk_tb
from types import FrameType, ModuleType
from typing import Any

from islands.errors import InputError

# Importing changes `sys.path`, and pickling by value changes cloudpickle's own registry.
_lock = threading.RLock()
_MOST_FRAMES = 3
_LONGEST_MESSAGE = 400  # characters, so that the frames after it are not cut off in a table

_NO_MODULE = "<python>"  # in a saved name, for a callable that no module has under a name
# What releases before 0.3 saved for such callables.
_NOT_IMPORTABLE = re.compile(rf"({_NO_MODULE}|__main__):.*|functools:partial|.*:_lambda_")


def is_reference(text: str) -> bool:
    """Whether `text` is `module:name`, perhaps with a folder before it, as in `ops/mine.py:cross`."""
    _, module, name = _split(text)
    return bool(module) and all(part.isidentifier() for part in name.split("."))


def is_code(operator: Any) -> bool:
    """Whether an operator is the user's own, and not the name of a built-in one."""
    return is_reference(operator) if isinstance(operator, str) else callable(operator)


def is_importable(name: str) -> bool:
    """Whether a saved name leads another process to its function."""
    return is_reference(name) and not _NOT_IMPORTABLE.fullmatch(describe(name))


def saved_name(code: Any) -> str:
    """Return what a saved configuration holds for `code`: a name that finds it, or else an `unsaved_name`."""
    if isinstance(code, str):
        return code
    module, name = str(getattr(code, "__module__", "")), str(getattr(code, "__qualname__", ""))
    found: Any = sys.modules.get(module)
    file = getattr(found, "__file__", None)
    for part in name.split("."):
        found = getattr(found, part, None)
    if found is code and is_importable(reference := f"{module}:{name}"):
        if module in sys.builtin_module_names or (file and is_installed(file)):
            return reference
        path = Path(file or "").absolute()
        path = path.parent if path.stem == "__init__" else path.with_name(path.name.partition(".")[0])
        if list(path.parts[-1 - module.count(".") :]) == module.split("."):
            return with_folder(reference, path.parents[module.count(".")])
    return unsaved_name(code)


def unsaved_name(code: Any) -> str:
    """Return the saved name of a callable that must be passed again. It has the form of a reference."""
    shown = describe(code.func if isinstance(code, functools.partial) else code)
    name = re.sub(r"\W", "", shown.rpartition(":")[2])
    return f"{_NO_MODULE}:{name if name.isidentifier() else 'function'}"


def with_folder(reference: str, folder: Path) -> str:
    _, module, name = _split(reference)
    return f"{folder / module}:{name}"


def anchor(reference: str, folder: Path | None = None) -> str:
    """Add its module's folder to `reference`, if that is `folder` or the current one. It runs no code."""
    within, module, _ = _split(reference)
    for base in (folder, Path()):
        if module and base is not None and _find(module, home := (base / within).resolve()):
            return with_folder(reference, home)
    return reference


def module_folder(reference: str) -> Path | None:
    """Return the folder that `anchor` wrote into `reference`, if it did."""
    folder = _split(reference)[0]
    return Path(folder) if folder.is_absolute() else None


def anchor_again(reference: str, folders: Iterable[Path]) -> str | None:
    """Anchor `reference` to the first of `folders` that has its module, if any has. It runs no code."""
    module = _split(reference)[1]
    home = next((folder for folder in map(Path.resolve, folders) if _find(module, folder)), None)
    return None if home is None else with_folder(reference, home)


def describe(function: Any) -> str:
    """Return the name to show: a built-in's own, or `module:name` with no folder for the user's code."""
    if isinstance(function, UserCode):
        function = function.source
    if isinstance(function, str):
        return "{1}:{2}".format(*_split(function)) if is_reference(function) else function
    named = function if hasattr(function, "__name__") else type(function)
    return f"{getattr(named, '__module__', 'python')}:{named.__name__}"


class UserCode:
    """A callable that can be pickled, also for a node that does not have the user's files."""

    on_call: Callable[[float], None] | None = None  # is told the seconds that each call in this process took

    def __init__(self, source: str | Callable[..., Any]) -> None:
        self.reference = anchor(source) if isinstance(source, str) else None
        self.function = _load(anchor(source)) if isinstance(source, str) else source

    @property
    def source(self) -> str | Callable[..., Any]:
        """What a configuration holds for it."""
        return self.reference or self.function

    def __call__(self, *arguments: Any) -> Any:
        if (on_call := self.on_call) is None:
            return self.function(*arguments)
        started = time.perf_counter()
        value = self.function(*arguments)
        on_call(time.perf_counter() - started)
        return value

    def check_can_be_sent(self) -> None:
        """Raise `InputError` if no worker in another process could get this function."""
        self.__getstate__()

    def can_be_sent(self) -> bool:
        try:
            self.check_can_be_sent()
        except InputError:
            return False
        return True

    def __getstate__(self) -> dict[str, Any]:
        state = {"reference": self.reference, "path": [str(Path(entry).resolve()) for entry in sys.path]}
        try:
            return state | {"code": _by_value(self.function, _own_modules())}
        except Exception:  # it uses, say, a lock or a connection: let the worker import its own
            if self.reference:
                return state | {"code": None}
        try:
            return state | {"code": _by_value(self.function, [])}
        except Exception as error:
            raise InputError(
                f"{describe(self)} cannot be sent to Ray workers ({one_line(error)}); use the local backend"
            ) from error

    def __setstate__(self, state: dict[str, Any]) -> None:
        with _lock:
            sys.path += [entry for entry in state["path"] if entry not in sys.path]
        self.reference = state["reference"]
        self.function = pickle.loads(state["code"]) if state["code"] else _load(state["reference"])


def _split(reference: str) -> tuple[PurePath, str, str]:
    place, _, name = reference.rpartition(":")
    path = PurePath(place)
    return path.parent, path.name.removesuffix(".py"), name


def _find(module: str, folder: Path) -> importlib.machinery.ModuleSpec | None:
    importlib.invalidate_caches()  # the file may be newer than the last look at its folder
    return importlib.machinery.PathFinder.find_spec(module.partition(".")[0], [str(folder)])


def _load(reference: str) -> Callable[..., Any]:
    if not is_reference(reference):
        raise InputError(f"{reference!r} is not of the form module:name")
    folder, module, name = _split(reference)
    if module == _NO_MODULE:
        raise InputError(
            f"{reference} stands for a callable from Python, which no module has under a name; "
            "put a module:name in its place, or pass it again, as in "
            'islands.run(config, set={"islands.0.crossover": function})'
        )
    try:
        with _lock:
            found: Any = _import(module, Path(folder))
    except (Exception, SystemExit) as error:
        raise InputError(f"{describe(reference)}: cannot import {module}: {with_frames(error)}") from error
    for part in name.split("."):
        if not hasattr(found, part):
            raise InputError(f"{describe(reference)}: module {module} has no {name}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{describe(reference)}: {name} is a {type(found).__name__}, not a function")
    return found


def _import(module: str, folder: Path) -> ModuleType:
    spec = _find(module, folder) if folder.is_absolute() else None
    if spec is None:  # installed, or this is a machine where the folder is another
        return importlib.import_module(module)
    sys.path.insert(0, str(folder))
    try:
        loaded = sys.modules.get(spec.name)
        if loaded and spec.origin and getattr(loaded, "__file__", None) != spec.origin:
            module = _import_namesake(spec.name, spec.origin) + module.removeprefix(spec.name)
        return importlib.import_module(module)
    finally:
        sys.path.remove(str(folder))
        if str(folder) not in sys.path:  # the function may import its neighbours when it is called
            sys.path.append(str(folder))


def _import_namesake(name: str, file: str) -> str:
    """Import a file whose module name is taken, and return the name that it gets."""
    alias = f"{name}_{hashlib.sha256(file.encode()).hexdigest()[:8]}"
    if alias not in sys.modules:
        spec = importlib.util.spec_from_file_location(alias, file)
        assert spec and spec.loader
        sys.modules[alias] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[alias])
        except BaseException:
            del sys.modules[alias]
            raise
    return alias


def _own_modules() -> list[ModuleType]:
    """Return those of the loaded modules that are the user's files, and not installed."""
    own = []
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if type(module) is ModuleType else None
        is_source = isinstance(file, str) and file.endswith(".py") and module.__name__ == name
        if is_source and not is_installed(str(file)):
            own.append(module)
    return own


@functools.cache
def is_installed(file: str) -> bool:
    """Whether a source file is Python's, a library's or ours, and so not the user's own."""
    folders = (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
        f"{Path(__file__).parent}{os.sep}",
    )
    return file.startswith((*folders, "<frozen")) or "site-packages" in file


def _by_value(function: Callable[..., Any], modules: list[ModuleType]) -> bytes:
    """Return a pickle that holds whatever `function` uses of `modules`, in place of their names."""
    import cloudpickle

    with _lock:
        registered = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in modules if module.__name__ not in registered]
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(function)
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)


def one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())


def with_frames(error: BaseException) -> str:
    """Describe an error of the user's code, with the innermost lines of theirs that led to it.

    It stays one line of text, since that is all that comes back from a worker or goes into a table.
    """
    frames = [(_file_of(frame), line, frame.f_code.co_name) for frame, line in walk_tb(error.__traceback__)]
    called = [
        each for each in frames if not each[0].startswith((f"{Path(__file__).parent}{os.sep}", "<frozen"))
    ]
    own = [each for each in called if not is_installed(each[0])]
    if not (own or isinstance(error, ImportError | SyntaxError)):  # the function is in an installed package
        own = called[:1]
    places = [f"{file}, line {line}, in {name}" for file, line, name in own[::-1][:_MOST_FRAMES]]
    return textwrap.shorten(
        one_line(error), _LONGEST_MESSAGE, placeholder=" …"
    ) + f" (at {'; called from '.join(places)})" * bool(places)


def _file_of(frame: FrameType) -> str:
    """A function that was sent to a worker has lost the name of its file, but its module has not."""
    file = frame.f_code.co_filename
    return str(frame.f_globals.get("__file__", file)) if file == "<dynamic-code>" else file
