"""The search's side of an objective that the user wrote in Python."""

import math
import struct
import threading
from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.compiled import Cities
from islands.errors import InputError
from islands.objectives.sequences.base import SequenceObjective
from islands.params import sequencing as params
from islands.problem.constraints import Edge
from islands.problem.sequences import State
from islands.problem.user_objective import ObjectiveError, UserObjective

_MEMO_ENTRY_BYTES = 200  # beside the sequence itself


class PythonObjective(SequenceObjective):
    """Turns the function's costs into scores, and remembers recent ones. Each run and process has its own."""

    scores_an_epoch = params.PYTHON_SCORES_AN_EPOCH

    def __init__(self, function: UserObjective, before: Sequence[Edge] = ()) -> None:
        self.before = tuple(before)
        self._function, self.size, self.user_code = function, function.size, (function.code,)
        self._memo: OrderedDict[bytes, int] = OrderedDict()
        self._capacity = max(16, params.MEMO_BYTES // (4 * self.size + _MEMO_ENTRY_BYTES))
        self._best: tuple[int, bytes] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._function, self.before)

    def score(self, order: Cities) -> int:
        key = np.asarray(order, np.int32).tobytes()
        score = self._memo.get(key)
        if score is None:
            score = _sortable(self._call(order))
            with self._lock:
                self._memo[key] = score
                if len(self._memo) > self._capacity:
                    self._memo.popitem(last=False)
                if self._best is None or score < self._best[0]:
                    self._best = score, key
        return score

    def _call(self, order: Cities) -> float:
        try:
            return self._function.cost(order)
        except ObjectiveError as error:
            if self._best:
                error.best = self._best[0], np.frombuffer(self._best[1], np.int32).tolist()
            raise

    def in_user_units(self, score: int) -> float:
        return _from_sortable(int(score))

    def exact_cost(self, score: int) -> float | None:
        cost = self.in_user_units(score)
        # A larger integer loses digits as a float, and a tiny float loses some in its score.
        return cost if score == 0 or 2.0**-240 <= abs(cost) < 2**53 or cost == math.inf else None

    def to_state(self) -> State:
        return self._function.to_state()

    @classmethod
    def from_state(cls, values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> UserObjective:
        """No code is stored, so `values["reference"]` names the function, or is the function itself."""
        if values["reference"] is None:
            raise InputError(
                f"this run's objective, {values['name']}, came from Python and is not stored: "
                "pass it again, as islands.resume(folder, objective=...)"
            )
        return UserObjective(values["reference"], values["size"])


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
