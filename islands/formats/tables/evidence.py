"""How well a table fits one way of reading it."""

from enum import IntEnum
from typing import NamedTuple


class Strength(IntEnum):
    NONE = 0  # it cannot be read so
    POSSIBLE = 1  # it could be, but nothing says that it should
    LIKELY = 2  # its shape or its values suggest it
    CLEAR = 3  # its headings say so, or its values fit nothing else
    CERTAIN = 4  # its rows and columns bear the same labels


class Evidence(NamedTuple):
    strength: Strength
    option: str = ""  # what a user would give to pick this reading


NO_EVIDENCE = Evidence(Strength.NONE)
