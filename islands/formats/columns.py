"""Give columns the roles and units that the user states, and find them again by name or by role."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from islands.errors import refusal, shown
from islands.formats.spec import ProblemSpec
from islands.problem.reading import IGNORED, Column

SEARCHED = 200  # the cells of columns further right are carried along, but not looked into
_LONGEST_NAME = 60


def named_columns(
    headings: Sequence[str], packed: Iterable[str], spec: ProblemSpec, are_numbered: bool = False
) -> list[Column]:
    """Return the columns, as the user has stated them. Only those of the problem's table `are_numbered`."""
    counts, columns = Counter(headings), []
    for index, (heading, cells) in enumerate(zip(headings, packed, strict=True)):
        will_do = counts[heading] == 1 and 0 < len(heading) < _LONGEST_NAME and heading.isprintable()
        name = str(index + 1) if are_numbered and (heading.isdecimal() or not will_do) else heading
        columns.append(Column(name, heading, cells, index if are_numbered else -1))
    for stated, role in (*spec.roles.items(), *((each, IGNORED) for each in spec.ignore)):
        for column in called(columns, stated):
            column.role = role
    for stated, unit in spec.units.items():
        for column in called(columns, stated):
            column.unit = unit
    return columns


def called(columns: Sequence[Column], name: int | str) -> list[Column]:
    """Return the columns that an option means, by their heading with or without its unit, or by number."""
    text, folded = str(name).strip(), str(name).strip().casefold()
    if exact := [column for column in columns if text == column.name]:
        return exact
    return [c for c in columns if folded in ((own := c.heading.casefold()), own.partition(" (")[0], c.number)]


def the_column(columns: Sequence[Column], name: int | str, option: str, source: str) -> Column:
    if len(found := called(columns, name)) > 1:
        raise refusal(source, f"{len(found)} columns are headed {shown(name)}", f"{option} a number")
    if not found:
        known = ", ".join(map(str, columns[:12])) or "none"
        raise refusal(source, f"{option}: no column or key {shown(name)}; there are {known}")
    return found[0]


def having(columns: Iterable[Column], *roles: str) -> list[Column]:
    return [column for column in columns if column.role in roles]


def only(columns: Iterable[Column], role: str, source: str) -> Column | None:
    """Return the column that has this role, if any. Two are refused."""
    if len(found := having(columns, role)) > 1:
        cause = f"{found[0]} and {found[1]} could each be the {role}"
        raise refusal(source, cause, ignoring(*found[1:]), ignoring(found[0]))
    return found[0] if found else None


def mostly(test: Callable[[Any], object], cells: Sequence[Any]) -> bool:
    half = len(cells) // 2 + 1  # most columns are settled by their first half
    passed = sum(map(bool, map(test, cells[:half])))
    return passed == half or (passed > 0 and passed + sum(map(bool, map(test, cells[half:]))) >= half)


def as_role(column: Column, role: str) -> str:
    return f"--role {shlex.quote(f'{column.name}={role}')}"


def as_units(column: Column, *units: str) -> str:
    return " or ".join(f"--unit {shlex.quote(f'{column.name}={unit}')}" for unit in units)


def ignoring(*columns: Column) -> str:
    return " ".join(f"--ignore {shlex.quote(column.name)}" for column in columns[:12])


def listing(columns: Iterable[Column]) -> str:
    return f"--columns {shlex.quote(','.join(c.number if ',' in c.name else c.name for c in columns))}"
