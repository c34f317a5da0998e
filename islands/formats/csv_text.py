"""CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_SIGNED_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", re.ASCII)


def as_text(cell: str) -> str:
    """Put an apostrophe in front of a cell that a spreadsheet would otherwise run as a formula."""
    is_formula = cell.lstrip(" \n").startswith(_FORMULA_STARTS) and not _SIGNED_NUMBER.fullmatch(cell)
    return "'" + cell if is_formula else cell


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Encode rows as CSV in UTF-8. The byte-order mark that Excel needs is added only for non-ASCII text."""
    out = io.StringIO()
    csv.writer(out).writerows([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
