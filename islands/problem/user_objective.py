"""The user's own function as the cost of a sequence, with its answers checked."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from islands.errors import InputError, RunError
from islands.problem.description import counted
from islands.problem.sequences import State
from islands.user_code import UserCode, describe, with_frames


class ObjectiveError(RunError):
    """The user's objective failed on `sequence`."""

    best: tuple[int, list[int]] | None = None  # the best score that a search had from it, and that sequence

    def __init__(self, message: str, sequence: list[int]) -> None:
        super().__init__(message)
        self.sequence = sequence

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.sequence), vars(self)


class UserObjective:
    """Any callable, or `module:name`. It is given an array of the numbers from 0 to `size` - 1."""

    def __init__(self, function: str | Callable[..., Any], size: int) -> None:
        if not (isinstance(function, str) or callable(function)):
            raise InputError(
                f"the objective must be a function or module:name, not {type(function).__name__}"
            )
        self.code, self.size = UserCode(function), size

    @property
    def description(self) -> str:
        return f"{counted(self.size, 'item')} to put in order"

    def cost(self, order: ArrayLike) -> float:
        try:
            value = self.code(np.array(order, np.int64))
        except (Exception, SystemExit) as error:
            raise self._failure(f"raised {with_frames(error)}", order) from error
        if isinstance(value, int | np.integer) and abs(int(value)) < 1e308:
            return int(value)
        try:
            number = math.nan if isinstance(value, str | bytes) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not number > -math.inf:
            shown = "NaN" if isinstance(value, float | np.floating) and math.isnan(value) else repr(value)
            raise self._failure(f"returned {' '.join(shown.split())[:60]}, which is not a cost,", order)
        return number

    def to_state(self) -> State:
        name, reference = describe(self.code), self.code.reference
        return {"kind": "python", "size": self.size, "name": name, "reference": reference}, {}

    def _failure(self, what: str, order: ArrayLike) -> ObjectiveError:
        sequence = np.asarray(order).tolist()
        return ObjectiveError(
            f"the objective {describe(self.code)} {what} for the sequence {sequence}", sequence
        )
