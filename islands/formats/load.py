"""From a `problem:` section to a problem: finds the file's format and calls its reader."""

import re

from islands.errors import InputError
from islands.formats.npy import MAGIC, read_npy
from islands.formats.options import with_options
from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.tables.delimited import delimited_table
from islands.formats.tables.read import open_table, problem_from_table
from islands.formats.tables.table import Table
from islands.formats.text import Text
from islands.formats.tsplib import read_tsplib
from islands.formats.tsplib_parts import looks_like_tsplib
from islands.problem.limits import MAX_JSON_BYTES, check_size
from islands.problem.problem import Problem

_TSPLIB_SUFFIXES = (".tsp", ".atsp", ".vrp", ".sop", ".hcp", ".tour")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_problem(spec: ProblemSpec, problem: Problem | None = None) -> Problem:
    """Reads the problem that `spec` names, unless one is given, and applies the options of `spec`."""
    if problem is not None:
        return with_options(problem, spec, problem.name)
    if spec.objective is not None:
        return with_options(_from_objective(spec.objective, spec), spec, "problem")
    if spec.file is None:
        raise InputError("problem: give a file, or an objective and its size")
    source = Source(spec.file)
    problem = _read(source, spec)
    if spec.instance not in (None, 1) and getattr(problem.objective, "kind", None) != "flowshop":
        raise InputError(
            f"{source.name}: there is no instance {spec.instance}, as the file holds one problem"
        )
    return with_options(problem, spec, source.name)


def _from_objective(reference: str, spec: ProblemSpec) -> Problem:
    from islands.objectives.python import PythonObjective

    if spec.file is not None or spec.size is None:
        raise InputError("problem: an objective needs a size, and no file")
    check_size(spec.size, "problem.size")
    objective = PythonObjective(reference, spec.size)
    return Problem(reference.rpartition(":")[2], range(spec.size), objective=objective)


def _read(source: Source, spec: ProblemSpec) -> Problem:
    if source.head.startswith(_OLD_EXCEL):
        raise InputError(
            f"{source.name}: an old or password-protected workbook; save it as plain .xlsx or .csv"
        )
    is_array = source.head.startswith(MAGIC)
    if (is_array and spec.format == "flowshop") or (
        (is_array or source.is_workbook) and spec.format in ("tsplib", "assembly-line")
    ):
        raise InputError(f"{source.name}: --format {spec.format} does not fit this kind of file")
    if is_array:
        return read_npy(source, spec)
    if source.is_workbook:
        return _read_table(open_table(source, spec), spec, source.stem)
    return _read_text(Text(source, spec.encoding), spec)


def _read_text(text: Text, spec: ProblemSpec) -> Problem:
    source, format_ = text.source, spec.format or _detected(text)
    if format_ == "tsplib":
        return read_tsplib(text, spec)
    if format_ == "assembly-line":
        from islands.formats.assembly_line import read_assembly_line

        return read_assembly_line(text.read(MAX_JSON_BYTES), text.name)
    if format_ == "flowshop":
        from islands.formats.flowshop import is_taillard, read_flowshop

        if is_taillard(text.head):
            return read_flowshop(text.read(MAX_JSON_BYTES), text.name, spec.instance)
    elif re.match(r"\s*(\{|\[\s*[\[{\]])", text.head):
        from islands.formats.geojson import read_json_problem

        return read_json_problem(text, spec)
    return _read_table(delimited_table(text, spec.separator), spec, source.stem)


def _detected(text: Text) -> str | None:
    """By content before name. Tables and JSON are told apart later."""
    has_keywords = re.search(r"(?im)^\s*(TYPE|DIMENSION)\s*:", text.head)
    if looks_like_tsplib(text) or (has_keywords and text.source.suffix in _TSPLIB_SUFFIXES):
        return "tsplib"
    if re.search(r"(?im)^\W*number\s+of\s+jobs\W+number\s+of\s+machines", text.head[:10_000]):
        return "flowshop"
    if text.source.suffix in (".yaml", ".yml") or re.search(r"(?m)^stages\s*:", text.head):
        return "assembly-line"
    return None


def _read_table(table: Table, spec: ProblemSpec, name: str) -> Problem:
    if spec.format == "flowshop":
        from islands.formats.flowshop import read_flowshop_table

        return read_flowshop_table(table, spec, name)
    return problem_from_table(table, spec, name)
