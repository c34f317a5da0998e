"""Turn pydantic's validation errors into one-line messages."""

import reprlib
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from islands.planning.config.names import KeyPath, folded, nearest, suggestion
from islands.planning.config.shape import choices_of, dotted_keys, section_of, type_at

_LIMITS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}
_OF_AN_EXPERIMENT = "problems", "variants", "sweep", "seeds", "optima", "target_gap"
_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list",
    "list": "a list",
    "model": "a mapping of keys to values",
    "dict": "a mapping of keys to values",
}


class KeyFault(ValueError):
    """An error from a check on several keys, which names the key to report."""

    def __init__(self, key: KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.key = key


def explain(error: Mapping[str, Any], model: type[BaseModel]) -> tuple[KeyPath, str]:
    """Return the key that a pydantic error is about, and the cause in words."""
    key, kind, context = tuple(error["loc"]), error["type"], error.get("ctx", {})
    given = reprlib.repr(error["input"])
    if kind == "extra_forbidden" and len(key) == 1 and folded(key[0]) in _OF_AN_EXPERIMENT:
        return key, "is a key of an experiment, so use `islands compare`, or islands.compare in Python"
    if kind in ("extra_forbidden", "invalid_key"):
        return key, f"unknown key; {_other_key(key, model)}"
    while key and type_at(model, key) is None:  # drop the union member's name that pydantic appends
        key = key[:-1]
    if kind == "value_error":
        return key + getattr(context["error"], "key", ()), str(context["error"])
    if kind == "missing":
        return key, "is required"
    if choices := choices_of(type_at(model, key)):
        return key, f"{given} is not a choice; {suggestion(error['input'], choices)}"
    if kind == "string_too_short":
        return key, "must not be empty"
    if kind in _LIMITS:
        (limit,) = context.values()
        return key, f"must be {_LIMITS[kind]} {limit:,}".removesuffix(".0") + f", not {given}"
    if expected := _KINDS.get(kind.split("_")[0]):
        return key, f"must be {expected}, not {given}"
    return key, f"{error['msg'][:1].lower()}{error['msg'][1:]} (given {given})"


def _other_key(key: KeyPath, model: type[BaseModel]) -> str:
    section = section_of(type_at(model, key[:-1])) or model
    name = folded(key[-1])
    # Prefer a correct name in the wrong section to any spelling suggestion.
    elsewhere = [other for other in dotted_keys(model) if name in (other.split(".")[-1], other)]
    if elsewhere:
        return f"did you mean {elsewhere[0]!r}, nested under its section?"
    by_name = {other.split(".")[-1]: other for other in dotted_keys(model)}
    if not nearest(name, section.model_fields) and (match := nearest(name, by_name)):
        return f"did you mean {by_name[match]!r}?"
    return suggestion(name, section.model_fields)
