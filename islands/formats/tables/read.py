"""Open a file as a table, and read points or a matrix from a table."""

from os import PathLike

from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.tables.delimited import delimited_table
from islands.formats.tables.layout import find_layout
from islands.formats.tables.matrix import read_matrix
from islands.formats.tables.matrix_frame import find_frame, is_matrix
from islands.formats.tables.points import read_points
from islands.formats.tables.table import Table
from islands.formats.text import Text
from islands.problem.problem import Problem


def open_table(file: str | PathLike[str] | Source, spec: ProblemSpec | None = None) -> Table:
    source, spec = file if isinstance(file, Source) else Source(file), spec or ProblemSpec.model_construct()
    if source.is_workbook:
        from islands.formats.tables.workbook import workbook_table

        return workbook_table(source, spec.sheet)
    return delimited_table(Text(source, spec.encoding), spec.separator)


def problem_from_table(table: Table, spec: ProblemSpec, name: str) -> Problem:
    layout = find_layout(table, spec)
    asks_for_points = spec.format == "points" or spec.columns or spec.id_column is not None
    if spec.format == "matrix" or not asks_for_points:
        frame = find_frame(layout, spec)
        if spec.format == "matrix" or (not (spec.metric and frame.width <= 4) and is_matrix(frame)):
            return read_matrix(frame, spec, name)
    return read_points(layout, spec, name)
