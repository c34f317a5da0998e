"""How another thread cuts long work short. Every kernel that can run for long looks at a `Halt`."""

from islands.compiled import Struct


class Halt(Struct):
    requested: bool = False


class Halted(Exception):
    """Raised by halted work that has no partial result to give."""
