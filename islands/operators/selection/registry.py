"""Every selection by name. Importing this compiles and loads nothing."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from islands.operators.selection.mates import Selection, Selector

# Each module has a kernel `select(selection)`, which returns the rank of a parent, from 0 for the best.
SELECTIONS = {
    "rank": "rank",
}


def bind_selection(name: str, selection: Selection) -> Selector:
    from islands.compiled import Hook
    from islands.operators.selection.mates import Selector

    module = importlib.import_module(f"islands.operators.selection.{SELECTIONS[name]}")
    return Selector(draw_rank=Hook(module.select, selection), ranking=selection.ranking)
