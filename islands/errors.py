"""The errors that callers are meant to catch, and the warning that they may filter."""

from typing import Any


class InputError(ValueError):
    """Bad input, option or configuration. The message is one line: the file, the place, the cause."""


class InputWarning(UserWarning):
    """Input that is legal but probably wrong, such as a place at latitude 0 and longitude 0."""


class InfeasibleError(RuntimeError):
    """No tour that meets the constraints was found."""


class RunError(RuntimeError):
    """A run could not go on. The message names the cause, and the best tour so far has been kept."""

    result: Any = None
    """The `Result` so far, or `None` if there was no tour yet."""
