"""What a `Problem` needs from a cost that only a whole sequence has."""

from typing import Any, Protocol

from numpy.typing import ArrayLike, NDArray

State = tuple[dict[str, Any], dict[str, NDArray[Any]]]
"""Values that fit JSON, and arrays of numbers."""


class SequenceCost(Protocol):
    """A sequence has a start and a direction, unlike a tour."""

    @property
    def size(self) -> int:
        """How many items are put in order."""

    @property
    def description(self) -> str:
        """A few words that say what the problem is."""

    def cost(self, order: ArrayLike) -> float:
        """Work out the cost of `order` in the user's units. A whole cost may come as an `int`."""

    def to_state(self) -> State:
        """Return what a checkpoint stores. Its values include the `kind` that can read it back."""
