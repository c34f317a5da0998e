"""Every mutation by name. Importing this compiles and loads nothing."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from islands.plan import Operator
from islands.user_code import UserCode

if TYPE_CHECKING:
    from islands.compiled import Hook
    from islands.core.encoding.encoding import Encoding
    from islands.crossover.mating import Mating

# Each module has a kernel `mutate(mating)`, which changes `mating.child.order` in place.
MUTATIONS = {
    "inversion": "inversion",
    "swap": "swap",
    "insertion": "insertion",
}


def bind_mutation(mutation: Operator, mating: Mating, encoding: Encoding) -> Hook:
    """Return a hook that mutates the child in `mating` each time that it is called."""
    from islands.compiled import Hook

    if isinstance(mutation, UserCode):
        from islands.crossover.user import bind_user_operator

        return bind_user_operator("mutation", mutation, mating, encoding, lambda _: [mating.child.order])
    return Hook(importlib.import_module(f"islands.operators.mutation.{MUTATIONS[mutation]}").mutate, mating)
