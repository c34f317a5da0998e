"""The keys that are also Python keywords and command options, under the last part of their name."""

from pydantic.fields import FieldInfo

from islands.keys import usage_of
from islands.planning.config.schema import Config

_SECTIONS = {"": Config} | {f"{name}.": field.annotation for name, field in Config.model_fields.items()}
OPTIONS: dict[str, FieldInfo] = {
    prefix + name: field
    for prefix, section in _SECTIONS.items()
    for name, field in getattr(section, "model_fields", {}).items()
    if usage_of(field) is not None
}
OTHER_NAMES = {"fix": "problem.fixed", "forbid": "problem.forbidden"}
KEYS = {key.rpartition(".")[2]: key for key in OPTIONS} | OTHER_NAMES


def usage(key: str) -> str:
    return usage_of(OPTIONS[key]) or ""
