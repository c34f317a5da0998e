"""Load the problem that a `problem:` section names, by finding the file's format and calling its reader."""

from islands.errors import InputError, refusal
from islands.formats.costs import with_missing_roads
from islands.formats.options import with_options
from islands.formats.registry import DEFAULT_FORMAT, FORMATS, Traits
from islands.formats.source import Source
from islands.formats.spec import ProblemSpec
from islands.formats.text import Text
from islands.problem.limits import check_size
from islands.problem.problem import Problem
from islands.problem.user_objective import UserObjective

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_problem(spec: ProblemSpec, given: object = None) -> Problem:
    """Read the problem that `spec` names, unless a `Problem` or another object is given, and apply `spec`."""
    if given is not None:
        problem = _from_object(given, spec)
        try:
            return with_options(problem, spec, problem.name)
        except InputError as error:  # a warning may explain it
            error.args = ("; ".join([str(error), *problem.warnings]),)
            raise
    if spec.objective is not None:
        return with_options(_from_objective(spec.objective, spec), spec, "problem")
    if spec.file is None:
        raise InputError("problem: give a file, or an objective and its size")
    source = Source(spec.file)
    problem, format_ = _read(source, spec)
    if spec.instance not in (None, 1) and not format_.holds_several:
        raise refusal(source.name, f"there is no instance {spec.instance}, as the file holds one problem")
    return with_options(problem, spec, source.name)


def _from_object(given: object, spec: ProblemSpec) -> Problem:
    if isinstance(given, Problem):
        return with_missing_roads(given, spec, given.name) if given.network is None else given
    from islands.formats.objects import reader_for

    if (read := reader_for(given)) is None:
        kinds = "a file's path, a Problem, a NumPy array, a DataFrame, a NetworkX graph or a tsplib95 problem"
        hint = "; for a list, use Problem.from_points or Problem.from_matrix" * (type(given) in (list, tuple))
        raise InputError(f"problem: expected {kinds}, not {type(given).__name__}{hint}")
    return read(given, spec)


def _from_objective(reference: str, spec: ProblemSpec) -> Problem:
    if spec.file is not None or spec.size is None:
        raise InputError("problem: an objective needs a size, and no file")
    check_size(spec.size, "problem.size")
    objective = UserObjective(reference, spec.size)
    return Problem(reference.rpartition(":")[2], range(spec.size), objective=objective)


def _read(source: Source, spec: ProblemSpec) -> tuple[Problem, Traits]:
    if source.head.startswith(_OLD_EXCEL):
        raise refusal(source.name, "an old or password-protected workbook; save it as plain .xlsx or .csv")
    if source.is_parquet:
        from islands.formats.parquet import read_parquet

        return read_parquet(source, spec), DEFAULT_FORMAT
    if not ((is_array := source.is_array) or source.is_workbook):
        text = Text(source, spec.encoding)
        format_ = FORMATS[spec.format] if spec.format else _detected(text)
        return format_.load().read_text(text, spec), format_
    from islands.formats.tables.read import open_table  # TSPLIB files need not wait for its imports

    format_ = FORMATS[spec.format] if spec.format else DEFAULT_FORMAT
    read = getattr(format_.load(), "read_array" if is_array else "read_table", None)
    if read is None:
        raise refusal(source.name, f"--format {spec.format} does not fit this kind of file")
    return read(source, spec) if is_array else read(open_table(source, spec), spec, source.stem), format_


def _detected(text: Text) -> Traits:
    for format_ in FORMATS.values():
        if (detect := getattr(format_.load(), "detect", None)) and detect(text):
            return format_
    return DEFAULT_FORMAT
