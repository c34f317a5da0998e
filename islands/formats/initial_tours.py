"""Reads the tours that a search is to start from, and refuses those that do not fit the problem."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from islands.errors import refusal, shown
from islands.formats.spec import ProblemSpec
from islands.formats.tours import order_of, read_named_tour
from islands.problem.indexes import Indexes, checked_order
from islands.problem.problem import Problem

# In a random order, half the legs are as cheap as the median step. In a good tour, nearly all are.
_FEWEST_CHEAP_LEGS = 0.75
_SAMPLED_LEGS = 1000


def with_initial_tours(problem: Problem, spec: ProblemSpec) -> Problem:
    """The tours of `spec` replace any that the problem has. Those must otherwise keep its new rules."""
    given = {f"initial_tours[{k}]": tour for k, tour in enumerate(spec.initial_tours)}
    if spec.initial_tour is not None:
        given["initial_tour"] = spec.initial_tour
    tours = [] if given else [_fitted(problem, order, "initial_tour") for order in problem.initial_tours]
    for source, tour in given.items():
        if not isinstance(tour, str):
            tours.append(_fitted(problem, order_of(tour, problem, source), source))
            continue
        order, origin = read_named_tour(tour, problem)
        if origin and len(given) > 1:
            refuse_if_foreign(problem, order, tour, origin)
        tours.append(_fitted(problem, order, tour))
    return replace(problem, initial_tours=tuple(tours)) if tours else problem


def refuse_if_foreign(problem: Problem, order: Indexes, source: str, origin: str) -> None:
    """Refuse a tour that was found for the problem `origin`, and is of no use for this one.

    Its origin is not enough, since yesterday's tour is a good start for today's costs.
    """
    if not problem.has_edge_costs:
        return
    here, elsewhere = np.random.default_rng(0).integers(problem.size, size=(2, _SAMPLED_LEGS))
    legs, steps = (problem.edge_costs(order[at], order[here]) for at in (here - 1, elsewhere))
    if np.mean(legs <= np.sort(steps)[_SAMPLED_LEGS // 2]) < _FEWEST_CHEAP_LEGS:
        cause = f"is a tour of another problem, {shown(origin)}, and here is no better than a random order"
        raise refusal(source, cause)


def _fitted(problem: Problem, order: np.ndarray, source: str) -> Indexes:
    for turned in filter(problem.is_feasible, _turned(problem, order)):
        return checked_order(turned, problem.size)
    violation = problem.violation(next(_turned(problem, order)))
    raise refusal(source, f"this tour cannot be the warm start, as {violation}")


def _turned(problem: Problem, order: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the tour rotated to the required start or end, in both directions if it is undirected."""
    rules = problem.constraints
    for cities in (order,) if problem.directed else (order, order[::-1]):
        if (first := problem.first_city if problem.has_order_rules else rules.start) is not None:
            yield np.roll(cities, -int(np.argmax(cities == first)))
        else:
            yield cities if rules.end is None else np.roll(cities, -1 - int(np.argmax(cities == rules.end)))
