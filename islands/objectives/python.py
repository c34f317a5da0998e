"""Costs that only a whole sequence has. A sequence has a start and a direction."""

import math
import struct
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from islands.errors import InputError, RunError
from islands.problem.user_code import UserCode, describe, one_line

State = tuple[dict[str, Any], dict[str, NDArray[Any]]]
"""Values that fit JSON, and arrays of numbers."""

_MEMO_BYTES = 32 << 20


class Objective(Protocol):
    kind: ClassVar[str]  # `python`, `flowshop` or `assembly-line`

    @property
    def size(self) -> int: ...

    def cost(self, order: ArrayLike) -> float:
        """In the user's units, worked out afresh. Whole costs may come as `int`."""

    def score(self, order: ArrayLike) -> int:
        """The cost as the search sees it: an integer within ±2**61 that sorts as the cost does."""

    def in_user_units(self, score: int) -> float: ...

    def lower_limit(self) -> float | None:
        """A cost that no sequence can beat, if one is known."""

    def to_state(self) -> State: ...


class ObjectiveError(RunError):
    """The user's objective failed on `sequence`. `best` is the best sequence that it had scored."""

    def __init__(self, message: str, sequence: list[int], best: tuple[int, list[int]] | None = None) -> None:
        super().__init__(message)
        self.sequence = sequence
        self.best = best  # score and sequence

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.sequence, self.best), vars(self)


class PythonObjective:
    """Any callable, or `module:name`. It gets an array of the numbers from 0 to `size` - 1.

    It remembers recent scores. A copy starts with none, so each run should take one.
    """

    kind: ClassVar[str] = "python"

    def __init__(self, function: str | Callable[..., Any] | UserCode, size: int) -> None:
        if not (isinstance(function, str) or callable(function)):
            raise InputError(
                f"the objective must be a function or module:name, not {type(function).__name__}"
            )
        self.code = function if isinstance(function, UserCode) else UserCode(function)
        self.size = size
        self._memo: OrderedDict[bytes, int] = OrderedDict()
        self._capacity = max(16, _MEMO_BYTES // (4 * size + 200))
        self._best: tuple[int, bytes] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.size)

    @property
    def name(self) -> str:
        return describe(self.code)

    def cost(self, order: ArrayLike) -> float:
        try:
            value = self.code.function(np.array(order, np.int64))
        except (Exception, SystemExit) as error:
            raise self._failure(f"raised {one_line(error)}", order) from error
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

    def score(self, order: ArrayLike) -> int:
        key = np.asarray(order, np.int32).tobytes()
        score = self._memo.get(key)
        if score is None:
            score = _sortable(self.cost(order))
            with self._lock:
                self._memo[key] = score
                if len(self._memo) > self._capacity:
                    self._memo.popitem(last=False)
                if self._best is None or score < self._best[0]:
                    self._best = score, key
        return score

    def in_user_units(self, score: int) -> float:
        return _from_sortable(int(score))

    def lower_limit(self) -> None:
        return None

    def to_state(self) -> State:
        return {"kind": self.kind, "size": self.size, "name": self.name, "reference": self.code.reference}, {}

    def _failure(self, what: str, order: ArrayLike) -> ObjectiveError:
        sequence = np.asarray(order).tolist()
        best = (self._best[0], np.frombuffer(self._best[1], np.int32).tolist()) if self._best else None
        return ObjectiveError(f"the objective {self.name} {what} for the sequence {sequence}", sequence, best)


def objective_from_state(
    values: dict[str, Any], arrays: dict[str, NDArray[Any]], function: Any = None
) -> Objective:
    """The reverse of `to_state`. `function` is the Python objective, if the caller has passed it again."""
    if values["kind"] == "flowshop":
        from islands.objectives.flow_shop import FlowShop

        return FlowShop.from_state(values, arrays)
    if values["kind"] == "assembly-line":
        from islands.objectives.assembly_line import AssemblyLine

        return AssemblyLine.from_state(values, arrays)
    if function is None and values["reference"] is None:
        raise InputError(
            f"this run's objective, {values['name']}, came from Python and is not stored: "
            "pass it again, as islands.resume(folder, objective=...)"
        )
    function = function.code if isinstance(function, PythonObjective) else function
    return PythonObjective(values["reference"] if function is None else function, values["size"])


# A positive float sorts as its bits do, but they would not leave room to subtract two scores. So
# sizes from 2**-240 to 2**240 keep every bit, and the rest lose their last six.
_LOW, _HIGH, _LOST_BITS = (1023 - 240) << 52, (1023 + 240) << 52, 6


def _sortable(cost: float) -> int:
    (bits,) = struct.unpack("<q", struct.pack("<d", abs(cost)))
    exact = min(max(bits, _LOW), _HIGH) - _LOW
    size = exact + ((bits - exact) >> _LOST_BITS)
    return -size if cost < 0 else size


def _from_sortable(score: int) -> float:
    exact = min(max(abs(score) - (_LOW >> _LOST_BITS), 0), _HIGH - _LOW)
    (size,) = struct.unpack("<d", struct.pack("<q", exact + ((abs(score) - exact) << _LOST_BITS)))
    return -size if score < 0 else size
