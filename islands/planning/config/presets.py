"""The values that `preset: published` gives to the keys that a configuration leaves open."""

from typing import Any

from islands.params.planning import OWN_MUTATION_RATE

# GENITOR, as Whitley, Starkweather and Fuquay (1989) ran it. Every crossover gets the same, so that it is
# all that differs between two variants. The population is ours, and α is that of Nagata and Kobayashi (1997).
_PUBLISHED_ISLAND = {
    "crossover": "erx",
    "population": 100,
    "init": "random",
    "local_search": "none",
    "replacement": "worst",
    "children": 1,
}
_PUBLISHED_ALPHA = 1.0


def with_preset(values: Any) -> Any:
    """Fill in the preset's values. Anything of the wrong form is left for the schema to refuse."""
    if not isinstance(values, dict) or values.get("preset") != "published":
        return values
    islands, restarts = values.get("islands") or [{}], values.get("restarts", {})
    return values | {
        "islands": list(map(_published, islands)) if isinstance(islands, list) else islands,
        "restarts": {"enabled": False} | restarts if isinstance(restarts, dict) else restarts,
    }


def _published(island: Any) -> Any:
    if not isinstance(island, dict):
        return island
    given = {key: value for key, value in island.items() if value is not None}
    defaults = _PUBLISHED_ISLAND | {"mutation_rate": OWN_MUTATION_RATE if "mutation" in given else 0.0}
    if "eax-alpha" in (str(given.get(key)).lower().replace("_", "-") for key in ("crossover", "finish")):
        defaults |= {"alpha": _PUBLISHED_ALPHA}
    return defaults | given
