"""A way for another thread to cut a long kernel short."""

from islands.compiled import Struct


class Halt(Struct):
    requested: bool = False
