"""Stands in for the user's code in `compare --check`, which must be safe on a file from anyone."""

import ast
import importlib.machinery
import importlib.util
import re
import sys
from pathlib import Path

from islands.errors import InputError
from islands.planning.config.schema import Config, own_operators
from islands.user_code import describe, is_code, module_folder

_STAND_IN = "builtins:len"


def references_in(config: Config) -> list[str]:
    operators = (code for island in config.islands for code in own_operators(island).values())
    return [code for code in (config.problem.objective, *operators) if code and is_code(code)]


def with_stand_ins(config: Config) -> Config:
    """Return a configuration that can be planned with no import. Refuse code that is plainly not there."""
    for reference in references_in(config):
        _look_up(reference)
    problem = config.problem
    if problem.objective:
        problem = problem.model_copy(update={"objective": _STAND_IN})
    islands = tuple(
        island.model_copy(update=dict.fromkeys(own_operators(island), _STAND_IN)) for island in config.islands
    )
    return config.model_copy(update={"problem": problem, "islands": islands})


def _look_up(reference: str) -> None:
    shown, folder = describe(reference), module_folder(reference)
    module, _, name = shown.rpartition(":")
    if not module:
        raise InputError(f"{reference!r} is not of the form module:name")
    if folder is None and module in sys.modules:
        return
    places, origin = [*([str(folder)] if folder else []), *sys.path], None
    for part in module.split("."):  # `find_spec` on a dotted name would import the packages on the way
        if not (spec := importlib.machinery.PathFinder.find_spec(part, places)):
            if folder is None and importlib.util.find_spec(module.partition(".")[0]):
                return  # it is installed in some other way, such as an editable package
            raise InputError(f"{shown}: there is no module {module}")
        places, origin = list(spec.submodule_search_locations or ()), spec.origin
    if origin and origin.endswith(".py"):
        try:
            source = ast.unparse(ast.parse(Path(origin).read_bytes(), origin))
        except (OSError, SyntaxError, ValueError, RecursionError) as error:
            raise InputError(f"{shown}: cannot read {module}: {error}") from None
        if not re.search(rf"\b{name.partition('.')[0]}\b|import \*|__getattr__|globals\(\)", source):
            raise InputError(f"{shown}: module {module} has no {name}")
