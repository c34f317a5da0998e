"""Saved replies to a request for a matrix, from OSRM, openrouteservice, Valhalla and Google."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.formats.costs import chosen_weight, finished_matrix
from islands.formats.records import cell
from islands.formats.spec import ProblemSpec
from islands.formats.tables.place_ids import told_apart
from islands.formats.text import Text, shown
from islands.problem.description import one_line
from islands.problem.doubts import by_row
from islands.problem.limits import check_size
from islands.problem.metrics import Metric, distances
from islands.problem.problem import Problem
from islands.problem.source_table import SourceTable

# A service may snap one place to a slightly different spot as a source and as a destination.
_SAME_PLACE_KM = 0.1
_FAR_SNAP_METRES = 1000  # a place this far from any road is probably misplaced
_ASK_FOR_ALL = "ask for every place as both a source and a destination"


@dataclass(frozen=True)
class _Reply:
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


def read_reply(service: str, value: Any, text: Text, spec: ProblemSpec) -> Problem:
    name = text.name
    if spec.format not in (None, "matrix") or spec.columns:
        raise InputError(
            f"{name}: a reply from {service} is a matrix, so --format and --columns do not apply"
        )
    try:
        _check_success(service, value, name)
        reply = _PARSERS[service](value, name)
        if not reply.costs:
            raise InputError(
                f"{name}: this reply from {service} holds no durations or distances between places"
            )
        weight = chosen_weight(spec, list(reply.costs), name)
        matrix = _matrix(reply.costs[weight](), name)
        positions = _checked_places(reply, len(matrix), name)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = (
            f"{shown(error.args[0])} is missing"
            if isinstance(error, KeyError)
            else "a part has the wrong form"
        )
        raise InputError(f"{name}: not a whole reply from {service}: {cause}") from None
    matrix, notes, doubts = finished_matrix(
        matrix, spec, lambda a, b: f"{name}, from place {a + 1} to {b + 1}"
    )
    ids: Sequence[int | str] = range(1, len(matrix) + 1)
    table = SourceTable((), ())
    if positions is not None:
        table = SourceTable.of(
            ("longitude", "latitude"), (list(map(cell, axis)) for axis in positions.T.tolist())
        )
    elif reply.sources:
        ids = told_apart([cell(source).strip() for source in reply.sources])
    note = f"{weight}s in {'seconds' if weight == 'duration' else reply.distance_unit} from {service}"
    note += " (or --weight distance)" if len(reply.costs) > 1 and spec.weight is None else ""
    warnings = (*reply.warnings, *doubts)
    return Problem(
        text.source.stem,
        ids,
        matrix=matrix,
        display_points=positions,
        table=table,
        notes=(note, *notes),
        warnings=warnings,
    )


def _check_success(service: str, value: Any, name: str) -> None:
    for part in value if isinstance(value, list) else [value]:
        error = part.get("error")
        status = part.get("code" if service == "OSRM" else "status")
        if error or (isinstance(status, str) and status.upper() != "OK"):
            said = error.get("message") if isinstance(error, dict) else error
            said = said or part.get("message") or part.get("error_message") or status
            raise InputError(
                one_line(f"{name}: {service} replied with an error, not a matrix: {str(said)[:200]}")
            )


def _matrix(rows: Any, name: str) -> np.ndarray:
    check_size(len(rows), f"{name}: the number of sources", is_matrix=True)
    for row in rows:
        if len(row) != len(rows):
            raise InputError(
                f"{name}: it has {len(rows)} sources but {len(row)} destinations; {_ASK_FOR_ALL}"
            )
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise TypeError
    matrix = np.array(rows, np.float64)
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _checked_places(reply: _Reply, size: int, name: str) -> np.ndarray | None:
    """Check that the sources are the destinations, and return their positions if the reply has them."""
    ends = [places for places in (reply.sources, reply.destinations) if places]
    if any(len(places) != size for places in ends):
        raise InputError(f"{name}: it lists other places than the {size} that it has costs for")
    if not ends or isinstance(ends[0][0], str):
        positions, differ = None, [a != b for a, b in zip(ends[0], ends[-1], strict=True)] if ends else []
    else:
        first, last = (
            np.array([p or [np.nan] * 2 for p in places], np.float64)[:, :2] for places in (ends[0], ends[-1])
        )
        if first.shape != (size, 2) or (np.abs(first) > 360).any() or (np.abs(last) > 360).any():
            raise ValueError
        for place in np.flatnonzero(np.isnan(first).any(axis=1))[:1]:
            raise InputError(f"{name}: place {place + 1} was not found near any road; mend its coordinates")
        positions, differ = (
            first,
            (distances(Metric.HAVERSINE, first[:, ::-1], last[:, ::-1]) > _SAME_PLACE_KM).tolist(),
        )
    if any(differ):
        place = differ.index(True) + 1
        raise InputError(f"{name}: source {place} is not destination {place}; {_ASK_FOR_ALL}, in one order")
    return positions


def _tables(value: dict[str, Any]) -> dict[str, Callable[[], Any]]:
    return {
        weight: value[weight + "s"].copy for weight in ("duration", "distance") if value.get(weight + "s")
    }


def _osrm(value: dict[str, Any], name: str) -> _Reply:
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
    return _Reply(_tables(value), one_line(str(unit))[:20], sources, destinations, warnings)


def _valhalla(value: dict[str, Any], name: str) -> _Reply:
    rows, unit = value["sources_to_targets"], one_line(str(value.get("units", "kilometers")))[:20]
    if isinstance(rows, dict):  # as with `verbose: false`
        return _Reply(_tables(rows), unit)

    def costs(key: str) -> Callable[[], Any]:
        elements = (element for row in rows for element in (row if isinstance(row, list) else [row]))
        return lambda: _by_index([(e["from_index"], e["to_index"], e[key]) for e in elements], name)

    def positions(places: list[Any]) -> list[Any]:
        places = places[0] if len(places) == 1 and isinstance(places[0], list) else places  # older versions
        return [[place["lon"], place["lat"]] for place in places]

    sources, targets = (positions(value.get(key) or []) for key in ("sources", "targets"))
    return _Reply({"duration": costs("time"), "distance": costs("distance")}, unit, sources, targets)


def _google_matrix(value: dict[str, Any], name: str) -> _Reply:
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
    return _Reply({weight: costs(weight) for weight in offered}, "m", origins, destinations)


def _google_routes(elements: list[Any], name: str) -> _Reply:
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
    return _Reply({weight: costs(key) for weight, key in keys.items() if key in given})


def _by_index(elements: list[tuple[int, int, Any]], name: str) -> list[list[Any]]:
    costs = {(int(a), int(b)): cost for a, b, cost in elements}
    sources, destinations = (max(pair[end] for pair in costs) + 1 for end in (0, 1))
    if sources != destinations:
        raise InputError(f"{name}: it has {sources} sources but {destinations} destinations; {_ASK_FOR_ALL}")
    if len(costs) != len(elements) or sum(a != b and min(a, b) >= 0 for a, b in costs) != sources * (
        sources - 1
    ):
        cause = f"its {len(elements):,} elements are not one for each pair of {sources:,} places"
        raise InputError(f"{name}: {cause}; was it cut short, or joined from several replies?")
    return [[costs.get((a, b)) for b in range(sources)] for a in range(sources)]


_PARSERS: dict[str, Callable[[Any, str], _Reply]] = {
    "OSRM": _osrm,
    "openrouteservice": _osrm,
    "a service": _osrm,
    "Valhalla": _valhalla,
    "Google Distance Matrix": _google_matrix,
    "Google Routes": _google_routes,
}
