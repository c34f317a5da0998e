"""Account for the keys that stand beside a list of places or a matrix, as in programs for OR-Tools."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from islands.errors import refusal
from islands.formats.columns import as_role, having, ignoring, named_columns
from islands.formats.headings import coordinate_columns, is_at_a_stop, mentions, unit_of, words
from islands.formats.ids import IdFinder
from islands.formats.records import Record, cell, flat, is_list_of
from islands.formats.spec import TIMES, ProblemSpec
from islands.formats.tables.coordinates import holds_positions
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Column, Reading, pack

_OF_EACH_PLACE = "id", *TIMES, "predecessors", "successors"
_OF_A_RULE = re.compile(r"depots?|starts?|ends?|vehicles?|salesmen|capacit(y|ies)|speed|max|round|return")


def keys_beside(names: Iterable[str], spec: ProblemSpec) -> list[Column]:
    for key in having(keys := named_columns(names := list(names), [""] * len(names), spec), ""):
        key.role = {"depot": "start", "pickups deliveries": "pairs"}.get(" ".join(words(key.heading)), "")
    return keys


def is_square(value: Any) -> bool:
    return is_list_of(list, value) and all(len(row) == len(value) for row in value)


def is_a_place(value: Any) -> bool:
    return isinstance(value, dict) and bool(coordinate_columns([*flat(value)]))


def with_keys(problem: Problem, value: Record, keys: list[Column], main: Column | None, name: str) -> Problem:
    """`main` is the key that the problem was read from."""
    reading, rules, size = problem.reading or Reading(""), problem.constraints, problem.size
    is_matrix, chosen, columns, refused = reading.kind == "matrix", main and value[main.heading], [], []
    for key in (key for key in keys if key is not main and key.role != IGNORED):
        part, place, role = value[key.heading], f"{name}: {key}", key.role
        are_names = not role and is_list_of(str, part) and len(part) == size
        is_column = role in _OF_EACH_PLACE if role else are_names or is_at_a_stop(key.heading)
        if is_matrix and is_column and isinstance(part, list):
            if len(part) != size:
                raise refusal(place, f"it has {len(part)} items, but there are {size} places")
            key.packed = pack(map(cell, part))
            columns.append(key)
        elif role == "start" and (is_matrix or isinstance(part, str) or is_a_place(part)):
            start = 0 if is_a_place(part) and not is_matrix else _city(part, problem, place)
            rules = replace(rules, start=start)
        elif role == "pairs" and is_matrix and type(part) is list and all(map(_is_a_pair, part)):
            pairs = tuple((_city(a, problem, place), _city(b, problem, place)) for a, b in part)
            rules = replace(rules, before=pairs)
        elif is_matrix and is_square(part) and len(part) == size:  # a cost that the user has not chosen
            is_timed = role or [c for c in (key, main) if c and mentions(c.heading, "duration")] == [key]
            if is_timed and all(type(x) in (int, float) and abs(x) < 1e300 for row in part for x in row):
                key.role, unit = "duration", key.unit or unit_of(key.heading)
                reading = replace(reading, durations=np.array(part, float), duration_unit=unit)
        elif role or _is_rule_like(key.heading, part, chosen, problem, is_matrix):
            refused.append(key)
    for key in refused[:1]:
        may_start = not key.role and _may_be_the_start(key.heading, value[key.heading])
        options = *[as_role(key, "start")] * may_start, ignoring(*refused)
        raise refusal(name, f"{key} may set a rule that is not read, or that one route cannot keep", *options)
    others = [*reading.others, *(key for key in keys if key not in columns)]
    reading = replace(reading, columns=[*reading.columns, *columns], others=others)
    return replace(problem, constraints=rules, reading=reading)


def _may_be_the_start(key: str, part: Any) -> bool:
    is_other = is_at_a_stop(key) or any(map(_OF_A_RULE.fullmatch, {*words(key)} - {"depot", "start"}))
    return not is_other and (type(part) in (int, str) or (is_a_place(part) and flat(part) == part))


def _is_a_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2


def _city(part: Any, problem: Problem, place: str) -> int:
    """Text is an id, if the places have names. Otherwise programs count them from 0."""
    is_id = isinstance(part, str) and not isinstance(problem.ids, range)
    finder = IdFinder(problem.ids if is_id else range(problem.size))
    return finder.index(part if is_id else cell(part).removesuffix(".0"), place)


def _is_rule_like(key: str, part: Any, main: Any, problem: Problem, is_matrix: bool) -> bool:
    is_named, finder = any(map(_OF_A_RULE.fullmatch, words(key))) or is_at_a_stop(key), IdFinder(problem.ids)
    if isinstance(part, dict):
        inner = ((k, v) for k, v in flat(part).items() if not isinstance(v, dict) and not is_list_of(dict, v))
        is_named = is_named or is_a_place(part) or any(finder.find(name) is not None for name in part)
        return is_named or any(_is_rule_like(*each, main, problem, False) for each in inner)
    if key == "nodes" and is_list_of(dict, part):  # as NetworkX saves a graph
        return len(part) != problem.size or any(is_at_a_stop(name) for node in part for name in node)
    if is_list_of(dict, part):  # another day's stops are no rule, since the user has chosen these
        return is_named or not (is_list_of(dict, main) and part[0].keys() == main[0].keys())
    if isinstance(part, list):
        is_harmless = key in ("index", "columns", "locations", "prices") or mentions(key, "position", "id")
        is_text = is_list_of(str, part) and finder.find(part[0]) is None
        return bool(part) and (is_named or not (is_harmless or is_text))
    is_one_route = bool({"vehicles", "salesmen"} & {*words(key)}) and cell(part) == "1"
    if type(part) in (int, float) and not is_one_route:
        return is_named or (is_matrix and type(part) is int and 0 <= part < problem.size and key != "version")
    is_telling = type(part) is bool or finder.find(cell(part)) is not None or ":" in cell(part)[:3]
    return (is_named and is_telling and not is_one_route) or holds_positions(Column(key, key, cell(part)))
