"""An experiment's summary as plain text that fits the width of a terminal."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from rich.cells import cell_len

from islands.errors import one_line
from islands.reporting.tables import METHOD, Table, all_tables

_GAP = "  "
_LONGEST_NAME = 0.35  # of the width; longer names give way to numbers, with a key


def plain_text(summary: Mapping[str, Any], width: int) -> str:
    names = summary["variants"]
    are_long = any(cell_len(one_line(name)) > _LONGEST_NAME * width for name in names)
    labels = {name: f"#{number}" for number, name in enumerate(names, 1)} if are_long else {}
    parts = [_table_text(table, labels, width) for table in all_tables(summary)]
    return "\n\n".join([*parts, *(wrapped(note, width) for note in [METHOD, *summary["notes"]])])


def wrapped(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)


def _table_text(table: Table, labels: Mapping[str, str], width: int) -> str:
    """`labels` stand for the variants' names. They are the same in every table, whatever its order."""
    headings, *body = table.texts
    shown = {name for name, *_ in body}
    lines = [wrapped(f"{labels[name]} is {one_line(name)}", width, _GAP) for name in labels if name in shown]
    rows = [headings, *([*map(one_line, (labels.get(name, name), *cells))] for name, *cells in body)]
    columns = [
        _padded(cells, is_text)
        for cells, is_text in zip(zip(*rows, strict=True), table.text_columns, strict=True)
    ]
    blocks = (
        "\n".join(_GAP.join(row).rstrip() for row in zip(*block, strict=True))
        for block in _blocks(columns, width)
    )
    title = f"{table.title}: {table.caption}"
    verdicts = (wrapped(line, width, _GAP) for line in table.verdicts)
    return "\n".join([wrapped(title, width), *lines, "\n\n".join(blocks), *verdicts])


def _padded(cells: tuple[str, ...], is_text: bool) -> list[str]:
    widest = max(map(cell_len, cells))
    spaces = [" " * (widest - cell_len(cell)) for cell in cells]
    return [cell + pad if is_text else pad + cell for cell, pad in zip(cells, spaces, strict=True)]


def _blocks(columns: list[list[str]], width: int) -> Iterator[list[list[str]]]:
    """Split a table that is too wide into several, which each repeat its first column."""
    block = columns[:2]
    for column in columns[2:]:
        if cell_len(_GAP.join(each[0] for each in (*block, column))) > width:
            yield block
            block = columns[:1]
        block.append(column)
    yield block
