"""The errors that callers are meant to catch."""


class InputError(ValueError):
    """Bad input, option or configuration. The message is one line: the file, the place, the cause."""


class InfeasibleError(RuntimeError):
    """No tour that meets the constraints was found."""


class RunError(RuntimeError):
    """A run could not go on. The message names the cause, and the best tour so far has been kept."""
