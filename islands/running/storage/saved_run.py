"""A run as its checkpoint has it, for those who only look. It takes no lock and runs no user code."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from islands.errors import InputError
from islands.objectives.registry import objective_of
from islands.planning.config.schema import Config
from islands.problem.indexes import Indexes
from islands.problem.problem import Problem
from islands.running.storage.checkpoint import Checkpoint, read_checkpoint
from islands.running.storage.integrity import check_tours
from islands.running.storage.problem_state import problem_from_state
from islands.search.protocol import Snapshot


@dataclass(frozen=True)
class SavedRun:
    problem: Problem
    config: Config
    best: Indexes | None
    epochs: int
    seconds: float
    bound: float | None
    snapshot: Snapshot | None

    def population(self) -> list[Indexes]:
        """Return every island's tours, as the user's indexes."""
        if self.snapshot is None or "tours" not in self.snapshot.arrays:
            return []
        encoding = objective_of(self.problem).encoding
        return [encoding.to_user(order) for order in self.snapshot.arrays["tours"]]


def read_run(folder: str | os.PathLike[str]) -> SavedRun:
    saved, _ = read_checkpoint(Path(folder), warn=lambda _: None)  # the newest may be just being renamed
    problem = problem_from_state(saved.problem, _unavailable)
    check_tours(saved, problem, folder)
    return SavedRun(
        problem=problem,
        config=saved_config(saved, Path(folder)),
        best=saved.best.order if saved.best and saved.best.cost is not None else None,
        epochs=saved.point.stats.epochs,
        seconds=saved.seconds,
        bound=saved.bound["value"] if saved.bound else None,
        snapshot=saved.point.snapshot,
    )


def saved_config(saved: Checkpoint, folder: Path) -> Config:
    return checked_config(saved.config | {"out": str(folder)}, f"{folder}: the checkpoint's configuration")


def checked_config(values: dict[str, Any], source: str) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{source}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None


def _unavailable(_: Indexes) -> float:
    raise InputError("a run's Python objective is not loaded when the run is only read")
