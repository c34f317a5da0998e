"""Flow shops as researchers keep them: a line of jobs and machines, and below it nothing but times."""

from dataclasses import replace
from itertools import islice

from islands.errors import InputError
from islands.formats.spec import ProblemSpec
from islands.formats.tables.layout import Layout, is_counting, whole_numbers
from islands.formats.tables.table import Row

_LONGEST_SIZE_LINE = 5  # Taillard adds a seed and two bounds


def below_size_line(layout: Layout, spec: ProblemSpec) -> tuple[Layout, ProblemSpec] | None:
    """Return the times under a size line that fits them, and a spec that says what their rows are."""
    table, comments = layout.table, layout.comments
    rows = (row for row in table.rows() if not (comments and comments.holds(row)) and row.values)
    first = next(rows, Row(0, []))
    sizes = whole_numbers(first)
    if len(sizes) == 1:
        sizes += whole_numbers(next(rows, Row(0, [])))[:2]
        sizes = sizes if len(sizes) == 2 else []
    if spec.header is False or not 2 <= len(sizes) <= _LONGEST_SIZE_LINE:
        return None
    jobs, machines = sizes[:2]
    body = list(islice(rows, max(jobs, machines) + 1))
    shape = (len(body), *{row.width for row in body})
    if shape == (jobs, 2 * machines) and all(_numbers_the_machines(row, machines) for row in body):
        body, spec = (
            [Row(row.number, row.cells[1::2]) for row in body],
            spec.model_copy(update={"rows": "jobs"}),
        )
    elif shape not in ((jobs, machines), (machines, jobs)):
        return None
    elif first.width == body[0].width and spec.header is None:
        longest = max(max(whole_numbers(row), default=0) for row in body)
        if min(jobs, machines) < 2 or (len(sizes) > 2 and sizes[2] <= longest):  # a seed or a bound is larger
            return None
        options = "--header to skip it, or --no-header to keep it"
        raise InputError(
            f"{table.place(first.number)}: this row could be a size line or times; give {options}"
        )
    elif jobs == machines and spec.rows is None:
        cause = f"there are {jobs} jobs and {jobs} machines; give --rows jobs or --rows machines"
        raise InputError(f"{table.place(first.number)}: {cause}")
    by = spec.rows or ("jobs" if len(body) == jobs else "machines")
    times = Layout(replace(table, rows=body.__iter__), None, body[: len(table.sample)], comments=comments)
    return times, spec.model_copy(update={"rows": by, "id_column": "none", "header": False})


def _numbers_the_machines(row: Row, machines: int) -> bool:
    """Return whether each time follows its machine's number, as in OR-Library's files."""
    return is_counting([row.cell(column) for column in range(0, 2 * machines, 2)])
