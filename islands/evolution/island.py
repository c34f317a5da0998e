"""One island: plain state, and the steps that change it. It knows nothing of where it runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.compiled import Cities, CityTable, Longs, python_errors
from islands.compiled.halt import Halt
from islands.compiled.random import Random
from islands.config.schema import IslandConfig
from islands.crossover import registry
from islands.crossover.mating import new_child, new_mating
from islands.crossover.mutation import bind_mutation
from islands.encoding.encoding import Encoding
from islands.evolution.genitor import NO_COST, Genitor, Replacement, evolve
from islands.evolution.improve import bind_improver
from islands.evolution.population import (
    Population,
    has_cost,
    list_differing,
    overwrite,
    rank_all,
    replace,
)
from islands.evolution.starts import starting_tours
from islands.tour.edge_table import EdgeTable, count_tour
from islands.tour.edit import new_edit
from islands.tour.segments import new_segments
from islands.tour.tour import new_tour


@dataclass(frozen=True)
class Tours:
    """Tours on their way somewhere: one row of `orders` for each of `costs`."""

    orders: CityTable
    costs: Longs

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, rows: Any) -> "Tours":
        return Tours(self.orders[rows], self.costs[rows])


class Island:
    """Its whole state is its tours, in order, and its random stream."""

    def __init__(
        self, encoding: Encoding, config: IslandConfig, rng: Random, table: EdgeTable, halt: Halt
    ) -> None:
        assert config.population and config.children and config.replacement and config.local_search
        self._encoding, self._config, self.table, self._halt = encoding, config, table, halt
        self._crossover: Any = None
        comma = config.replacement == "comma"
        self._population = self._new_population(config.population)
        self._mating = new_mating(
            encoding.costs, encoding.neighbours, table, rng, list(self._population.tours)
        )
        self._mating.memetic = encoding.objective is None and config.local_search != "none"
        if encoding.objective is None:
            improve = bind_improver(self._mating, config.local_search, halt)
        else:
            from islands.objectives import sequence

            improve = sequence.bind_improver(
                encoding.objective, config.local_search, self._mating.child.order, rng, halt
            )
        self.genitor = Genitor(
            mating=self._mating,
            population=self._population,
            offspring=self._new_population(config.population) if comma else self._population,
            halt=halt,
            cross=improve,  # until `evolve` is told which
            mutate=bind_mutation(config.mutation, self._mating) if config.mutation_rate else improve,
            improve=improve,
            replacement=Replacement[config.replacement.upper()],
            bias=config.bias or 1.0,
            brood=1 if comma else config.children,
            generation=config.population * (config.children if comma else 1),
            crossover_rate=config.crossover_rate,
            mutation_rate=config.mutation_rate or 0.0,
            by_entropy=config.replacement == "parent" and config.children > 1 and encoding.objective is None,
            replaces_worse_parent=False,
            edges_per_pairing=encoding.size * (config.population if comma else 1),
            turns=np.empty(config.population, np.int32),
            best_child=new_child(encoding.size),
            record=new_child(encoding.size if comma else 0),
        )
        self.genitor.record.cost = NO_COST

    def _new_population(self, count: int) -> Population:
        size, directed = self._encoding.size, self._encoding.costs.directed
        tours = [new_tour(np.arange(size, dtype=np.int32), NO_COST, directed) for _ in range(count + 1)]
        return Population(
            tours=tours[:count],
            ranking=np.arange(count, dtype=np.int32),
            table=self.table,
            draft=tours[count],
            edit=new_edit(size),
            segments=new_segments(size),
        )

    def populate(self) -> None:
        """Build the starting tours. If halted, there is at least one, and the rest cost `NO_COST`."""
        mating, order = self._mating, self._mating.child.order
        starts = starting_tours(self._encoding, self._config.init, order, mating.rng, self._halt)
        mating.first = -1
        for index in range(len(mating.tours)):
            with python_errors():
                next(starts)
                self._set_tour(index, order, self.genitor.improve.call())
            if self._halt.requested:
                break
        rank_all(self._population)

    def load(self, tours: Tours) -> None:
        for index, (order, cost) in enumerate(zip(tours.orders, tours.costs, strict=True)):
            self._set_tour(index, np.array(order), int(cost))
        rank_all(self._population)

    def _set_tour(self, index: int, order: Cities, cost: int) -> None:
        overwrite(self._mating.tours[index], order, cost)
        self.table.reserve(len(order))
        count_tour(self.table, order, 1)

    def evolve(self, crossover: Any, generations: int) -> None:
        genitor, config = self.genitor, self._config
        if crossover != self._crossover:
            genitor.cross = registry.bind(
                crossover, self._mating, alpha=config.alpha, merge=config.merge, encoding=self._encoding
            )
            genitor.replaces_worse_parent = config.replacement == "parent" and not registry.is_eax(crossover)
            self._crossover = crossover
        rank_all(self._population)
        if registry.is_eax(crossover):
            list_differing(self._mating)
        genitor.pairings, pairings = 0, generations * genitor.generation
        while genitor.pairings < pairings and not self._halt.requested:
            self.table.reserve(genitor.edges_per_pairing)
            with python_errors():
                evolve(genitor, pairings)
        rank_all(self._population)

    def costs(self) -> Longs:
        return np.array([tour.cost for tour in self._mating.tours], np.int64)

    def tours(self, indexes: Any = None) -> Tours:
        """Copies of some tours, or of all."""
        tours = self._mating.tours if indexes is None else [self._mating.tours[index] for index in indexes]
        orders = np.array([tour.order for tour in tours], np.int32).reshape(len(tours), self._encoding.size)
        return Tours(orders, np.array([tour.cost for tour in tours], np.int64))

    def elites(self, count: int) -> Tours:
        return self.tours(self._population.ranking[:count])

    def incumbent(self, below: int) -> Tours | None:
        """The best tour that the island knows of, if it costs less than `below`."""
        tour = min(
            self._mating.tours[self._population.ranking[0]], self.genitor.record, key=lambda one: one.cost
        )
        return Tours(tour.order[None].copy(), np.array([tour.cost])) if tour.cost < below else None

    def swap_elites(self, arrivals: Tours, *, recount: bool) -> None:
        """The arrivals take the places of the elites that left. A shared table has them already."""
        for index, order, cost in zip(
            self._population.ranking, arrivals.orders, arrivals.costs, strict=False
        ):
            if recount:
                self.table.reserve(len(order))
                replace(self._population, index, np.require(order, requirements="W"), cost)
            else:
                overwrite(self._mating.tours[index], np.require(order, requirements="W"), cost)
        rank_all(self._population)

    def take_copies(self, arrivals: Tours) -> None:
        """Each takes the place of the worst tour, if it is better and its cost is new here."""
        for order, cost in zip(arrivals.orders, arrivals.costs, strict=True):
            worst = self._population.ranking[-1]
            if cost < self._mating.tours[worst].cost and not has_cost(self._population, cost):
                self.table.reserve(len(order))
                replace(self._population, worst, np.require(order, requirements="W"), cost)
                rank_all(self._population)
