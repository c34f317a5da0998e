"""Problems from the objects of other libraries, none of which is imported unless the caller has."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from islands.errors import refusal, shown
from islands.formats import tsplib
from islands.formats.columns import named_columns
from islands.formats.costs import finished_matrix
from islands.formats.headings import is_summary
from islands.formats.npy import check_array, problem_from_array
from islands.formats.records import cell, keys_of
from islands.formats.road_list import going_back, problem_from_roads
from islands.formats.source import Source
from islands.formats.spec import OF_TABLES, ProblemSpec
from islands.formats.tables.read import problem_from_table
from islands.formats.tables.table import Row, Table
from islands.formats.text import Text
from islands.problem.description import counted
from islands.problem.limits import MAX_COLUMNS, MAX_ROADS, check_size
from islands.problem.problem import Problem
from islands.problem.reading import Reading, SourceTable, pack
from islands.problem.roads import Roads, joined
from islands.problem.validation import Id, checked_ids, columns_by_label, plain_id

_FRAME = "DataFrame"
CELLS_AT_A_TIME = 200_000


def reader_for(value: object) -> Callable[[Any, ProblemSpec], Problem] | None:
    kinds = {"numpy.ndarray": _array, "pandas.DataFrame": _frame, "networkx.Graph": _graph}
    for name, reader in (kinds | {"tsplib95.models.Problem": _tsplib95}).items():
        if isinstance(value, getattr(sys.modules.get(name.rpartition(".")[0]), name.rpartition(".")[2], ())):
            return reader
    return None


def _array(array: np.ndarray, spec: ProblemSpec) -> Problem:
    if is_timed := array.dtype.kind == "m":
        array = np.where(np.isnat(array), np.inf, array / np.timedelta64(1, "m"))
        spec = spec.model_copy(update={"format": spec.format or "matrix"})
    check_array(array.shape, array.dtype, spec, "array")
    values = np.array(np.ma.filled(array.astype(np.float64), np.inf), order="C")
    return replace(problem_from_array(values, spec, "array", "array"), cost_unit="minutes" * is_timed)


def _tsplib95(problem: Any, spec: ProblemSpec) -> Problem:
    if getattr(problem, "special", None) is not None:
        raise refusal("tsplib95 problem", "its distance function is not read; pass a matrix of its costs")
    return tsplib.read_text(Text(Source("tsplib95 problem", problem.render().encode(errors="replace"))), spec)


def _frame(frame: Any, spec: ProblemSpec) -> Problem:
    check_size(len(frame), f"{_FRAME}: the number of rows")
    if not 0 < frame.shape[1] <= MAX_COLUMNS:
        raise refusal(_FRAME, f"it has no columns, or more than the limit of {MAX_COLUMNS:,}")
    has_headings, labels = list(frame.columns) != list(range(frame.shape[1])), list(frame.index)
    columns = columns_by_label(frame) if spec.format in (None, "matrix") and not spec.columns else None
    if not columns or not (has_headings or len(frame) > 3 or spec.format):  # three of three may be points
        return _table(frame, spec, has_headings)
    check_size(len(labels), f"{_FRAME}: the number of rows", is_matrix=True)
    frame = frame.iloc[:, columns]
    if is_summary(str(labels[-1])) or not all(dtype.kind in "iuf" for dtype in frame.dtypes):
        frame, label_of = (
            frame.set_axis(labels, axis=1),
            {cell_text(label).strip(): label for label in labels},
        )
        problem = _table(frame.rename_axis(index="from"), spec.model_copy(update={"format": "matrix"}), True)
        ids = checked_ids([label_of[str(id_)] for id_ in problem.ids], problem.size)  # with their own types
        return replace(problem, ids=ids, reading=problem.reading and replace(problem.reading, ids=ids))
    spec.refuse(_FRAME, "a matrix", *OF_TABLES)
    has_blanks = not np.isinf(matrix := np.array(frame.to_numpy(float, na_value=np.nan), order="C")).any()
    matrix[np.isnan(matrix)] = np.inf
    matrix, notes = finished_matrix(
        matrix, spec, lambda a, b: f"{_FRAME}, from {labels[a]} to {labels[b]}", has_blanks
    )
    return Problem(_FRAME, checked_ids(labels, len(labels)), matrix=matrix, table=SourceTable(), notes=notes)


def _table(frame: Any, spec: ProblemSpec, has_headings: bool) -> Problem:
    index, headings = frame.index, list(frame.columns)
    # Whole numbers are most often left from filtering, unless they label a matrix.
    is_square = has_headings and frame.shape[0] == frame.shape[1] and list(index) != list(range(len(index)))
    if any(index.names) or index.dtype.kind not in "iu" or (is_square and index.isin(frame.columns).any()):
        headings = [*(name or "" for name in index.names), *headings]
        frame = frame.rename_axis(index=[object() for _ in index.names]).reset_index()
    # `read_csv` has these names for headings that were empty.
    header = Row(-1, ["" if str(name).startswith("Unnamed: ") else cell_text(name) for name in headings])

    def rows() -> Iterator[Row]:
        yield from [header] if has_headings and header.width else []
        for first in range(0, len(frame), step := CELLS_AT_A_TIME // frame.shape[1]):
            part = frame.iloc[first : first + step]
            values = enumerate(part.astype(object).where(part.notna(), None).to_numpy().tolist(), first)
            yield from (row for n, cells in values if (row := Row(n, list(map(cell_text, cells)))).width)

    if has_headings and header.values and spec.header is None and {*map(type, headings)} != {str}:
        spec = spec.model_copy(update={"header": True})
    return problem_from_table(Table(_FRAME, rows, "row"), spec, _FRAME)


def cell_text(value: Any) -> str:
    value = timedelta(seconds=value.total_seconds()) if isinstance(value, timedelta) else value
    return cell(value if value is None or type(value) in (int, float) else str(value))


def _graph(graph: Any, spec: ProblemSpec) -> Problem:
    weight, index = spec.weight or "weight", {node: number for number, node in enumerate(graph)}
    spec.refuse("graph", "a graph", "columns", "id_column", "rows", *["format"] * (spec.format != "edges"))
    if graph.number_of_edges() > MAX_ROADS:
        raise refusal("graph", f"it has more than the limit of {MAX_ROADS:,} edges")
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    is_unweighted = spec.weight is None and not any(attributes for _, _, attributes in edges)

    def place(edge: int) -> str:
        return "graph, edge {} to {}".format(*map(shown, edges[edge % len(edges)][:2]))

    for edge, (_, _, own) in enumerate(() if is_unweighted else edges):
        if weight not in own:
            others = ", ".join(map(shown, list(own)[:8])) or "none"
            cause = f"it has no {shown(weight)}; name its cost with weight= (it has {others})"
            raise refusal(place(edge), cause)
        if not isinstance(own[weight], int | float | Real):
            raise refusal(place(edge), f"its {shown(weight)} is {shown(own[weight])}, not a number")
        if own.get("oneway") is True and not graph.is_directed() and spec.one_way is not False:
            raise refusal(place(edge), "it is oneway, in an undirected graph", "a DiGraph", "one_way=False")
    tails, heads = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    roads = Roads(tails, heads, np.array([own.get(weight, 1) for _, _, own in edges], np.float64))
    goes_back = going_back(roads, len(index), spec.one_way is not False, "graph") | (not graph.is_directed())
    checked_ids(ids := tuple(map(_id, index)), len(index))
    if spec.missing is None and roads.costs.min(initial=0) >= 0:  # a graph leaves out what is no road
        spec = spec.model_copy(update={"missing": "none"})
    problem = problem_from_roads("graph", ids, joined(roads, roads.chosen(goes_back).turned()), spec, place)
    keys = keys_of(nodes := [attributes for _, attributes in graph.nodes(data=True)], "graph")
    cells = (pack(cell_text(node.get(key)) for node in nodes) for key in keys)
    columns = named_columns([*map(str, keys)], cells, spec)
    reading = Reading("graph", columns, "graph, node", range(len(ids)), ids) if keys else None
    notes = (counted(len(edges), "edge") + (" of cost 1" if is_unweighted else ""),)
    return replace(problem, name=str(graph.name or "graph"), notes=notes, reading=reading)


def _id(node: Any) -> Id:
    """Keep a node as it is if JSON can store it, and otherwise take its text."""
    is_plain = isinstance(node, tuple) and all(isinstance(part, int | str | np.integer) for part in node)
    return tuple(map(plain_id, node)) if is_plain else plain_id(node)
