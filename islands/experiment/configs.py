"""The files in an experiment's `configs`, each of which repeats one variant's runs on one problem."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from islands.experiment.design import Case
from islands.planning.config.load import config_text, yaml_text


def config_file(case: Case, folder: Path) -> str:
    """It has only the keys that were given, since the planner takes even a default as a request."""
    config = case.config
    if case.source.generated and case.source.path:
        kept = config.problem.model_copy(update={"file": str(folder / "problems" / case.source.path.name)})
        config = config.model_copy(update={"problem": kept})
    given = config.model_dump(mode="json", exclude_unset=True, exclude={"seed", "out"})
    return yaml_text(_only(given, yaml.safe_load(config_text(config))))


def is_config_of_format_1(content: bytes, case: Case) -> bool:
    """Whether it is the case's file as format 1 had it: with every key of its day, and not edited."""
    with suppress(yaml.YAMLError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        stored, now = yaml.safe_load(content), yaml.safe_load(config_text(case.config))
        now["seed"], now["problem"]["file"] = None, stored["problem"]["file"]  # which may have moved
        return content.decode() == yaml_text(stored) and _only(stored, now) == stored
    return False


def _only(given: Any, values: Any) -> Any:
    """Return the part of `values` that has the keys of `given`."""
    if isinstance(given, dict):
        return {key: _only(given[key], value) for key, value in values.items() if key in given}
    return list(map(_only, given, values)) if isinstance(given, list) else values
