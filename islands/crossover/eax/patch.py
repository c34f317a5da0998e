"""Apply an edit that was made for another tour, using EAX's merge to join any subtours."""

from islands.compiled import kernel
from islands.core.encoding.costs import UNREACHABLE
from islands.core.tour.edit import Edit, fits
from islands.core.tour.segments import apply_edit
from islands.core.tour.tour import Tour
from islands.crossover.eax.merge import Merger, merge_subtours
from islands.crossover.eax.subtours import find_subtours


@kernel
def patch(merger: Merger, tour: Tour, edit: Edit, gain: int) -> bool:
    """Apply the edit if it still fits the tour and still gains once subtours are joined.

    Return whether it was applied.
    """
    if not fits(tour, edit):
        return False
    subtours = merger.exchanges.subtours
    find_subtours(subtours, tour, edit)
    gain -= merge_subtours(merger, tour, edit, UNREACHABLE)
    if gain > 0:
        apply_edit(subtours.segments, tour, edit)
        tour.cost -= gain
    return gain > 0
