"""Which tours leave a node's islands, and whose places the immigrants take.

Within a node, an immigrant is only drafted from another place. Between nodes it travels packed.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from islands.compiled import CityTable, Longs
from islands.compiled.team import Team
from islands.search.archipelago.layout import Layout, Move, Schedule
from islands.search.archipelago.node_tours import NodeTours
from islands.search.archipelago.packing import PackedTour, packed_tour

Emigrants = dict[Move, PackedTour]
Source = int | PackedTour
"""Where a draft comes from: a place on this node, or elsewhere."""


def elites(held: NodeTours, island: int, epoch: int) -> list[int]:
    """Return the places of the tours that may leave as this epoch begins, best first.

    They are those whose turn it is. As they have rested since their last, they can be sent ahead.
    """
    places = held.in_turn(island, epoch)
    return [places[k] for k in np.argsort(held.tours.costs[places], kind="stable")]


def emigrants(
    held: NodeTours, layout: Layout, epochs: Iterable[int], neighbours: CityTable, team: Team
) -> dict[tuple[int, int], Emigrants]:
    """Pack the tours that are to join other nodes in these epochs. They are filed by epoch and node."""
    leaving, packed = [], defaultdict[tuple[int, int], Emigrants](dict)
    for epoch in epochs:
        moves = [m for m in layout.moves(epoch) if m.source in held.places and m.target not in held.places]
        ranked = {island: elites(held, island, epoch) for island in {move.source for move in moves}}
        for move in moves:
            leaving.append((packed[epoch, layout.homes[move.target]], move, ranked[move.source][move.rank]))

    def pack(k: int) -> None:
        sent, move, place = leaving[k]
        sent[move] = packed_tour(held.tours.order(place), int(held.tours.costs[place]), neighbours)

    team.each(pack, len(leaving))
    return packed


def admit(
    held: NodeTours, layout: Layout, schedule: Schedule, arrivals: Mapping[Move, PackedTour]
) -> list[Source]:
    """Give the immigrants their drafts. Return the source of every draft, which has its cost already."""
    sources: list[Source] = [*held.drafted.tolist()]
    ranked = {island: elites(held, island, schedule.epoch) for island in held.places}
    for move in layout.moves(schedule.epoch):
        if move.target not in held.places:
            continue
        source: Source = ranked[move.source][move.rank] if move.source in held.places else arrivals[move]
        if layout.migration.mode == "copy":
            _admit_copy(held, move.target, source, sources)
        else:  # it takes the place of the elite of its rank, which has moved on
            row = int(np.searchsorted(held.drafted, ranked[move.target][move.rank]))
            sources[row], held.drafts.costs[row] = source, _cost(held, source)
    for island, rows in held.rows.items():
        worst_first = rows.start + np.argsort(held.drafts.costs[rows], kind="stable")[::-1]
        for row, outsider in zip(
            worst_first, schedule.outsiders[island :: len(layout.islands)], strict=False
        ):
            sources[row], held.drafts.costs[row] = outsider, outsider.cost
    return sources


def _admit_copy(held: NodeTours, island: int, source: Source, sources: list[Source]) -> None:
    """A copy takes the place of the worst draft, if it is better and no tour of the island has its cost."""
    rows, cost = held.rows[island], _cost(held, source)
    costs: Longs = held.drafts.costs[rows]
    worst = int(np.argsort(costs, kind="stable")[-1])
    if cost < costs[worst] and cost not in costs and cost not in held.costs(island):
        sources[rows.start + worst], costs[worst] = source, cost


def _cost(held: NodeTours, source: Source) -> int:
    return source.cost if isinstance(source, PackedTour) else int(held.tours.costs[source])
