"""A pandas DataFrame of places, of costs, of roads or of a flow shop's times."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from islands.errors import InputError
from islands.formats.costs import check_no_triangle_of_zeros, finished_matrix
from islands.formats.records import cell
from islands.formats.spec import ProblemSpec
from islands.formats.tables.headings import is_summary
from islands.formats.tables.read import problem_from_table
from islands.formats.tables.table import Row, Table
from islands.formats.text import shown
from islands.problem.limits import MAX_COLUMNS, check_size
from islands.problem.problem import Problem
from islands.problem.source_table import SourceTable
from islands.problem.validation import checked_ids, columns_by_label

_NAME = "DataFrame"
_CELLS_AT_A_TIME = 200_000


def read_frame(frame: Any, spec: ProblemSpec) -> Problem:
    check_size(len(frame), f"{_NAME}: the number of rows")
    if not 0 < frame.shape[1] <= MAX_COLUMNS:
        raise InputError(f"{_NAME}: it has no columns, or more than the limit of {MAX_COLUMNS:,}")
    has_headings = list(frame.columns) != list(range(frame.shape[1]))
    columns = columns_by_label(frame) if spec.format in (None, "matrix") and not spec.columns else None
    # Unlabelled, three rows of three numbers may as well be points.
    if columns and (has_headings or len(frame) > 3 or spec.format):
        return _matrix(frame.iloc[:, columns], spec)
    return _table(frame, spec, has_headings)


def _matrix(frame: Any, spec: ProblemSpec) -> Problem:
    """Read a frame whose columns are in the order of its rows. Its labels keep their type as ids."""
    labels = list(frame.index)
    check_size(len(labels), f"{_NAME}: the number of rows", is_matrix=True)
    if all(dtype.kind in "iuf" for dtype in frame.dtypes) and not _needs_a_look(frame):
        matrix = np.array(frame.to_numpy(np.float64, na_value=np.nan), order="C")
        has_blanks = not np.isinf(matrix).any()
        matrix[np.isnan(matrix)] = np.inf
        check_no_triangle_of_zeros(matrix, spec, _NAME)
        matrix, notes, warnings = finished_matrix(
            matrix, spec, lambda a, b: f"{_NAME}, from {shown(labels[a])} to {shown(labels[b])}", has_blanks
        )
        ids = checked_ids(labels, len(labels))
        return Problem(_NAME, ids, matrix=matrix, table=SourceTable((), ()), notes=notes, warnings=warnings)
    frame = frame.set_axis(labels, axis=1).rename_axis(index="from")
    problem = _table(frame, spec.model_copy(update={"format": "matrix"}), has_headings=True)
    label_of = {_text(label).strip(): label for label in labels}
    return replace(problem, ids=checked_ids([label_of[str(id_)] for id_ in problem.ids], problem.size))


def _needs_a_look(frame: Any) -> bool:
    """Return whether the frame has what only the table reader knows: margins, or -1 on its diagonal."""
    return is_summary(str(frame.index[-1])) or str(frame.iat[0, 0]) in ("-1", "-1.0")


def _table(frame: Any, spec: ProblemSpec, has_headings: bool) -> Problem:
    index = frame.index
    # Whole numbers are most often left from filtering, unless they label a matrix.
    is_square = has_headings and frame.shape[0] == frame.shape[1] and list(index) != list(range(len(index)))
    if any(index.names) or index.dtype.kind not in "iu" or (is_square and index.isin(frame.columns).any()):
        names = [name or "" for name in index.names]
        frame = frame.rename_axis(index=[object() for _ in names]).reset_index()
        headings = [*names, *frame.columns[len(names) :]] if has_headings else []
    else:
        headings = list(frame.columns) if has_headings else []
    # `read_csv` has these names for headings that were empty.
    header = Row(-1, ["" if str(name).startswith("Unnamed: ") else _text(name) for name in headings])

    def rows() -> Iterator[Row]:
        yield from [header] if header.width else []
        step = _CELLS_AT_A_TIME // frame.shape[1]
        for first in range(0, len(frame), step):
            part = frame.iloc[first : first + step]
            values = part.astype(object).where(part.notna(), None).to_numpy().tolist()
            yield from (
                row for n, cells in enumerate(values, first) if (row := Row(n, list(map(_text, cells)))).width
            )

    if header.values and spec.header is None and any(not isinstance(name, str) for name in headings):
        spec = spec.model_copy(update={"header": True})
    return problem_from_table(_FrameTable(_NAME, rows, "row", has_comments=False), spec, _NAME)


class _FrameTable(Table):
    def place(self, number: int, column: int | None = None) -> str:
        return f"{self.name}, headings" if number < 0 else super().place(number, column)


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return str(timedelta(seconds=value.total_seconds()))
    return cell(value if value is None or type(value) in (int, float) else str(value))
