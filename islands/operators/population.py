"""An island's tours, kept in step with their ranking and with the edge table."""

import numpy as np

from islands.compiled import Cities, Struct, kernel
from islands.core.tour.edge_table import EdgeTable, count_edit
from islands.core.tour.edit import Edit, difference, new_edit
from islands.core.tour.segments import Segments, apply_edit, new_segments
from islands.core.tour.stored import NO_COST
from islands.core.tour.tour import Tour, copy_cities, new_tour, reindex


class Population(Struct):
    tours: list[Tour]
    ranking: Cities  # indexes into `tours`, cheapest first
    table: EdgeTable
    # Scratch, for working out how a child differs from the tour that it replaces.
    draft: Tour
    edit: Edit
    segments: Segments


def new_population(count: int, table: EdgeTable) -> Population:
    """Return `count` empty places, which `table` does not count yet."""
    cities = np.arange(table.size, dtype=np.int32)
    tours = [new_tour(cities, NO_COST, table.directed) for _ in range(count + 1)]
    return Population(
        tours=tours[:count],
        ranking=np.arange(count, dtype=np.int32),
        table=table,
        draft=tours[count],
        edit=new_edit(table.size),
        segments=new_segments(table.size),
    )


@kernel
def worst_tour_cost(population: Population) -> int:
    return population.tours[population.ranking[-1]].cost


@kernel
def overwrite(tour: Tour, order: Cities, cost: int) -> None:
    copy_cities(order, tour.order)
    reindex(tour)
    tour.cost = cost


@kernel
def edit_towards(population: Population, index: int, order: Cities) -> Edit:
    """Return the edit that would turn the tour at `index` into `order`."""
    overwrite(population.draft, order, 0)
    difference(population.tours[index], population.draft, population.edit)
    return population.edit


@kernel
def replace(population: Population, index: int, order: Cities, cost: int) -> None:
    """Put `order` in the place of the tour at `index`, and update the edge table."""
    count_edit(population.table, edit_towards(population, index, order))
    overwrite(population.tours[index], order, cost)


@kernel
def promote(population: Population, rank: int) -> None:
    """Move the tour at this rank up past those that cost more."""
    tours, ranking = population.tours, population.ranking
    index = ranking[rank]
    while rank > 0 and tours[ranking[rank - 1]].cost > tours[index].cost:
        ranking[rank] = ranking[rank - 1]
        rank -= 1
    ranking[rank] = index


@kernel
def rank_all(population: Population) -> None:
    """Sort the ranking by cost. Ties go by index, so that the ranking need not be saved."""
    for rank in range(len(population.ranking)):
        population.ranking[rank] = rank
        promote(population, rank)


@kernel
def has_cost(population: Population, cost: int) -> bool:
    found = False
    for index in population.ranking:
        found |= population.tours[index].cost == cost
    return found


@kernel
def edit_in_place(population: Population, index: int, edit: Edit, cost: int) -> None:
    count_edit(population.table, edit)
    apply_edit(population.segments, population.tours[index], edit)
    population.tours[index].cost = cost
