"""Finds the search options that the user gave, and refuses those that a plan would not follow."""

from collections.abc import Iterator

from islands.crossover.registry import crossover_traits
from islands.errors import InputError
from islands.params.planning import ALPHA, POPULATION
from islands.plan import ArchipelagoPlan, SearchPlan
from islands.planning.config.presets import with_preset
from islands.planning.config.schema import Config, CoolingConfig, MigrationConfig, Section

_ROUNDS = "islands", "population"
# `method: population` is one island, which keeps all its tours.
_MIGRATION_OF_ONE_ISLAND = {"topology": "none", "elites": 0, "mode": "move"}


def given_keys(section: Section) -> list[str]:
    """Return the keys that were set, even if to their defaults."""
    return [key for key, value in section if key in section.model_fields_set and value not in (None, ())]


def asks_for_islands(config: Config) -> bool:
    return bool(
        config.islands or given_keys(config.migration) or given_keys(config.sharing) or config.restarts.merge
    )


def followed_method(config: Config, search: SearchPlan) -> str:
    """Two methods are special cases of the islands."""
    is_special = search.method == "islands" and config.method in ("population", "merge")
    return config.method if is_special else search.method


def check_is_followed(config: Config, search: SearchPlan) -> None:
    method = followed_method(config, search)
    for key, methods in _methods_by_key(config):
        if method not in methods and not (method == "merge" and "islands" in methods):
            raise InputError(
                f"{key}: needs method {' or '.join(methods)}, and this run's method is {method}; "
                "drop the key, or change the method"
            )
    if not config.restarts.enabled and any(config.restarts.scales[:-1]):
        raise InputError("restarts.scales: lists later rounds, but restarts.enabled is false; drop one")
    if config.cooling != CoolingConfig() and not (isinstance(search, ArchipelagoPlan) and search.is_cooled):
        raise InputError("cooling: needs cooled islands, such as those of EAX on a map; drop it")
    _check_crossovers_follow(search)


def _methods_by_key(config: Config) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each key that asks for something, with the methods that do it.

    A saved `config.yaml` spells out every key, also those that its method has no use for. What it has
    there asks for nothing.
    """
    if config.islands:
        yield "islands", (*_ROUNDS, "regions")
        [preset] = with_preset({"preset": config.preset}).get("islands", [{}])
        if config.islands[0].population not in (None, preset.get("population", POPULATION)):
            yield "islands.0.population", _ROUNDS
    if sum(island.count for island in config.islands) > 1:
        yield "more than one island", ("islands",)
    migration = config.migration
    if migration != MigrationConfig() or migration.model_fields_set != MigrationConfig.model_fields.keys():
        for key in given_keys(migration):
            suits_one = key == "interval" or getattr(migration, key) == _MIGRATION_OF_ONE_ISLAND[key]
            yield f"migration.{key}", _ROUNDS if suits_one else ("islands",)
    if not config.sharing.edge_table:
        yield "sharing.edge_table", ("islands",)
    if config.restarts.scales:
        yield "restarts.scales", _ROUNDS
    if config.restarts.merge:
        yield "restarts.merge", _ROUNDS
    for key in given_keys(config.regions):
        yield f"regions.{key}", ("regions",)


def _check_crossovers_follow(search: SearchPlan) -> None:
    """A value is often set on all the islands at once, so one island that uses it is enough."""
    alphas, merges = {ALPHA}, {"greedy"}
    for island in search.islands:
        for traits in map(crossover_traits, island.crossovers):
            alphas.add(island.alpha if traits.uses_alpha else ALPHA)
            merges.add(island.merge if traits.makes_edits else "greedy")
    for number, island in enumerate(search.islands):
        if island.alpha not in alphas:
            raise InputError(f"islands.{number}.alpha: only eax-alpha uses it; drop it, or use eax-alpha")
        if island.merge not in merges:
            raise InputError(f"islands.{number}.merge: only EAX merges subtours; drop it, or use an EAX")
