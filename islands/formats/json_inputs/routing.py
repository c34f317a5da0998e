"""Check a routing service's saved reply to a request for a matrix, and make a problem of it."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from islands.errors import InputError, refusal, shown
from islands.formats.costs import finished_matrix
from islands.formats.ids import told_apart
from islands.formats.json_inputs.keys import keys_beside, with_keys
from islands.formats.json_inputs.services import ASK_FOR_ALL, Reply, parsed
from islands.formats.records import cell
from islands.formats.spec import ProblemSpec
from islands.formats.text import Text
from islands.problem.limits import check_size
from islands.problem.metrics import Metric, distances
from islands.problem.problem import Problem
from islands.problem.reading import IGNORED, Column, Reading, SourceTable

# A service may snap one place to a slightly different spot as a source and as a destination.
_SAME_PLACE_KM, _SAME_PLACE_SHARE = 0.1, 0.1  # the latter of a usual cost
_OWN = re.compile(  # a reply's own keys
    "durations|distances|times|weights|sources|destination|origin|targets|rows|hints|fallback_speed_cells"
    "|metadata|info|warnings|code|status"
)


def read_reply(service: str, value: Any, text: Text, spec: ProblemSpec) -> Problem:
    unused = "columns", "id_column", "rows", "skip_rows", *["format"] * (spec.format != "matrix")
    spec.refuse(name := text.name, f"a reply from {service}", *unused)
    try:
        reply = parsed(service, value, name)
        for place in (i for end in reply.ends for i, at in enumerate(end) if not at):
            raise refusal(name, f"place {place + 1} was not found near any road; mend its coordinates")
        wanted = [w for w in reply.costs if (spec.weight or w).casefold().removesuffix("s") == w]
        if not wanted:
            held = f"only {' and '.join(reply.costs)}" if reply.costs else "no durations or distances"
            raise refusal(name, f"this reply from {service} holds {held} between places")
        positions = _checked_places(reply, matrix := _matrix(reply.costs[weight := wanted[0]](), name), name)
        is_timed = weight != "duration" and "duration" in reply.costs
        durations = _matrix(reply.costs["duration"](), name).reshape(matrix.shape) if is_timed else None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{shown(*error.args)} is missing" if type(error) is KeyError else "a part has the wrong form"
        raise refusal(name, f"not a whole reply from {service}: {cause}") from None
    for kind in (kind for kind in reply.doubts if kind not in spec.accept):
        raise refusal(name, reply.doubts[kind], f"--accept {kind} to solve it as it is")
    if spec.missing is None and matrix.min() >= 0:  # a service has its own mark for no road, so a 0 is real
        spec = spec.model_copy(update={"missing": "none"})
    matrix, notes = finished_matrix(matrix, spec, lambda a, b: f"{name}, from place {a + 1} to {b + 1}")
    names = [cell(source).strip() for end in reply.ends[:1] for source in end if positions is None]
    ids, table = told_apart(names) or range(1, len(matrix) + 1), SourceTable()
    if positions is not None:
        table = SourceTable.of(("longitude", "latitude"), ([*map(repr, x)] for x in positions.T.tolist()))
    units = {"duration": "seconds", "distance": str(reply.distance_unit)[:20]}
    roles = {"duration": "duration", weight: "cost"}
    note = f"{weight}s in {units[weight]} from {service}"
    note += " (or --weight distance)" if len(wanted) > 1 else ""
    columns = [Column(f"{w}s", "", role=roles.get(w, IGNORED), unit=units[w]) for w in reply.costs]
    reading = Reading("matrix", columns, f"{name}, item", range(1, len(ids) + 1), ids)
    reading = replace(reading, durations=durations, duration_unit="seconds")
    problem = Problem(text.source.stem, ids, matrix=matrix, display_points=positions, table=table)
    added = [key for key in value if not _OWN.match(key)] if isinstance(value, dict) else []
    problem = replace(problem, notes=(note, *notes), cost_unit=units[weight], reading=reading)
    return with_keys(problem, value, keys_beside(added, spec), None, name)


def _matrix(rows: Any, name: str) -> np.ndarray:
    check_size(len(rows), f"{name}: the number of sources", is_matrix=True)
    for row in rows:
        if len(row) != len(rows):
            raise refusal(name, f"it has {len(rows)} sources but {len(row)} destinations; {ASK_FOR_ALL}")
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise TypeError
    return np.nan_to_num(np.array(rows, np.float64), copy=False, nan=np.inf, posinf=np.inf)


def _checked_places(reply: Reply, matrix: np.ndarray, name: str) -> np.ndarray | None:
    """Check that the sources are the destinations, and return their positions if the reply has them."""
    ends, positions = [places for places in reply.ends if places], None
    if any(len(places) != len(matrix) for places in ends):
        raise refusal(name, f"it lists other places than the {len(matrix)} that it has costs for")
    if not ends:
        own, first = (np.nan_to_num(costs, posinf=0) for costs in (matrix.diagonal(), matrix[0]))
        differ = own > _SAME_PLACE_SHARE * first.mean()
    elif isinstance(ends[0][0], str):
        differ = np.array([a != b for a, b in zip(ends[0], ends[-1], strict=True)])
    else:
        positions, last = (np.array(places, np.float64)[:, [0, 1]] for places in (ends[0], ends[-1]))
        if not (np.abs([positions, last]) <= 360).all():
            raise ValueError
        differ = distances(Metric.HAVERSINE, positions[:, ::-1], last[:, ::-1]) > _SAME_PLACE_KM
    for place in np.flatnonzero(differ)[:1] + 1:
        raise refusal(name, f"source {place} is not destination {place}; {ASK_FOR_ALL}, in one order")
    gaps = np.isinf(matrix).sum(axis=0) + np.isinf(matrix).sum(axis=1)
    for place in np.flatnonzero(gaps >= max(2 * len(matrix) - 2, 4))[:1] + 1:
        raise refusal(name, f"no route leads to or from place {place}, as if it was not found")
    return positions
