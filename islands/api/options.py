"""Applies the keyword options of the Python functions."""

from collections.abc import Iterable, Mapping
from typing import Any

from islands.errors import InputError
from islands.planning.config.keywords import KEYS
from islands.planning.config.names import suggestion
from islands.planning.config.schema import Config
from islands.planning.config.settings import Settings
from islands.running.driver.result import Result

_SECTIONS = {key.partition(".")[0] for key in KEYS.values() if "." in key}


def with_keywords(settings: Settings, options: Mapping[str, Any], more: Iterable[str] = ()) -> Settings:
    """Return the settings with the options applied. `more` names further keys that may be set."""
    keys = {name: name for name in (*Config.model_fields, *more)} | KEYS
    named: dict[str, str] = {}  # each key that has been set, and by which option
    for name, value in options.items():
        if name not in (*keys, "set"):
            known = [*keys, "verbose", *(() if more else ["callback"])]  # an experiment takes no callback
            raise InputError(f"{name}: unknown option; {suggestion(name, known)}")
        if name == "initial_tour" and isinstance(value, Result):
            value = value.tour
        if name != "set" and value is not None:
            inner = (
                [f"{name}.{key}" for key in value] if name in _SECTIONS and isinstance(value, Mapping) else []
            )
            for key in inner or [keys[name]]:
                if named.setdefault(key, name) != name:
                    raise InputError(f"{named[key]} and {name} both set {key}; give only one of them")
            settings = settings.updated({keys[name]: value})
    if not isinstance(dotted := options.get("set") or {}, Mapping):
        raise InputError("set: expected a dict, such as {'islands.0.bias': 1.5}")
    return settings.updated(dotted)
