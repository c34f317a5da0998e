"""Declares a key of the configuration. Its flag, its Python keyword and its docs all follow from that."""

from dataclasses import dataclass
from typing import Any

from pydantic import Field
from pydantic.fields import FieldInfo


@dataclass(frozen=True)
class _Usage:
    text: str


def key(description: str, default: Any = None, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


def option(usage: str, description: str, default: Any = None, **limits: Any) -> Any:
    """Declare a key that is also a Python keyword, and a flag if it has a `usage`.

    That is like `--open`, `--one-way/--two-way`, `--end ID` or, if it can be repeated, `--fix A,B ...`.
    """
    field = key(description, default, **limits)
    field.metadata.append(_Usage(usage))
    return field


def usage_of(field: FieldInfo) -> str | None:
    return next((each.text for each in field.metadata if isinstance(each, _Usage)), None)
