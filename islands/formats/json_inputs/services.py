"""The form of each routing service's reply: OSRM, openrouteservice, Valhalla and Google."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from islands.errors import InputError
from islands.problem.description import one_line
from islands.problem.doubts import by_row

_FAR_SNAP_METRES = 1000  # a place this far from any road is probably misplaced
ASK_FOR_ALL = "ask for every place as both a source and a destination"


@dataclass(frozen=True)
class Reply:
    costs: dict[str, Callable[[], Any]]  # for `duration` and `distance`: rows in which `None` is no road
    distance_unit: str = "m"
    sources: Any = None  # each a name, or a longitude and a latitude
    destinations: Any = None
    warnings: tuple[str, ...] = ()


def service_of(value: Any) -> str | None:
    if isinstance(value, list):
        first = value[0] if value and isinstance(value[0], dict) else {}
        is_google = any(
            isinstance(e, dict) and {"originIndex", "destinationIndex"} & e.keys() for e in value[:3]
        )
        return "Google Routes" if is_google or first.keys() == {"error"} else None
    if not isinstance(value, dict):
        return None
    if "sources_to_targets" in value or {"error_code", "error"} <= value.keys():
        return "Valhalla"
    if "origin_addresses" in value or "originAddresses" in value or {"rows", "status"} <= value.keys():
        return "Google Distance Matrix"
    if isinstance(value.get("code"), str) and value.keys() & {
        "durations",
        "distances",
        "message",
        "routes",
        "trips",
    }:
        return "OSRM"
    has_matrix = value.keys() & {"durations", "distances"} and value.keys() & {"metadata", "sources", "info"}
    is_twofold = {"durations", "distances"} <= value.keys() <= {"durations", "distances", "destinations"}
    return "openrouteservice" if has_matrix or is_twofold else "a service" if "error" in value else None


def _tables(value: dict[str, Any]) -> dict[str, Callable[[], Any]]:
    return {
        weight: value[weight + "s"].copy for weight in ("duration", "distance") if value.get(weight + "s")
    }


def _osrm(value: dict[str, Any], name: str) -> Reply:
    """Parse OSRM's `table`, whose form openrouteservice's `matrix` shares."""
    sources, destinations = (value.get(key) or [] for key in ("sources", "destinations"))
    snaps = [(place or {}).get("distance") or (place or {}).get("snapped_distance") or 0 for place in sources]
    far = [place for place, metres in enumerate(snaps) if metres > _FAR_SNAP_METRES]
    warnings = by_row(
        far, lambda i: f"{name}: place {i + 1} is {snaps[i] / 1000:.1f} km from the nearest road"
    )
    if guessed := value.get("fallback_speed_cells"):
        warnings += (f"{name}: {len(guessed)} of its costs are estimates along straight lines, not roads",)
    unit = (value.get("metadata") or value.get("info") or {}).get("query", {}).get("units", "m")
    sources, destinations = (
        [place and place["location"] for place in places] for places in (sources, destinations)
    )
    return Reply(_tables(value), one_line(str(unit))[:20], sources, destinations, warnings)


def _valhalla(value: dict[str, Any], name: str) -> Reply:
    rows, unit = value["sources_to_targets"], one_line(str(value.get("units", "kilometers")))[:20]
    if isinstance(rows, dict):  # as with `verbose: false`
        return Reply(_tables(rows), unit)

    def costs(key: str) -> Callable[[], Any]:
        elements = (element for row in rows for element in (row if isinstance(row, list) else [row]))
        return lambda: _by_index([(e["from_index"], e["to_index"], e[key]) for e in elements], name)

    def positions(places: list[Any]) -> list[Any]:
        places = places[0] if len(places) == 1 and isinstance(places[0], list) else places  # older versions
        return [[place["lon"], place["lat"]] for place in places]

    sources, targets = (positions(value.get(key) or []) for key in ("sources", "targets"))
    return Reply({"duration": costs("time"), "distance": costs("distance")}, unit, sources, targets)


def _google_matrix(value: dict[str, Any], name: str) -> Reply:
    rows = [row["elements"] for row in value["rows"]]
    for number, row in enumerate(rows, 1):
        if all(element.get("status") == "NOT_FOUND" for element in row):
            raise InputError(f"{name}: Google could not find place {number}; mend its address")

    def cost(element: dict[str, Any], weight: str) -> Any:
        if element.get("status", "OK") != "OK":
            return None
        return ((weight == "duration" and element.get("duration_in_traffic")) or element[weight])["value"]

    def costs(weight: str) -> Callable[[], Any]:
        return lambda: [[cost(element, weight) for element in row] for row in rows]

    offered = [w for w in ("duration", "distance") if any(w in element for row in rows for element in row)]
    origins, destinations = (
        value.get(f"{end}_addresses") or value.get(f"{end}Addresses") for end in ("origin", "destination")
    )
    return Reply({weight: costs(weight) for weight in offered}, "m", origins, destinations)


def _google_routes(elements: list[Any], name: str) -> Reply:
    """Parse `computeRouteMatrix`, whose elements come in any order and leave out each field that is 0."""

    def cost(element: dict[str, Any], key: str) -> Any:
        if (status := element.get("status") or {}).get("code") and "condition" not in element:
            pair = (
                f"origin {element.get('originIndex', 0)} to destination {element.get('destinationIndex', 0)}"
            )
            raise InputError(one_line(f"{name}: {pair} failed: {str(status.get('message'))[:200]}"))
        if element.get("condition") == "ROUTE_NOT_FOUND" or not element.keys() & {
            "condition",
            *keys.values(),
        }:
            return None
        return float(str(element.get(key, 0)).removesuffix("s"))

    def costs(key: str) -> Callable[[], Any]:
        return lambda: _by_index(
            [(e.get("originIndex", 0), e.get("destinationIndex", 0), cost(e, key)) for e in elements], name
        )

    given = {key for element in elements for key in element}
    keys = {"duration": "duration" if "duration" in given else "staticDuration", "distance": "distanceMeters"}
    return Reply({weight: costs(key) for weight, key in keys.items() if key in given})


def _by_index(elements: list[tuple[int, int, Any]], name: str) -> list[list[Any]]:
    costs = {(int(a), int(b)): cost for a, b, cost in elements}
    sources, destinations = (max(pair[end] for pair in costs) + 1 for end in (0, 1))
    if sources != destinations:
        raise InputError(f"{name}: it has {sources} sources but {destinations} destinations; {ASK_FOR_ALL}")
    if len(costs) != len(elements) or sum(a != b and min(a, b) >= 0 for a, b in costs) != sources * (
        sources - 1
    ):
        cause = f"its {len(elements):,} elements are not one for each pair of {sources:,} places"
        raise InputError(f"{name}: {cause}; was it cut short, or joined from several replies?")
    return [[costs.get((a, b)) for b in range(sources)] for a in range(sources)]


PARSERS: dict[str, Callable[[Any, str], Reply]] = {
    "OSRM": _osrm,
    "openrouteservice": _osrm,
    "a service": _osrm,
    "Valhalla": _valhalla,
    "Google Distance Matrix": _google_matrix,
    "Google Routes": _google_routes,
}
