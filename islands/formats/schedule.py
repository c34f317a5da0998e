"""A shop's full schedule as CSV."""

from numpy.typing import ArrayLike

from islands.formats.csv_text import csv_bytes
from islands.problem.problem import Problem
from islands.problem.schedule import Scheduler


def schedule_csv(problem: Problem, order: ArrayLike) -> bytes | None:
    """Return CSV with a row for each job at each stage, or `None` if the objective makes no schedule."""
    if not isinstance(problem.objective, Scheduler):
        return None
    operations, ids = problem.objective.schedule(order), problem.ids
    rows: list[tuple[object, ...]]
    if any(operation.job_type for operation in operations):
        rows = [("job", "type", "stage", "machine", "setup_start", "start", "end")]
        rows += [(ids[operation.job], *operation[1:]) for operation in operations]
    else:
        rows = [("job", "machine", "start", "end")]
        rows += [(ids[one.job], one.stage, one.start, one.end) for one in operations]
    return csv_bytes(rows)
