"""Checks the tours of a checkpoint. Its checksums show that it is whole, but not who wrote it."""

from typing import Any

import numpy as np

from islands.errors import InputError
from islands.problem.indexes import is_permutation
from islands.problem.problem import Problem
from islands.running.storage.checkpoint import Checkpoint


def check_tours(saved: Checkpoint, problem: Problem, folder: object) -> None:
    """Raise `InputError` unless every stored tour visits each city once."""
    tours: list[tuple[Any, int]] = [
        (best.order, problem.size) for best in (saved.best, saved.point.stats.best) if best
    ]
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
            stored = *arrays[f"{prefix}tours"], arrays.get(f"{prefix}best", ())
            tours += [(tour, size) for tour in stored if len(tour)]
    if not all(_is_tour(np.asarray(tour), size) for tour, size in tours):
        raise InputError(f"{folder}: the checkpoint holds a tour that is not one of this problem")


def _is_tour(tour: np.ndarray, size: int) -> bool:
    return tour.dtype == np.int32 and tour.shape == (size,) and is_permutation(tour)
