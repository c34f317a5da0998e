"""An island's tours, kept in step with their ranking and with the edge table."""

from islands.compiled import Cities, Struct, kernel
from islands.crossover.mating import Mating
from islands.tour.edge_table import EdgeTable, count_edit, frequency
from islands.tour.edit import Edit, difference
from islands.tour.segments import Segments, apply_edit
from islands.tour.tour import Tour, copy_cities, reindex


class Population(Struct):
    tours: list[Tour]
    ranking: Cities  # indexes into `tours`, cheapest first
    table: EdgeTable
    draft: Tour
    edit: Edit
    segments: Segments


@kernel
def overwrite(tour: Tour, order: Cities, cost: int) -> None:
    copy_cities(order, tour.order)
    reindex(tour)
    tour.cost = cost


@kernel
def edit_towards(population: Population, index: int, order: Cities) -> Edit:
    """The edit that would turn a tour into `order`."""
    overwrite(population.draft, order, 0)
    difference(population.tours[index], population.draft, population.edit)
    return population.edit


@kernel
def replace(population: Population, index: int, order: Cities, cost: int) -> None:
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
    """Ties go by index, so the ranking is no part of the saved state."""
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


@kernel
def list_differing(mating: Mating) -> None:
    """Find the cities whose edges are not the same in every tour that the table counts."""
    links, table, count = mating.tours[0].links, mating.table, 0
    for city in range(mating.costs.size):
        uses = frequency(table, links[2 * city], city) + frequency(table, city, links[2 * city + 1])
        mating.differing[count] = city
        count += uses < 2 * table.tours
    mating.differing_count = count
