"""Inspect the keys and types of a schema, and normalise the spelling of values to match it."""

import enum
import re
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel

from islands.planning.config.names import KeyPath, folded

Answer = TypeVar("Answer")

# A comma before exactly three digits could be a thousands separator, so such a number stays an error.
_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,})) *[a-z%]*")


def _remembered(function: Callable[[Any], Answer]) -> Callable[[Any], Answer]:
    """Cache by the annotation's identity, since not every annotation can be hashed."""
    known: dict[int, tuple[Any, Answer]] = {}

    def remembering(annotation: Any) -> Answer:
        if id(annotation) not in known:
            known[id(annotation)] = annotation, function(annotation)
        return known[id(annotation)][1]

    return remembering


@_remembered
def _options(annotation: Any) -> list[Any]:
    """Return the members of a union type, or a list of just the type if it is not a union."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _options(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return [option for argument in arguments for option in _options(argument)]
    return [annotation]


def _subclass_of(annotation: Any, base: type) -> Any:
    return next(
        (kind for kind in _options(annotation) if isinstance(kind, type) and issubclass(kind, base)), None
    )


@_remembered
def section_of(annotation: Any) -> type[BaseModel] | None:
    """Return the pydantic model that an annotation allows, or `None`."""
    return _subclass_of(annotation, BaseModel)


@_remembered
def item_of(annotation: Any) -> Any:
    """Return the item type of a list or tuple annotation, or `None` for any other."""
    lists = [kind for kind in _options(annotation) if typing.get_origin(kind) in (tuple, list)]
    return typing.get_args(lists[0])[0] if lists else None


def choices_of(annotation: Any) -> list[str]:
    literals = [kind for kind in _options(annotation) if typing.get_origin(kind) is Literal]
    members = _subclass_of(annotation, enum.Enum) or ()
    return [str(choice) for kind in literals for choice in typing.get_args(kind)] + [m.value for m in members]


def type_at(annotation: Any, key: KeyPath) -> Any:
    """Return the type of a key, or `None` if the schema has no such key."""
    for part in key:
        section = section_of(annotation)
        mappings = [kind for kind in _options(annotation) if typing.get_origin(kind) is dict]
        if section and part in section.model_fields:
            annotation = section.model_fields[str(part)].annotation
        elif mappings:
            annotation = typing.get_args(mappings[0])[1]
        else:
            annotation = item_of(annotation) if isinstance(part, int) else None
    return annotation


def dotted_keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        if section := section_of(field.annotation):
            yield from dotted_keys(section, f"{prefix}{name}.")
        elif section := section_of(item_of(field.annotation)):
            yield from dotted_keys(section, f"{prefix}{name}.0.")


def respelt(value: Any, annotation: Any) -> Any:
    """Return a copy with keys and choices spelt as in the schema, and decimal commas turned into points."""
    section, item, options = section_of(annotation), item_of(annotation), _options(annotation)
    if isinstance(value, BaseModel):
        value = {name: getattr(value, name) for name in value.model_fields_set}
    if section and isinstance(value, Mapping):
        return _respelt_section(value, section)
    if item and isinstance(value, list | tuple):
        return [respelt(each, item) for each in value]
    if isinstance(value, bool) and (int in options or float in options) and bool not in options:
        return str(value).lower()  # pydantic would take it for 0 or 1
    if isinstance(value, str):
        if float in options and str not in options and _DECIMAL_COMMA.fullmatch(value.lower()):
            return value.replace(",", ".")
        return next((choice for choice in choices_of(annotation) if folded(choice) == folded(value)), value)
    return value


def _respelt_section(values: Mapping[Any, Any], section: type[BaseModel]) -> dict[Any, Any]:
    result = {}
    for name, value in values.items():
        field = section.model_fields.get(folded(name))
        if field is None or (name != folded(name) and (folded(name) in values or folded(name) in result)):
            result[name] = value  # unknown or given twice, and refused later
        elif value is not None or not (section_of(field.annotation) or item_of(field.annotation)):
            result[folded(name)] = respelt(value, field.annotation)
    return result
