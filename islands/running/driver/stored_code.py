"""Decides which of the user's code a resumed run calls. A checkpoint holds only its names.

A stored name is believed only in the folder that this user's own run made. Anywhere else it could name
anything, so the call that resumes the run must name the code again.
"""

import os
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.planning.config.schema import Config, own_operators
from islands.planning.config.values import OPERATOR_KEYS
from islands.running.storage.checkpoint import Checkpoint
from islands.running.storage.origin import is_sealed, make_seal
from islands.user_code import (
    anchor,
    anchor_again,
    describe,
    is_code,
    is_importable,
    module_folder,
    saved_name,
    unsaved_name,
)

Slot = tuple[int, str] | str
"""Where a run calls the user's code: an island's number and one of its keys, or `OBJECTIVE`."""
OBJECTIVE = "objective"
_REPEAT = "repeat the call that started the run, with resume=True"


def operators_of(config: Config) -> dict[Slot, Any]:
    """Return the user's own crossovers and mutations."""
    islands = enumerate(map(own_operators, config.islands))
    return {(number, key): code for number, own in islands for key, code in own.items()}


def with_operators(config: Config, code: Mapping[Slot, Any]) -> Config:
    islands = (
        island.model_copy(update={key: code[number, key] for key in OPERATOR_KEYS if (number, key) in code})
        for number, island in enumerate(config.islands)
    )
    return config.model_copy(update={"islands": tuple(islands)})


def stored_names(config: Config, problem: Mapping[str, Any]) -> dict[Slot, str]:
    """Return the names that a checkpoint holds. `problem` is the values of its problem's state."""
    names = {slot: saved_name(code) for slot, code in operators_of(config).items()}
    if (objective := problem.get("objective", {})).get("kind") == "python":
        reference = objective["reference"]
        names[OBJECTIVE] = str(reference) if reference else unsaved_name(str(objective["name"]))
    return names


def seal_for(folder: Path, names: Mapping[Slot, str]) -> str | None:
    """Return what a checkpoint must hold for these names to be believed in this folder."""
    return make_seal(folder, [str(folder.resolve()), *names.values()]) if names else None


def named_again(names: Mapping[Slot, str], code: Iterable[Any], folder: Path) -> dict[Slot, Any]:
    """Give each function or `module:name` of `code` to the slots whose stored code has its name."""
    named: dict[Slot, Any] = {}
    for each in code:
        if not is_code(each):
            raise InputError(f"code: expected a function or module:name, not {each!r}")
        slots = [slot for slot, name in names.items() if _is_called(each, name)]
        if len(slots) > 1 and not is_importable(names[slots[0]]):  # they may be different lambdas
            raise InputError(f"{folder}: several of the run's callables are {describe(each)}; {_REPEAT}")
        if not slots:
            held = ", ".join(sorted(set(map(describe, names.values())))) or "none"
            raise InputError(f"{folder}: the run has no code called {describe(each)}; it has {held}")
        named |= dict.fromkeys(slots, anchor(each) if isinstance(each, str) else each)
    return named


def _is_called(code: Any, name: str) -> bool:
    """Whether `code` is what was stored as `name`, wherever its module now lies."""
    if is_importable(name):
        return describe(name) in (describe(code), describe(saved_name(code)))
    return unsaved_name(name) in (unsaved_name(code), unsaved_name(describe(code)))


def code_to_run(
    saved: Checkpoint, folder: Path, names: Mapping[Slot, str], named: Mapping[Slot, Any]
) -> dict[Slot, Any]:
    """Return the code for each of the stored `names`: what the call has `named`, or else the stored.

    It runs no code, and raises `InputError` if some must still be named.
    """
    is_own = bool(names) and is_sealed(folder, [str(saved.folder), *names.values()], saved.seal)
    found = {slot: _found(name, saved, folder) if is_own else None for slot, name in names.items()}
    code = {slot: named.get(slot, found[slot]) for slot in names}
    if lacking := {slot: names[slot] for slot in names if code[slot] is None}:
        raise InputError(f"{folder}: {_how_to_name(lacking, saved, folder, is_own)}")
    return code


def _found(name: str, saved: Checkpoint, folder: Path) -> str | None:
    """Look for a module only where the user named it, and where it is if it has moved with the run."""
    if not is_importable(name):
        return None
    if (home := module_folder(name)) is None:  # an installed one, which no stray file may stand in for
        return name if anchor(name) == name else None
    return anchor_again(name, [home, _moved(home, saved, folder)])


def _moved(home: Path, saved: Checkpoint, folder: Path) -> Path:
    return folder.resolve() / os.path.relpath(home, saved.folder) if saved.folder else folder.resolve().parent


def _how_to_name(lacking: Mapping[Slot, str], saved: Checkpoint, folder: Path, is_own: bool) -> str:
    for slot, name in lacking.items():
        if not is_importable(name):
            role = OBJECTIVE if slot == OBJECTIVE else f"islands.{slot[0]}.{slot[1]}"
            cure = "pass it again, as islands.resume(folder, objective=...)" if slot == OBJECTIVE else _REPEAT
            return f"this run's {role}, {name.rpartition(':')[2]}, came from Python and is not stored: {cure}"
    likely = list(dict.fromkeys(_likely_place(name, saved, folder) for name in lacking.values()))
    cause = (
        "the code that this run names is no longer where it was, or another module has its name"
        if is_own
        else "this folder may be a copy or someone else's, so the code that it names is not run unasked"
    )
    options = " ".join(f"--code {shlex.quote(name)}" for name in likely)
    return (
        f"{cause}. If you trust that code, name it: islands resume {shlex.quote(str(folder))} {options} "
        f"(in Python, code={likely})"
    )


def _likely_place(name: str, saved: Checkpoint, folder: Path) -> str:
    """Return a name for the user to check and paste. A module that came with the folder is tried first."""
    home = module_folder(name)
    found = anchor(name) if home is None else anchor_again(name, [_moved(home, saved, folder), Path(), home])
    if not (place := found and module_folder(found)):
        return describe(name)
    return f"{os.path.relpath(place)}{os.sep}{describe(name)}"  # even `./`, so that it is seen to be a file
