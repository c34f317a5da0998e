"""Every crossover by name, with its traits. Importing this compiles and loads nothing."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from islands.params import crossover as params
from islands.plan import Operator
from islands.user_code import UserCode

if TYPE_CHECKING:
    from islands.compiled import Cities, Hook
    from islands.core.encoding.encoding import Encoding
    from islands.crossover.mating import Mating


@dataclass(frozen=True)
class Traits:
    """Where a crossover is, and all that the rest of the program needs to know about it."""

    module: str  # within `islands.crossover`
    # A kernel that takes a `Mating`. Without one, the module has `bind(mating, *, alpha, merge)`.
    kernel: str = ""
    needs_costs: bool = False
    # Its child is a scored edit of the first parent, and gets no local search. Alike parents have none.
    makes_edits: bool = False
    uses_alpha: bool = False
    brood: int = 1  # children for each pair of parents, unless the user says otherwise
    # The `module:function` that binds it on a cooled island, where a child must be a small edit.
    local: str = ""


def eax(module: str, brood: int, uses_alpha: bool = False, local: str = "") -> Traits:
    return Traits(
        f"eax.{module}", needs_costs=True, makes_edits=True, uses_alpha=uses_alpha, brood=brood, local=local
    )


CROSSOVERS = {
    "erx": Traits("erx", local="erx_local:bind"),
    "erx-enhanced": Traits("erx_enhanced"),
    "erx-sensitivity": Traits("erx_sensitivity", needs_costs=True),
    "eax-rand": eax("rand", params.EAX_RAND_BROOD, local="eax.local:bind_rand"),
    "eax-alpha": eax("alpha", params.EAX_ALPHA_BROOD, uses_alpha=True, local="eax.local:bind_alpha"),
    "eax-single": eax("single", params.EAX_SINGLE_BROOD, local="eax.single:bind"),
    "eax-block": eax("block", params.EAX_BLOCK_BROOD, local="eax.block:bind"),
    "pmx": Traits("pmx", "pmx"),
    "ox": Traits("ox", "ox"),
    "cx": Traits("cx", "cx"),
    "ppx": Traits("ppx", "ppx"),
    "best-sections": Traits("sections", "best_sections", needs_costs=True),
    "alternating-edges": Traits("chunks", "alternating_edges"),
    "subtour-chunks": Traits("chunks", "subtour_chunks"),
    "heuristic": Traits("heuristic", "heuristic", needs_costs=True),
    "ordinal": Traits("ordinal", "ordinal"),
    "inversion": Traits("inversion", "inversion"),
}


def crossover_traits(crossover: Operator) -> Traits:
    return Traits("user") if isinstance(crossover, UserCode) else CROSSOVERS[crossover]


def bind_crossover(
    crossover: Operator, mating: Mating, encoding: Encoding, *, alpha: float, merge: str
) -> Hook:
    """Return a hook that makes one child of the parents in `mating` each time that it is called."""
    from islands.compiled import Hook

    if isinstance(crossover, UserCode):
        from islands.crossover.user import bind_user_operator

        return bind_user_operator("crossover", crossover, mating, encoding, _parents)
    traits = CROSSOVERS[crossover]
    name, _, bind = (traits.local if mating.is_cooled else f"{traits.module}:bind").partition(":")
    module = importlib.import_module(f"islands.crossover.{name}")
    if traits.kernel:
        return Hook(getattr(module, traits.kernel), mating)
    return getattr(module, bind)(mating, alpha=alpha, merge=merge)


def _parents(mating: Mating) -> list[Cities]:
    return [mating.tours[mating.first].order, mating.tours[mating.second].order]
