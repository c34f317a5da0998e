"""The kinds of value that keys take, beyond plain numbers and choices."""

import re
from collections.abc import Collection
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from islands.crossover.registry import CROSSOVERS
from islands.formats.numerals import WORDS_OF_TIME, seconds_in_words
from islands.operators.mutation.registry import MUTATIONS
from islands.planning.config.names import folded, suggestion
from islands.user_code import describe, is_reference

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_IMPORT_NAME = r".+:[\w.]+"
_TEN_YEARS = 10 * 365 * 86400


def _seconds(value: Any) -> Any:
    if hasattr(value, "total_seconds"):
        return value.total_seconds()
    if not isinstance(value, str):
        return value
    try:
        return float(value) if (seconds := seconds_in_words(value.strip())) is None else seconds
    except ValueError:
        raise ValueError(f"{value!r} is not a time such as 90, 90s, 5m or 2h") from None


def _per_cent(value: Any) -> Any:
    return value.strip().removesuffix("%").strip() if isinstance(value, str) else value


def _operator_checker(role: str, names: Collection[str]) -> PlainValidator:
    def check(value: Any) -> Any:
        if callable(value) or (isinstance(value, str) and is_reference(value)):
            return value
        for name in names:
            if isinstance(value, str) and folded(value) == folded(name):
                return name
        raise ValueError(f"no {role} {value!r}; {suggestion(value, [*names, 'module:name'])}")

    return PlainValidator(check)


def _operator_text(operator: Any) -> str:
    """Name an operator wherever its module lies. That must read back, so `<lambda>` loses its brackets."""
    return operator if isinstance(operator, str) else re.sub(r"[^\w.:]", "_", describe(operator))


def _name_or_reference(names: Collection[str]) -> WithJsonSchema:
    return WithJsonSchema(
        {"anyOf": [{"enum": list(names)}, {"type": "string", "pattern": f"^{_IMPORT_NAME}$"}]}
    )


def _number_or_text(pattern: str, **limits: float) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [{"type": "number", **limits}, {"type": "string", "pattern": pattern}]})


Seconds = Annotated[
    float,
    Field(gt=0, le=_TEN_YEARS),
    BeforeValidator(_seconds),
    _number_or_text(f"^({_NUMBER}|(?=.){WORDS_OF_TIME})$", exclusiveMinimum=0),
]
PerCent = Annotated[
    float, Field(ge=0), BeforeValidator(_per_cent), _number_or_text(f"^{_NUMBER} *%$", minimum=0)
]
Probability = Annotated[float, Field(ge=0, le=1)]
# Each of these is a built-in's name, `module:name`, or a Python callable.
_AS_TEXT = PlainSerializer(_operator_text, when_used="json")
Crossover = Annotated[
    Any, _operator_checker("crossover", CROSSOVERS), _AS_TEXT, _name_or_reference(CROSSOVERS)
]
Mutation = Annotated[Any, _operator_checker("mutation", MUTATIONS), _AS_TEXT, _name_or_reference(MUTATIONS)]
OPERATOR_KEYS = "crossover", "finish", "mutation"
"""The keys of an island that may name the user's own code."""
