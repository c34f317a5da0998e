"""Every crossover by name. A new one is one file and one line here. No compiled code is imported."""

from __future__ import annotations

import difflib
import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from islands.errors import InputError
from islands.problem.user_code import UserCode, describe, is_reference

if TYPE_CHECKING:
    from islands.compiled import Hook
    from islands.crossover.mating import Mating
    from islands.encoding.encoding import Encoding


@dataclass(frozen=True)
class Operator:
    module: str  # within `islands.crossover`
    # A kernel that takes a `Mating`. Without one, the module has `bind(mating, *, alpha, merge)`.
    kernel: str | None = None
    needs_costs: bool = False
    is_eax: bool = False


OPERATORS = {
    "erx": Operator("erx"),
    "erx-enhanced": Operator("erx_enhanced"),
    "erx-sensitivity": Operator("erx_sensitivity", needs_costs=True),
    "eax-rand": Operator("eax.rand", needs_costs=True, is_eax=True),
    "eax-alpha": Operator("eax.alpha", needs_costs=True, is_eax=True),
    "eax-single": Operator("eax.single", needs_costs=True, is_eax=True),
    "eax-block": Operator("eax.block", needs_costs=True, is_eax=True),
    "pmx": Operator("pmx", "pmx"),
    "ox": Operator("ox", "ox"),
    "cx": Operator("cx", "cx"),
    "alternating-edges": Operator("chunks", "alternating_edges"),
    "subtour-chunks": Operator("chunks", "subtour_chunks"),
    "heuristic": Operator("heuristic", "heuristic", needs_costs=True),
    "ordinal": Operator("ordinal", "ordinal"),
    "inversion": Operator("mutation", "inversion_crossover"),
}


def check(crossover: Any, *, has_costs: bool = True) -> None:
    """Refuse an unknown name, or an operator that the problem cannot have. Imports no user's code."""
    if callable(crossover) or (isinstance(crossover, str) and is_reference(crossover)):
        return
    if not (isinstance(crossover, str) and crossover in OPERATORS):
        nearest = difflib.get_close_matches(str(crossover).lower(), OPERATORS, n=1)
        hint = f"did you mean {nearest[0]}?" if nearest else f"use {', '.join(OPERATORS)} or module:name"
        raise InputError(f"unknown crossover {crossover!r}; {hint}")
    if needs_costs(crossover) and not has_costs:
        usable = ", ".join(name for name in OPERATORS if not needs_costs(name))
        raise InputError(
            f"{crossover} needs edge costs, and this problem has only a cost for a whole sequence; "
            f"use {usable} or your own"
        )


def is_built_in(crossover: Any) -> bool:
    return isinstance(crossover, str) and crossover in OPERATORS


def needs_costs(crossover: Any) -> bool:
    return is_built_in(crossover) and OPERATORS[crossover].needs_costs


def is_eax(crossover: Any) -> bool:
    return is_built_in(crossover) and OPERATORS[crossover].is_eax


def label(crossover: Any) -> str:
    """The name to show in logs and results."""
    return describe(crossover)


def resolve(crossover: Any) -> str | UserCode:
    """What to send to a worker: a built-in's name, or the user's function, imported."""
    check(crossover)
    return crossover if is_built_in(crossover) or isinstance(crossover, UserCode) else UserCode(crossover)


def bind(
    crossover: Any,
    mating: Mating,
    *,
    alpha: float = 1.0,
    merge: str = "greedy",
    encoding: Encoding | None = None,
) -> Hook:
    """A hook that makes a child of `mating`. With `encoding`, the user's code sees the user's numbering."""
    from islands.compiled import Hook

    crossover = resolve(crossover)
    if isinstance(crossover, UserCode):
        from islands.crossover.user import bind_user

        return bind_user(crossover, mating, encoding)
    operator = OPERATORS[crossover]
    module = importlib.import_module(f"islands.crossover.{operator.module}")
    if operator.kernel:
        return Hook(getattr(module, operator.kernel), mating)
    return module.bind(mating, alpha=alpha, merge=merge)
