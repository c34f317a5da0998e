"""The form of each routing service's reply: OSRM, openrouteservice, GraphHopper, Valhalla and Google."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pydantic.alias_generators import to_camel

from islands.errors import refusal

_FAR_SNAP = 1000  # metres; a place this far from any road is probably misplaced
ASK_FOR_ALL = "ask for every place as both a source and a destination"


@dataclass(frozen=True)
class Reply:
    costs: dict[str, Callable[[], Any]]  # for `duration` and `distance`: rows in which `None` is no road
    distance_unit: str = "m"
    ends: Any = ()  # the sources and the destinations, each a name, a position, or `None` if not found
    doubts: dict[str, str] = field(default_factory=dict)  # by the value of `accept` that allows each


def service_of(value: Any) -> str | None:
    if isinstance(value, list):
        keys = {to_camel(key) for element in value[:3] if isinstance(element, dict) for key in element}
        return "Google Routes" if keys & {"originIndex", "destinationIndex"} or keys == {"error"} else None
    keys = set(value) if isinstance(value, dict) else set()
    if "sources_to_targets" in keys or {"error_code", "error"} <= keys:
        return "Valhalla"
    if keys & {"origin_addresses", "originAddresses"} or {"rows", "status"} <= keys:
        return "Google Distance Matrix"
    is_credited = keys == {"message", "hints"} or ("info" in keys and "Hopper" in str(value["info"]))
    if is_credited or keys - {"weights", "hints", "info"} == {"times", "distances"}:
        return "GraphHopper"
    if "code" in keys and keys & {"durations", "distances", "message", "routes", "trips"}:
        return "OSRM"
    has_matrix = keys & {"durations", "distances"} and keys & {"metadata", "sources", "info"}
    is_twofold = {"durations", "distances"} <= keys <= {"durations", "distances", "destinations"}
    return "openrouteservice" if has_matrix or is_twofold else "a service" if "error" in keys else None


def _tables(value: dict[str, Any]) -> dict[str, Callable[[], Any]]:
    found = {"duration": value.get("durations") or value.get("times"), "distance": value.get("distances")}
    return {weight: rows.copy for weight, rows in found.items() if rows}


def _osrm(value: dict[str, Any], name: str) -> Reply:
    """Parse OSRM's `table`, whose form the `matrix` of openrouteservice and of GraphHopper share."""
    ends, doubts = [value.get(key) or [] for key in ("sources", "destinations")], {}
    for number, place in reversed(list(enumerate(ends[0], 1))):
        if (metres := (at := place or {}).get("distance") or at.get("snapped_distance") or 0) > _FAR_SNAP:
            doubts["places"] = f"place {number} is {metres / 1000:,.1f} km from the nearest road"
    if guessed := value.get("fallback_speed_cells"):
        doubts["estimates"] = f"{len(guessed)} of its costs are estimates along straight lines, not roads"
    unit = (value.get("metadata") or value.get("info") or {}).get("query", {}).get("units", "m")
    return Reply(_tables(value), unit, [[at and at["location"] for at in end] for end in ends], doubts)


def _valhalla(value: dict[str, Any], name: str) -> Reply:
    rows, ends = value["sources_to_targets"], [value.get(key) or [] for key in ("sources", "targets")]
    ends = [end[0] if len(end) == 1 and type(end[0]) is list else end for end in ends]  # in older versions
    ends = [[p and p["lat"] is not None and [p["lon"], p["lat"]] for p in end] for end in ends]

    def costs(key: str) -> Any:
        elements = (element for row in rows for element in (row if isinstance(row, list) else [row]))
        return _by_index([(e["from_index"], e["to_index"], e[key]) for e in elements], name)

    verbose: dict[str, Any] = {"duration": partial(costs, "time"), "distance": partial(costs, "distance")}
    return Reply(_tables(rows) if isinstance(rows, dict) else verbose, value.get("units", "kilometers"), ends)


def _google_matrix(value: dict[str, Any], name: str) -> Reply:
    rows = [row["elements"] for row in value["rows"]]

    def costs(key: str) -> Any:
        found = [[e if e.get("status", "OK") == "OK" else None for e in row] for row in rows]
        return [[e and (e.get(f"{key}_in_traffic") or e[key])["value"] for e in row] for row in found]

    for number in (n for n, row in enumerate(rows, 1) if all(e.get("status") == "NOT_FOUND" for e in row)):
        raise refusal(name, f"Google could not find place {number}; mend its address")
    given = {key for row in rows for element in row for key in element}
    ends = [value.get(f"{e}_addresses") or value.get(f"{e}Addresses", ()) for e in ("origin", "destination")]
    return Reply({key: partial(costs, key) for key in ("duration", "distance") if key in given}, "m", ends)


def _google_routes(elements: list[Any], name: str) -> Reply:
    """Parse `computeRouteMatrix`, whose elements come in any order and leave out each field that is 0."""
    names = {key: to_camel(key) for key in {key for element in elements for key in element}}  # as in Python
    elements = [{names[key]: part for key, part in element.items()} for element in elements]
    given, doubts = set(names.values()), {}
    keys = {"duration": "duration" if "duration" in given else "staticDuration", "distance": "distanceMeters"}
    pairs, are_found = [(e.get("originIndex", 0), e.get("destinationIndex", 0)) for e in elements], []
    for (a, b), element in zip(pairs, elements, strict=True):
        if has_failed := (status := element.get("status") or {}).get("code"):
            doubts["failures"] = f"origin {a} to destination {b} failed: {str(status.get('message'))[:200]}"
        condition = element.get("condition", bool(element.keys() & keys.values()))
        are_found.append(condition in ("ROUTE_EXISTS", 1) and not has_failed)

    def costs(key: str) -> Any:
        found = (float(str(element.get(key, 0)).removesuffix("s")) for element in elements)
        each = zip(pairs, found, are_found, strict=True)
        return _by_index([(*pair, cost if is_found else None) for pair, cost, is_found in each], name)

    return Reply({weight: partial(costs, key) for weight, key in keys.items() if key in given}, doubts=doubts)


def _by_index(elements: list[tuple[int, int, Any]], name: str) -> list[list[Any]]:
    costs = {(int(a), int(b)): cost for a, b, cost in elements}
    size, destinations = (max(pair[end] for pair in costs) + 1 for end in (0, 1))
    if size != destinations:
        raise refusal(name, f"it has {size} sources but {destinations} destinations; {ASK_FOR_ALL}")
    if len(costs) != len(elements) or sum(a != b and min(a, b) >= 0 for a, b in costs) != size * (size - 1):
        cause = f"its {len(elements):,} elements are not one for each pair of {size:,} places"
        raise refusal(name, f"{cause}; was it cut short, or joined from several replies?")
    return [[costs.get((a, b)) for b in range(size)] for a in range(size)]


def parsed(service: str, value: Any, name: str) -> Reply:
    for part in value if isinstance(value, list) else [value]:
        error, status = part.get("error"), part.get("code" if service == "OSRM" else "status")
        if error or part.get("message") or (isinstance(status, str) and status.upper() != "OK"):
            said = error.get("message") if isinstance(error, dict) else error
            said = said or part.get("message") or part.get("error_message") or status
            raise refusal(name, f"{service} replied with an error, not a matrix: {str(said)[:200]}")
    google = _google_routes if isinstance(value, list) else _google_matrix
    return (google if "Google" in service else _valhalla if service == "Valhalla" else _osrm)(value, name)
