"""The options that commands share. Each is a short form of a configuration key, and is made from it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from islands.planning.config.settings import Settings

RUN_KEYS = "stop", "bound", "runtime"


class CommandWithKeys(click.Command):
    """It has the options of some keys and sections, and `--set`. Only its use imports the schema."""

    def __init__(self, *args: Any, keys: Collection[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._keys = keys

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if self._keys:
            text = "Set any key, such as islands.0.bias=1.5. Repeatable."
            set_option = click.Option(["--set", "assignments"], metavar="KEY=VALUE", multiple=True, help=text)
            self.params, self._keys = [*_options(self._keys), set_option, *self.params], ()
        return super().get_params(ctx)


def _options(wanted: Collection[str]) -> Iterator[click.Option]:
    """A value stays a string, so that only the schema validates it."""
    from islands.planning.config.keywords import OPTIONS, usage
    from islands.planning.config.shape import choices_of, item_of

    for key in (key for each in wanted for key in OPTIONS if each in (key, key.partition(".")[0])):
        # Only a search, which has a seed, has warm starts and saves files.
        if usage(key) and (key not in ("problem.initial_tours", "problem.write") or "seed" in wanted):
            flag, *value = usage(key).split()
            names, text = [flag, key.rpartition(".")[2]], str(OPTIONS[key].description).replace("`", "")
            words = choices_of(item_of(kind := OPTIONS[key].annotation) or kind)
            text += f" One of: {' '.join(words)}" if words else ""
            if not value:
                yield click.Option(names, is_flag=True, default=None, help=text)
            elif value[-1] == "...":
                yield click.Option(names, metavar=value[0], multiple=True, help=f"Repeatable. {text}")
            else:
                once = _only if key.startswith("problem.") else _last
                yield click.Option(names, metavar=value[0], multiple=True, help=text, callback=once)


def _last(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    return values[-1] if values else None


def _only(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    """A later limit or seed overrides an earlier one, as usual. But a second file or id would be lost."""
    if len(set(values)) > 1:
        raise click.UsageError(f"{option.opts[0]} is given {len(values)} times, but takes one value")
    return _last(context, option, values)


def with_options(settings: Settings, options: dict[str, Any]) -> Settings:
    """Return `settings` overridden by the shared options, as Click passes them to a command."""
    from islands.planning.config.keywords import KEYS, usage

    if options.get("initial_tours"):  # the flag stands for both keys
        settings = settings.updated({"problem.initial_tour": None})
    for name, value in options.items():
        if name in KEYS and value not in (None, ()):
            settings = settings.updated({KEYS[name]: value}, place=usage(KEYS[name]).split()[0].split("/")[0])
    for assignment in options.get("assignments", ()):
        settings = settings.updated(_parsed(assignment), place="--set")
    return settings


def problem_settings(file: str, options: dict[str, Any]) -> Settings:
    from islands.planning.config.settings import Settings

    return with_options(Settings().updated({"problem.file": file}), options)


def _parsed(assignment: str) -> dict[str, Any]:
    from islands.errors import InputError
    from islands.formats.yaml_file import parse_yaml

    key, equals, text = assignment.partition("=")
    if not (key.strip() and equals):
        raise InputError(f"--set: expected KEY=VALUE, such as islands.0.bias=1.5, not {assignment!r}")
    if text.lstrip().startswith(("[", "{", "'", '"')) or text.strip().lower() in ("", "null", "~"):
        return {key: parse_yaml(text, f"--set {key}")[0]}
    return {key: text}
