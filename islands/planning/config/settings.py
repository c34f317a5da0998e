"""Configuration values before validation, each with the file line or option that it came from."""

import functools
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from islands.errors import InputError
from islands.planning.config.messages import explain
from islands.planning.config.names import KeyPath, folded
from islands.planning.config.schema import Config
from islands.planning.config.shape import item_of, respelt, type_at
from islands.planning.config.values import OPERATOR_KEYS
from islands.user_code import anchor, is_reference

Model = TypeVar("Model", bound=BaseModel)
_PATH_KEYS: tuple[KeyPath, ...] = (
    *(("problem", name) for name in ("file", "initial_tour", "stops", "before_file", "windows")),
    ("out",),
)
_TOURS = "problem", "initial_tours"
# The keys of these mappings are the user's own ids or headings, and are kept as they are written.
_BY_ID = tuple(("problem", name) for name in ("earliest", "latest", "service", "roles", "units"))
_VARIABLE = re.compile(r"\$\{(\w+)\}")


@dataclass(frozen=True)
class Settings:
    """Configuration values and where each came from.

    Nothing is checked until `validated` is called. Keys that `Config` lacks are kept unchanged.
    """

    values: dict[str, Any] = field(default_factory=dict)
    places: dict[KeyPath, str] = field(default_factory=dict)  # "run.yaml, line 3" or "--seed"

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Settings":
        from islands.formats.yaml_file import read_yaml

        values, lines = read_yaml(Path(path))
        if not isinstance(values, dict):
            cause = "is empty" if values is None else "is not a configuration"
            raise InputError(f"{path}: {cause}; expected YAML keys, such as `problem: {{file: cities.tsp}}`")
        places = {_folded(key): f"{path}, line {line}" for key, line in lines.items()}
        return cls(_tidied(values), {(): str(path), **places}).relative_to(Path(path).parent)

    @classmethod
    def from_values(cls, values: Mapping[str, Any] | Config) -> "Settings":
        return cls(_tidied(values))

    def get(self, *key: str | int) -> Any:
        value: Any = self.values
        for part in key:
            value = _item(value, part)
        return value

    def without(self, *names: str) -> "Settings":
        return replace(self, values={name: value for name, value in self.values.items() if name not in names})

    def relative_to(self, folder: Path) -> "Settings":
        """Return a copy in which relative paths and modules are resolved from `folder`."""
        return self.with_paths(lambda path: _located(path, folder))._with_modules_from(folder)

    def with_paths(self, change: Callable[[str], str]) -> "Settings":
        """Return a copy in which the path of every file and folder is changed."""
        values = self.values
        for key, value in self._paths():
            if _names_a_file(key, value):
                values = _assigned(values, key, change(value), Config)
        return replace(self, values=values)

    def _paths(self) -> Iterator[tuple[KeyPath, Any]]:
        """Yield each key that may hold a path, with its value."""
        tours = self.get(*_TOURS)
        listed = [(*_TOURS, k) for k in range(len(tours))] if isinstance(tours, list) else [_TOURS]
        return ((key, self.get(*key)) for key in (*_PATH_KEYS, *listed))

    def _with_modules_from(self, folder: Path | None) -> "Settings":
        """Return a copy in which each `module:name` records its folder, so it can be found from anywhere."""
        islands, values = self.get("islands"), self.values
        keys: list[KeyPath] = [("problem", "objective")]
        for index in range(len(islands) if isinstance(islands, list) else 0):
            keys += [("islands", index, key) for key in OPERATOR_KEYS]
        for key in keys:
            if isinstance(name := self.get(*key), str) and is_reference(name):
                values = _assigned(values, key, anchor(name, folder), Config)
        return replace(self, values=values)

    def updated(self, overrides: Mapping[str, Any], place: str = "") -> "Settings":
        """Return a copy with dotted keys set: `stop.epochs`, `islands.0.bias`, or `islands.*.bias` for all.

        A mapping is merged into its section, and anything else replaces what was there.
        """
        settings = self
        for dotted, value in overrides.items():
            key = _folded(tuple(str(dotted).split(".")))
            if key[:2] in _BY_ID and key[2:]:
                key = (*key[:2], str(dotted).split(".", 2)[2])
            if key == ("problem",) and isinstance(value, str | os.PathLike):
                key = ("problem", "file")
            if isinstance(value, Mapping) and value and key not in _BY_ID:
                settings = settings.updated({f"{dotted}.{name}": part for name, part in value.items()}, place)
                continue
            try:
                values = _tidied(_assigned(settings.values, key, value, Config))
            except LookupError as error:
                raise InputError(_line(place, key, error.args[0])) from None
            places = {known: old for known, old in settings.places.items() if known[: len(key)] != key}
            settings = Settings(values, places | {key: place})
        return settings

    def refuse_all_but(self, *keys: str, cause: str) -> None:
        """Refuse any key that is set and is not within one of these dotted `keys`, as it would be ignored."""
        allowed = [tuple(key.split(".")) for key in keys]
        for name, value in self.values.items():
            for key in [(name, part) for part in value] if isinstance(value, dict) else [(name,)]:
                if not any(key[: len(each)] == each for each in allowed):
                    raise self.error(key, cause)

    def config(self) -> Config:
        return self._config

    @functools.cached_property
    def _config(self) -> Config:
        for key, path in self._paths():  # checked this late because an option may have replaced the path
            if isinstance(path, str) and (found := _VARIABLE.search(path)) and not os.environ.get(found[1]):
                raise self.error(key, f"set the environment variable {found[1]}, which this path uses")
        return self._with_modules_from(None).validated(Config)

    def validated(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(respelt(self.values, model))
        except ValidationError as failure:
            # Report unknown keys first, since a misspelt key also causes a missing one.
            errors = sorted(
                failure.errors(),
                key=lambda error: (error["type"] != "extra_forbidden", error["loc"] == ("title",)),
            )
            raise self.error(*explain(errors[0], model)) from None

    def error(self, key: KeyPath, cause: str) -> InputError:
        return InputError(_line(self._place_of(_folded(key)), key, cause))

    def _place_of(self, key: KeyPath) -> str:
        for known, place in reversed(self.places.items()):  # later settings win, and inner keys come later
            reach = min(len(known), len(key))
            inside = len(known) > len(key) and self.places.get(key) is None
            if (len(known) <= len(key) or inside) and all(known[i] in (key[i], "*") for i in range(reach)):
                return place
        return ""


def _names_a_file(key: KeyPath, value: Any) -> bool:
    return isinstance(value, str) and value not in ("", "-") and (key[-1], value) != ("windows", "none")


def _located(path: str, folder: Path) -> str:
    """Expand variables and `~` in a path, and resolve it from `folder`.

    A path that starts with a variable stays relative to the current folder, as in a shell.
    """
    expanded = _VARIABLE.sub(lambda found: os.environ.get(found[1]) or found[0], path)
    return expanded if _VARIABLE.match(path) else str(folder / os.path.expanduser(expanded))  # noqa: PTH111


def _item(container: Any, part: str | int) -> Any:
    if isinstance(container, list) and isinstance(part, int):
        return container[part]
    return container.get(part) if isinstance(container, dict) else None


def _line(place: str, key: KeyPath, cause: str) -> str:
    line = ": ".join(part for part in (place, ".".join(map(str, key))[:100], cause) if part)
    return " ".join(line.splitlines())


def _folded(key: KeyPath) -> KeyPath:
    return tuple(int(name) if name.isdecimal() and len(name) < 10 else name for name in map(folded, key))


def _tidied(values: Any) -> dict[str, Any]:
    tidy = respelt(values, Config)
    if isinstance(tidy.get("problem"), str | os.PathLike):
        tidy["problem"] = {"file": tidy["problem"]}
    for key, path in Settings(tidy)._paths():
        if isinstance(path, os.PathLike):
            tidy = _assigned(tidy, key, os.fspath(path), Config)
    return tidy


def _assigned(container: Any, key: KeyPath, value: Any, annotation: Any) -> Any:
    """Return a copy of `container` with `value` at `key`."""
    if not key:
        return value
    part, rest = key[0], key[1:]
    if not item_of(annotation):
        section = container if isinstance(container, dict) else {}
        return section | {part: _assigned(section.get(part), rest, value, type_at(annotation, (part,)))}
    items = list(container) if isinstance(container, list) else []
    if part == "*" and items:
        return [_assigned(item, rest, value, item_of(annotation)) for item in items]
    if not items and part != 0:
        raise LookupError(
            "none are listed; give the list first, such as islands=[{count: 4, population: 30}]"
        )
    if not isinstance(part, int) or part > len(items):
        raise LookupError(f"the list has {len(items)} items; name one by its number from 0, or add the next")
    items[part : part + 1] = [_assigned([*items, None][part], rest, value, item_of(annotation))]
    return items
