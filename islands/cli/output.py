"""Results go to standard output, and everything else to standard error."""

import contextlib
import json
import re
import sys
from collections.abc import Callable
from typing import Any

import click


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the `--json` and `--quiet` options, which every command takes as `as_json` and `quiet`."""
    command = click.option("--quiet", "-q", is_flag=True, help="Show no progress.")(command)
    return click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")(
        command
    )


def show(values: dict[str, Any], text: str, as_json: bool) -> None:
    """Print a command's result."""
    print(json.dumps(values, allow_nan=False) if as_json else printable(text), flush=True)


def say(message: str) -> None:
    """Print a line of progress. Errors are ignored, so that a run survives losing its terminal or pipe."""
    with contextlib.suppress(OSError):
        if sys.stderr:
            print(printable(message), file=sys.stderr, flush=True)


def announcer(quiet: bool) -> Callable[[str], None]:
    """Return the function that prints progress messages, which does nothing if `quiet` is set."""
    return (lambda _: None) if quiet else say


def printable(text: str) -> str:
    """Escape control characters, so that names from users' files cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)
