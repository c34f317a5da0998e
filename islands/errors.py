"""The errors that callers are meant to catch, and the warning that they may filter."""

from typing import Any


class InputError(ValueError):
    """A file, an option or a configuration is bad. One line names the file, the place and the cause."""


class InputWarning(UserWarning):
    """Input that is legal but probably wrong, such as a place at latitude 0 and longitude 0."""


class InfeasibleError(RuntimeError):
    """No tour that meets the constraints was found."""


class RunError(RuntimeError):
    """A run could not go on. The message names the cause, and its `result` is the best so far, if any."""

    result: Any = None
    """The `Result` so far, or `None` if there was no tour yet."""


def one_line(text: str) -> str:
    """Replace the line breaks and terminal codes that an id may hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def refusal(place: str, cause: str, *options: str) -> InputError:
    """Return the error for bad input, in one line. Any of the `options` settles it."""
    text = f"{place}: {cause}" + (f"; give {' or '.join(options)}" if options else "")
    return InputError(one_line(text))


def shown(value: object) -> str:
    """Return a user's value, quoted and shortened for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
