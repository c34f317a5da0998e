"""Every replacement rule by name, with its traits. Importing this compiles and loads nothing."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from islands.operators.replacement.rule import Brood, Replacement


@dataclass(frozen=True)
class Traits:
    module: str  # within `islands.operators.replacement`; it has `bind(brood)`
    # A child takes the place of its first parent. So every tour gets a turn as that parent, a child may stay
    # an edit of it, and a brood's best child can be chosen by the diversity that it keeps.
    replaces_parent: bool = False
    # A generation's children replace their parents together. Each pairing must then give one child, and an
    # island's `children` counts the pairings for each tour.
    is_generational: bool = False


REPLACEMENTS = {
    "worst": Traits("worst"),
    "parent": Traits("parent", replaces_parent=True),
    "comma": Traits("comma", is_generational=True),
}


def bind_replacement(name: str, brood: Brood) -> Replacement:
    return importlib.import_module(f"islands.operators.replacement.{REPLACEMENTS[name].module}").bind(brood)
