"""The group of commands, and how each kind of failure becomes a message and an exit code."""

import importlib
import os
import signal
from collections.abc import Sequence

import click

from islands import __version__
from islands.cli.output import say
from islands.errors import InfeasibleError, InputError, RunError
from islands.running.driver.signals import Signals

COMMANDS = {
    **dict.fromkeys(("solve", "run", "resume", "merge"), "searches"),
    **dict.fromkeys(("status", "report"), "folders"),
    "compare": "experiments",
    **dict.fromkeys(("check", "evaluate", "bound", "generate"), "problems"),
    **dict.fromkeys(("examples", "warmup"), "installation"),
}


class _Commands(click.Group):
    """A command's module is imported when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            from islands.planning.config.names import suggestion

            raise click.UsageError(f"no command {cmd_name!r}; {suggestion(cmd_name, COMMANDS)}")
        return getattr(importlib.import_module(f"islands.cli.commands.{COMMANDS[cmd_name]}"), cmd_name)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, message="islands %(version)s")
def app() -> None:
    """Find short tours and good sequences, on one machine or a Ray cluster.

    \b
    Try:  islands examples
          islands solve examples/deliveries.csv --start Depot
    """


def invoke(arguments: Sequence[str]) -> int:
    """Run one command and return its exit code."""
    with Signals() as signals:
        try:
            code = _invoke(list(arguments) or ["--help"], signals)
            # After a hang-up there is no terminal to print the result on, which is not the run's failure.
            return 128 + signals.received if signals.received else code
        except BaseException as error:
            # An import that is interrupted may raise an error of its own instead.
            if not (signals.received or isinstance(error, KeyboardInterrupt)):
                raise
            return _fail("interrupted", 128 + (signals.received or signal.SIGINT))


def _invoke(arguments: list[str], signals: Signals) -> int:
    try:
        with app.make_context("islands", arguments, obj=signals) as context:
            return app.invoke(context) or 0
    except click.exceptions.Exit as early:
        return early.exit_code
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except InputError as error:
        return _fail(str(error), 2)
    except InfeasibleError as error:
        return _fail(str(error), 3)
    except RunError as error:
        return _fail(str(error), 1)
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        return 1
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if isinstance(error.filename, str | bytes) else ""
        return _fail(f"{place}{error.strerror or error}", 1)
    except MemoryError:
        return _fail("out of memory", 1)


def _fail(message: str, code: int) -> int:
    say("error: " + " ".join(line.strip() for line in message.splitlines()))
    return code
