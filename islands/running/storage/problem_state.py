"""A problem's fields as JSON values and plain arrays, for checkpoints."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.problem.constraints import Constraints
from islands.problem.metrics import Metric
from islands.problem.network import Network
from islands.problem.problem import Problem
from islands.problem.reading import SourceTable
from islands.problem.roads import Roads
from islands.problem.sequences import State
from islands.problem.time_windows import TimeWindows
from islands.problem.times import Notation
from islands.problem.validation import Id

FORMAT = 1
_ARRAYS = ("points", "matrix", "display_points")
_TIMES = ("earliest", "latest", "service")
_OBJECTIVE, _NETWORK, INITIAL_TOUR = "objective_", "network_", "initial_tour"


def problem_state(problem: Problem) -> State:
    """Return all of the problem but a Python objective's code."""
    fields = vars(problem)
    rules, ids, table = fields["constraints"], fields["ids"], fields["table"]
    values = {
        "format": FORMAT,
        "name": fields["name"],
        "metric": fields["metric"] and fields["metric"].value,
        "optimum": fields["optimum"],
        "notes": list(fields["notes"]),
        "open": rules.open,
        "start": rules.start,
        "end": rules.end,
    }
    arrays = {name: np.asarray(fields[name]) for name in _ARRAYS if fields[name] is not None}
    arrays |= {f"{INITIAL_TOUR}_{k}": np.asarray(tour) for k, tour in enumerate(fields["initial_tours"])}
    arrays["fixed"] = np.array(rules.fixed, np.int32).reshape(-1, 2)
    arrays["forbidden"] = np.array(rules.forbidden, np.int32).reshape(-1, 2)
    if rules.before:
        arrays["before"] = np.array(rules.before, np.int32)
    if (windows := fields["windows"]) is not None:
        values["windows"] = {"notation": asdict(windows.notation), "speed": windows.speed}
        arrays |= {name: getattr(windows, name) for name in _TIMES} | {"pace": np.array([windows.pace])}
        arrays |= {} if windows.travel is None else {"travel": windows.travel}
    if fields["cost_unit"]:
        values["cost_unit"] = fields["cost_unit"]
    if fields["outputs"]:
        values["outputs"] = list(fields["outputs"])
    _store_ids(ids, "", (values, arrays))
    if fields["warnings"]:
        values["warnings"] = list(fields["warnings"])
    if (network := fields["network"]) is not None:
        _store_ids(network.ids, _NETWORK, (values, arrays))
        parts = network.roads._asdict() | {"stops": network.stops}
        arrays |= {_NETWORK + name: array for name, array in parts.items()}
    if table is not None:
        values["header"] = list(table.header)
        arrays |= {f"column_{i}": _bytes(column) for i, column in enumerate(table.packed_columns)}
    if fields["objective"] is not None:
        values["objective"], own = fields["objective"].to_state()
        arrays |= {_OBJECTIVE + name: array for name, array in own.items()}
    return values, arrays


def problem_from_state(state: State, function: Any = None) -> Problem:
    """`function` is the Python objective, if the caller has passed it again."""
    values, arrays = state
    if values["format"] > FORMAT:
        raise InputError(f"the problem is stored in format {values['format']}; upgrade islands to read it")
    edges = [arrays[name].tolist() if name in arrays else () for name in ("fixed", "forbidden", "before")]
    fields: dict[str, Any] = {name: arrays.get(name) for name in _ARRAYS}
    fields |= {
        "name": values["name"],
        "metric": values["metric"] and Metric(values["metric"]),
        "optimum": values["optimum"],
        "notes": tuple(values["notes"]),
        "constraints": Constraints(values["open"], values["start"], values["end"], *edges),
        "initial_tours": tuple(array for name, array in arrays.items() if name.startswith(INITIAL_TOUR)),
        "ids": _stored_ids("", state),
        "warnings": tuple(values.get("warnings", ())),
        "cost_unit": values.get("cost_unit", ""),
        "outputs": tuple(values.get("outputs", ())),
    }
    if windows := values.get("windows"):
        notation, pace = Notation(**windows["notation"]), float(arrays["pace"][0])
        earliest, latest, service = (arrays[name] for name in _TIMES)
        fields["windows"] = TimeWindows(
            earliest, latest, service, notation, pace, windows["speed"], travel=arrays.get("travel")
        )
    if _NETWORK + "stops" in arrays:
        roads = Roads(*(arrays[_NETWORK + name] for name in Roads._fields))
        fields["network"] = Network(_stored_ids(_NETWORK, state), roads, arrays[_NETWORK + "stops"])
    if "header" in values:
        columns = (_text(arrays[f"column_{i}"]) for i in range(len(values["header"])))
        fields["table"] = SourceTable(tuple(values["header"]), tuple(columns))
    if "objective" in values:
        from islands.objectives.registry import objective_from_state

        own = {key.removeprefix(_OBJECTIVE): a for key, a in arrays.items() if key.startswith(_OBJECTIVE)}
        given = {} if function is None else {"reference": function}
        fields["objective"] = objective_from_state(values["objective"] | given, own)
    return Problem(**fields)


def _store_ids(ids: Sequence[Id], prefix: str, state: State) -> None:
    values, arrays = state
    if isinstance(ids, range):
        values[prefix + "id_range"] = [ids.start, ids.stop, ids.step]
    else:
        arrays[prefix + "ids"] = _bytes(json.dumps(list(ids)))


def _stored_ids(prefix: str, state: State) -> Sequence[Id]:
    values, arrays = state
    if prefix + "ids" not in arrays:
        return range(*values[prefix + "id_range"])
    ids = json.loads(_text(arrays[prefix + "ids"]))
    return tuple(tuple(id_) if isinstance(id_, list) else id_ for id_ in ids)


def _bytes(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)


def _text(array: np.ndarray) -> str:
    return array.tobytes().decode(errors="surrogatepass")
