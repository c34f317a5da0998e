"""Give each row of a table of places an id of its own."""

from collections import Counter
from collections.abc import Sequence

from islands.errors import InputError
from islands.formats.numerals import is_error
from islands.formats.tables.columns import Columns
from islands.formats.tables.headings import exactly
from islands.formats.tables.layout import Layout
from islands.formats.tables.packing import PackedRows
from islands.formats.text import shown
from islands.problem.doubts import by_row
from islands.problem.validation import Id

_QUALIFIERS_TRIED = 10  # columns; each costs a pass over the rows


def place_ids(
    rows: PackedRows, layout: Layout, columns: Columns
) -> tuple[Sequence[Id], tuple[str, ...], tuple[str, ...]]:
    """Return the ids, with notes and warnings."""
    size = len(rows.numbers)
    notes: tuple[str, ...] = ()
    for column in columns.labels if columns.id is None else [columns.id]:
        names = list(map(str.strip, rows.cells(column))) if column < len(rows.columns) else [""] * size
        heading = layout.called(column)
        if all(names) and len(set(names)) == size:
            return tuple(names), (f"ids from column {heading}",), _error_values(names, rows, column)
        if columns.id is None or not any(names):
            notes = notes or (f"rows numbered from 1, as column {heading} has repeats or gaps",)
        elif exactly("id", [layout.heading(column)]):
            hint = "choose another with --id-column, or number the rows with --id-column none"
            raise InputError(f"{_first_bad_id(names, rows)} in column {heading}; {hint}")
        else:
            others = [c for c in layout.searched_columns if c != column and c not in layout.numeric_columns]
            others = [c for c in others if c < len(rows.columns) and c not in columns.coordinates.used]
            ids = told_apart(names, [rows.cells(other) for other in others[:_QUALIFIERS_TRIED]])
            example = shown(next(id_ for id_, name in zip(ids, names, strict=True) if id_ != name))
            note = f"ids from column {heading}, with repeats and gaps filled in as in {example}"
            return ids, (note,), _error_values(names, rows, column)
    return range(1, size + 1), notes, ()


def told_apart(names: list[str], qualifiers: Sequence[list[str]] = ()) -> tuple[str, ...]:
    """Add to each repeated name the first qualifier that makes all distinct, or else its row's number.

    No repeat keeps the bare name, so that `--start Salem` cannot pick the wrong one unnoticed.
    """
    counts = Counter(names)
    unclear = [row for row, name in enumerate(names) if counts[name] > 1 or not name]
    for qualifier in qualifiers:
        ids = list(names)
        for row in unclear:
            ids[row] = f"{names[row]} ({qualifier[row].strip()})".lstrip()
        if all(qualifier[row].strip() for row in unclear) and len(set(ids)) == len(ids):
            return tuple(ids)
    ids = list(names)
    for row in unclear:
        ids[row] = f"{names[row]} ({row + 1})".lstrip()
        while ids[row] in counts:
            ids[row] += "'"
    return tuple(ids)


def _error_values(names: list[str], rows: PackedRows, column: int) -> tuple[str, ...]:
    if "#" not in rows.columns[column]:
        return ()
    failed = [row for row, name in enumerate(names) if is_error(name)]
    return by_row(failed, lambda row: f"{rows.place(row)}: the name {shown(names[row])} is an error value")


def _first_bad_id(ids: Sequence[str], rows: PackedRows) -> str:
    seen = set()
    for index, id_ in enumerate(ids):
        if id_ in seen:
            return f"{rows.place(index)}: the id {shown(id_)} is used twice"
        if id_:
            seen.add(id_)
    return f"{rows.place(ids.index(''))}: there is no id"
