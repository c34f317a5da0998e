"""One island: plain state, and the steps that change it. It knows nothing of where it runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.compiled import Cities, CityTable, Longs, python_errors
from islands.compiled.random import Random, shuffle
from islands.config.schema import IslandConfig
from islands.crossover import registry
from islands.crossover.edge_table import EdgeTable, count_tour, has_room
from islands.crossover.mating import new_child, new_mating
from islands.crossover.mutation import bind_mutation
from islands.evolution import assignment
from islands.evolution.genitor import NO_COST, Genitor, Replacement, evolve
from islands.evolution.improve import bind_improver
from islands.evolution.population import (
    Population,
    has_cost,
    list_contested,
    overwrite,
    rank_all,
    replace,
)
from islands.problem.encoding import Encoding
from islands.search.construct import nearest_neighbour_tour, new_walk
from islands.search.edit import new_edit
from islands.search.halt import Halt
from islands.search.segments import new_segments
from islands.search.tour import new_tour

_SKIP_NEAREST = 0.1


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
        self._encoding, self._config, self._table, self._halt = encoding, config, table, halt
        self._changes: list[CityTable] = []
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
            from islands.search import sequence

            improve = sequence.bind_improver(
                encoding.objective, config.local_search, self._mating.child.order, rng, halt
            )
        self.genitor = Genitor(
            mating=self._mating,
            population=self._population,
            nursery=self._new_population(config.population) if comma else self._population,
            halt=halt,
            cross=improve,  # until `evolve` is told which
            mutate=bind_mutation(config.mutation, self._mating) if config.mutation_rate else improve,
            improve=improve,
            replacement=Replacement[config.replacement.upper()],
            bias=config.bias,
            brood=1 if comma else config.children,
            generation=config.population * (config.children if comma else 1),
            crossover_rate=config.crossover_rate,
            mutation_rate=config.mutation_rate,
            by_entropy=config.replacement == "parent" and config.children > 1 and encoding.objective is None,
            replaces_worse_parent=False,
            edges_per_pairing=encoding.size * (config.population if comma else 1),
            turns=np.empty(config.population, np.int32),
            favourite=new_child(encoding.size),
            record=new_child(encoding.size if comma else 0),
        )
        self.genitor.record.cost = NO_COST

    def _new_population(self, count: int) -> Population:
        size, directed = self._encoding.size, self._encoding.costs.directed
        tours = [new_tour(np.arange(size, dtype=np.int32), NO_COST, directed) for _ in range(count + 1)]
        return Population(
            tours=tours[:count],
            ranking=np.arange(count, dtype=np.int32),
            table=self._table,
            draft=tours[count],
            edit=new_edit(size),
            segments=new_segments(size),
        )

    def populate(self) -> None:
        """Build the starting tours. If halted, there is at least one, and the rest cost `NO_COST`."""
        encoding, mating, order = self._encoding, self._mating, self._mating.child.order
        greedy = self._config.init == "greedy"
        if greedy and encoding.objective is None:
            walk = new_walk(encoding.costs, encoding.neighbours, mating.rng, _SKIP_NEAREST)
        mating.first = -1
        for index in range(len(mating.tours)):
            if not greedy:
                order[:] = np.arange(len(order))
                shuffle(mating.rng, order)
            elif encoding.objective is None:
                nearest_neighbour_tour(walk, order)
                if index == 0 and encoding.costs.directed and encoding.size <= assignment.MOST_CITIES:
                    assignment.pull_towards_assignment(encoding, order, mating.rng)
            else:
                from islands.search import sequence

                sequence.construct(encoding.objective, "greedy", order, mating.rng)
            with python_errors():
                self._settle(index, order, self.genitor.improve.call())
            if self._halt.requested:
                break
        rank_all(self._population)

    def load(self, tours: Tours) -> None:
        for index, (order, cost) in enumerate(zip(tours.orders, tours.costs, strict=True)):
            self._settle(index, np.array(order), int(cost))
        rank_all(self._population)

    def _settle(self, index: int, order: Cities, cost: int) -> None:
        overwrite(self._mating.tours[index], order, cost)
        self._make_room(len(order))
        count_tour(self._table, order, 1)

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
            list_contested(self._mating)
        genitor.pairings, pairings = 0, generations * genitor.generation
        while genitor.pairings < pairings and not self._halt.requested:
            self._make_room(genitor.edges_per_pairing)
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

    def champion(self, below: int) -> Tours | None:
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
                self._make_room(len(order))
                replace(self._population, index, np.require(order, requirements="W"), cost)
            else:
                overwrite(self._mating.tours[index], np.require(order, requirements="W"), cost)
        rank_all(self._population)

    def take_copies(self, arrivals: Tours) -> None:
        """Each takes the place of the worst tour, if it is better and its cost is new here."""
        for order, cost in zip(arrivals.orders, arrivals.costs, strict=True):
            worst = self._population.ranking[-1]
            if cost < self._mating.tours[worst].cost and not has_cost(self._population, cost):
                self._make_room(len(order))
                replace(self._population, worst, np.require(order, requirements="W"), cost)
                rank_all(self._population)

    def _make_room(self, edges: int) -> None:
        if not has_room(self._table, edges):
            self._changes.append(self._table.take_changes())
            self._table.reserve(edges)

    def take_changes(self) -> CityTable:
        """What this island has done to the edge table since it was last asked."""
        changes, self._changes = [*self._changes, self._table.take_changes()], []
        return changes[0] if len(changes) == 1 else np.concatenate(changes)
