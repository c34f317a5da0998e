"""Convert the ids that users type to city indexes. 4 and "4" are the same id."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain

from islands.errors import refusal, shown
from islands.problem.constraints import Edge
from islands.problem.validation import Id

_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")


class IdFinder:
    def __init__(self, ids: Sequence[Id]) -> None:
        self._ids = ids

    def find(self, id_: Id) -> int | None:
        text = str(id_)
        if isinstance(self._ids, range):
            number = _INTEGER.fullmatch(text.strip())
            return self._ids.index(int(number[0])) if number and int(number[0]) in self._ids else None
        if (index := self._exact.get(text)) is None:
            index = self._normal.get(text := _normal(text))
        return self._caseless.get(text.casefold()) if index is None else index

    def index(self, id_: Id, place: str) -> int:
        index = self.find(id_)
        if index is None:
            raise refusal(place, f"no city has the id {shown(id_)}; {self._hint(str(id_))}")
        return index

    def edge(self, ends: tuple[Id, Id] | str, place: str) -> Edge:
        """Return the indexes of an edge given as a pair or as "A,B".

        Ids may contain commas, so the text is split at the comma that leaves two known ids.
        """
        if not isinstance(ends, str):
            return self.index(ends[0], place), self.index(ends[1], place)
        cuts = [(ends[:i], ends[i + 1 :]) for i, letter in enumerate(ends) if letter == ","]
        known = [cut for cut in cuts if None not in map(self.find, cut)]
        if len(known) > 1:
            raise refusal(place, f"{shown(ends)} can be cut in two ways; give it as a pair [A, B] in YAML")
        if not known and len(cuts) != 1:
            raise refusal(place, f"expected two ids as A,B, not {shown(ends)}")
        return self.edge((known or cuts)[0], place)

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {str(id_): index for index, id_ in enumerate(self._ids)}

    @cached_property
    def _normal(self) -> dict[str, int]:
        return {_normal(text): index for text, index in self._exact.items()}

    @cached_property
    def _caseless(self) -> dict[str, int]:
        """Leave out the ids that only their case tells apart."""
        counts = Counter(keys := list(map(str.casefold, self._normal)))
        return {key: city for key, city in zip(keys, self._normal.values(), strict=True) if counts[key] == 1}

    def _hint(self, text: str) -> str:
        if isinstance(self._ids, range):
            return f"they run from {self._ids[0]} to {self._ids[-1]}"
        some = {str(id_).casefold(): id_ for id_ in self._ids[:5000]}
        if not text.isdecimal() and (close := difflib.get_close_matches(text[:200].casefold(), some, 1)):
            return f"did you mean {shown(some[close[0]])}?"
        return f"the first are {', '.join(map(shown, self._ids[:3]))}"


def told_apart(names: list[str], qualifiers: Iterable[list[str]] = ()) -> tuple[str, ...]:
    """Add to each repeated name the first qualifier that makes all distinct, or else its row's number.

    No repeat keeps the bare name, so that `--start Salem` cannot pick the wrong one unnoticed.
    """
    counts, ids = Counter(names), list(names)
    unclear = [row for row, name in enumerate(names) if counts[name] > 1 or not name]
    for cells in chain(qualifiers, [[str(row + 1) for row in range(len(names))]]) if unclear else ():
        for row in unclear:
            ids[row] = f"{names[row]} ({cells[row].strip()})".lstrip()
            while ids[row] in counts:
                ids[row] += "'"
        if all(cells[row].strip() for row in unclear) and len(set(ids)) == len(ids):
            break
    return tuple(ids)


def ids_in(cell: str, finder: IdFinder) -> list[str]:
    """Split a cell that lists none, one or several ids, perhaps as JSON does."""
    if finder.find(cell) is not None:
        return [cell]
    cell = cell[1:-1].replace('"', "") + "," if cell[:1] + cell[-1:] == "[]" else cell.strip("-– ")
    ids = [*filter(None, map(str.strip, re.split("[,;|]" if re.search("[,;|]", cell) else r"\s", cell)))]
    return ids if len(ids) < 2 or any(finder.find(id_) is not None for id_ in ids) else [cell]


def _normal(text: str) -> str:
    """Strip and normalise an id, since an é is one character on some systems and two on others."""
    return unicodedata.normalize("NFC", text.strip())
