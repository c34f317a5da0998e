"""Expand `variants` and `sweep` into the settings of each variant."""

import functools
import itertools
import json
import math
from dataclasses import dataclass
from typing import Any

from islands.errors import InputError
from islands.experiment.definition import MAX_CASES, Definition
from islands.planning.config.names import KeyPath
from islands.planning.config.settings import Settings
from islands.user_code import describe

_NOT_A_VARIANTS = "belongs to the whole experiment, so a variant cannot change it"
SHARED_KEYS = (
    ("seed",),
    ("out",),
    ("runtime", "backend"),
    ("runtime", "address"),
    ("runtime", "wait_for_workers"),
    ("problem", "file"),
    ("problem", "optimum"),
)


@dataclass(frozen=True)
class Variant:
    name: str
    changes: tuple[tuple[str, dict[str, Any]], ...]  # each set of overrides, after where it was written
    swept: dict[str, str]  # the value of each key of the sweep

    def applied_to(self, settings: Settings) -> Settings:
        changed, given = settings, []
        for place, overrides in self.changes:
            for name in Definition.model_fields.keys() & {key.partition(".")[0] for key in overrides}:
                raise InputError(f"{place}: {name}: {_NOT_A_VARIANTS}")
            changed = changed.updated(overrides, place)
            given += [(key, changed) for key, where in changed.places.items() if where == place]
        for key, before in given:
            if not still_holds(key, before, changed):
                raise before.error(key, "has no effect, as the sweep sets it too; drop one")
        for key in SHARED_KEYS:
            if changed.get(*key) != settings.get(*key):
                raise changed.error(key, _NOT_A_VARIANTS)
        return changed


def still_holds(key: KeyPath, before: Settings, after: Settings) -> bool:
    """Whether nothing later has set this key. An error names the place that set it last."""
    return str(before.error(key, "")) == str(after.error(key, ""))


def expand(definition: Definition, settings: Settings) -> list[Variant]:
    """Return every variant combined with every combination of the sweep's values."""
    sweep = definition.sweep
    count = max(len(definition.variants), 1) * math.prod(map(len, sweep.values()))
    if count > MAX_CASES:
        raise settings.error(("sweep",), f"{count:,} variants are more than the limit of {MAX_CASES:,}")
    named: dict[str, Any] = definition.variants or {"": None}
    sweep_places = {key: _place(settings, ("sweep", key), "sweep") for key in sweep}
    choices = [list(zip(values, _texts(values), strict=True)) for values in sweep.values()]
    variants: dict[str, Variant] = {}
    for base, overrides in named.items():
        own = (_place(settings, ("variants", base), f"variant {base}"), overrides or {})
        for combination in itertools.product(*choices):
            chosen = {key: value for key, (value, _) in zip(sweep, combination, strict=True)}
            swept = {key: text for key, (_, text) in zip(sweep, combination, strict=True)}
            name = ", ".join(filter(None, [base, *(f"{key}={text}" for key, text in swept.items())]))
            if name in variants:
                raise settings.error(("sweep",), f"{name} comes twice; list each value once")
            changes = (own, *((sweep_places[key], {key: value}) for key, value in chosen.items()))
            variants[name] = Variant(name or "default", changes, swept)
    return list(variants.values())


def _place(settings: Settings, key: tuple[str, ...], what: str) -> str:
    line = str(settings.error(key, "")).rpartition(f": {key[0]}.")[0]
    return f"{line}, {what}" if line else what


def _texts(values: list[Any]) -> list[str]:
    """Name a sweep's values. Different functions of one name, such as lambdas, are numbered."""
    texts = []
    namesakes: dict[str, list[Any]] = {}
    for value in values:
        same = namesakes.setdefault(text := _text(value), [])
        if not same or (callable(value) and value not in same):
            same.append(value)
            text += f" ({len(same)})" if len(same) > 1 else ""
        texts.append(text)
    return texts


def _text(value: Any) -> str:
    if isinstance(value, str) or callable(value):
        return _function_text(value) if callable(value) else value
    return json.dumps(
        value, ensure_ascii=False, default=lambda part: _function_text(part) if callable(part) else str(part)
    )


def _function_text(function: Any) -> str:
    if not isinstance(function, functools.partial):
        return describe(function)

    def shown(value: Any) -> str:
        return repr(value) if isinstance(value, int | float | str | None) else "…"

    keywords = (f"{name}={shown(value)}" for name, value in function.keywords.items())
    return f"{describe(function.func)}({', '.join([*map(shown, function.args), *keywords])})"
