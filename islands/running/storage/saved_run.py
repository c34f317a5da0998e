"""A run as its checkpoint has it, for those who only look. It takes no lock and runs no user code."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from islands.errors import InputError
from islands.objectives.registry import objective_of
from islands.planning.config.schema import Config
from islands.problem.indexes import Indexes, is_permutation
from islands.problem.problem import Problem
from islands.running.storage.checkpoint import Checkpoint, read_checkpoint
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


def check_tours(saved: Checkpoint, problem: Problem, folder: object) -> None:
    """Raise `InputError` unless every stored tour visits each city once. A checksum cannot tell that."""
    # A tour in shards reaches no kernel by these numbers, and is checked when it is put together.
    bests = (best.tour for best in (saved.best, saved.point.stats.best) if best)
    tours: list[tuple[Any, int]] = [(tour, problem.size) for tour in bests if isinstance(tour, np.ndarray)]
    if saved.point.snapshot:
        arrays = saved.point.snapshot.arrays
        size = problem.size + problem.constraints.open  # the search's tours include a path's dummy city
        sizes = {"": size}
        if "groups" in arrays:
            numbers = np.unique(arrays["groups"])
            if arrays["groups"].shape != (problem.size,) or not _is_tour(numbers, len(numbers)):
                raise InputError(f"{folder}: the checkpoint holds groups that are not those of this problem")
            sizes["groups/"] = len(numbers) + problem.constraints.open
        for prefix, size in sizes.items():
            listed = (tour for name in ("tours", "elites") for tour in arrays.get(prefix + name, ()))
            stored = *listed, arrays.get(f"{prefix}best", ())
            tours += [(tour, size) for tour in stored if len(tour)]
    if not all(_is_tour(np.asarray(tour), size) for tour, size in tours):
        raise InputError(f"{folder}: the checkpoint holds a tour that is not one of this problem")


def _is_tour(tour: np.ndarray, size: int) -> bool:
    return tour.dtype == np.int32 and tour.shape == (size,) and is_permutation(tour)
