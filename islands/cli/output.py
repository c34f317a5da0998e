"""Results go to standard output, and everything else to standard error."""

import contextlib
import json
import re
import sys
from collections.abc import Callable
from typing import Any

import click


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds `as_json` and `quiet`, which every command takes."""
    command = click.option("--quiet", "-q", is_flag=True, help="Show no progress.")(command)
    return click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")(
        command
    )


def show(values: dict[str, Any], text: str, as_json: bool) -> None:
    """Print a command's result."""
    print(json.dumps(values, allow_nan=False) if as_json else printable(text), flush=True)


def say(message: str) -> None:
    """Print a line of progress. A run outlives the terminal or pipe that it logs to."""
    with contextlib.suppress(OSError):
        if sys.stderr:
            print(printable(message), file=sys.stderr, flush=True)


def announcer(quiet: bool) -> Callable[[str], None]:
    return (lambda _: None) if quiet else say


def printable(text: str) -> str:
    """Names from users' files must not drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def cost_text(cost: float) -> str:
    return str(cost) if isinstance(cost, int) else f"{cost:.12g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
