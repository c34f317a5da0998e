"""Finds the user's code again when a run is resumed. A checkpoint holds only its name."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from islands.config.schema import Config
from islands.config.values import OPERATOR_KEYS
from islands.storage.checkpoint import Checkpoint
from islands.user_code import anchor_again, is_reference, module_folder


def with_moved_modules(saved: Checkpoint, folder: Path) -> Checkpoint:
    """Point each stored `module:name` at its module, which may have been moved along with the run."""

    def moved(section: dict[str, Any], *keys: str) -> dict[str, Any]:
        return section | {key: _follow(section[key], saved.folder, folder.resolve()) for key in keys}

    config = saved.config | {
        "problem": moved(saved.config["problem"], "objective"),
        "islands": [moved(island, *OPERATOR_KEYS) for island in saved.config["islands"]],
    }
    values, arrays = saved.problem
    if "reference" in values.get("objective", {}):
        values = values | {"objective": moved(values["objective"], "reference")}
    return replace(saved, config=config, problem=(values, arrays))


def _follow(name: str | None, old_run: str | None, run: Path) -> str | None:
    if name is None or not is_reference(name) or (home := module_folder(name)) is None:
        return name
    if old_run is None:  # format 1 does not say where the run was, so try where a job usually keeps its runs
        return anchor_again(name, [home, *run.parents[:2], Path()])
    return anchor_again(name, [run / os.path.relpath(home, old_run), home, Path()])


def with_given_code(stored: Config, asked: Config) -> Config:
    """Take the user's operators and problem section from the call that resumes the run."""
    islands = list(stored.islands)
    for index, given in enumerate(asked.islands[: len(islands)]):
        own = {key: value for key, value in given if key in OPERATOR_KEYS and _is_own(value)}
        islands[index] = islands[index].model_copy(update=own)
    return stored.model_copy(update={"islands": tuple(islands), "problem": asked.problem})


def _is_own(operator: Any) -> bool:
    return callable(operator) or (operator is not None and is_reference(operator))
