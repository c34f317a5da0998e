"""Load a checked `Config` from a file or a dict, and write one out again."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.planning.config.schema import Config
from islands.planning.config.settings import Settings
from islands.planning.config.values import OPERATOR_KEYS
from islands.user_code import saved_name

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Config


def load_settings(source: ConfigSource) -> Settings:
    if isinstance(source, str | os.PathLike):
        return Settings.from_file(source)
    if isinstance(source, Mapping | Config):
        return Settings.from_values(source)
    raise InputError(f"a configuration is a YAML file's path or a dict, not a {type(source).__name__}")


def config_values(config: Config) -> dict[str, Any]:
    """Return every key's value in JSON form, to be saved.

    A cluster's address is left out, since whoever uses the saved values would send their token there.
    """
    values = config.model_dump(mode="json")
    values["runtime"]["address"] = None
    for island, saved in zip(config.islands, values["islands"], strict=True):
        saved |= {key: saved_name(code) for key in OPERATOR_KEYS if callable(code := getattr(island, key))}
    return values


def config_text(config: Config) -> str:
    """Return YAML that repeats the run from any folder. `out` is cleared, as that folder is now in use."""
    settings = Settings(config_values(config) | {"out": None})
    return yaml_text(settings.with_paths(lambda path: str(Path(path).absolute())).values)


def yaml_text(values: dict[str, Any]) -> str:
    import yaml

    return yaml.dump(values, Dumper=_dumper(), sort_keys=False, allow_unicode=True)


def _dumper() -> Any:
    import yaml

    class Dumper(yaml.SafeDumper):
        def represent_str(self, data: str) -> yaml.ScalarNode:
            # An id such as 1e5 is text to the writer's YAML 1.1, and would be read back as a number.
            quoted = data[:1] in "+-.0123456789"
            return self.represent_scalar("tag:yaml.org,2002:str", data, style="'" if quoted else None)

    Dumper.add_representer(str, Dumper.represent_str)
    return Dumper
