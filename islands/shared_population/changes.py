"""The changes that an epoch made to some tours, in about two bytes for each city whose links changed.

A city's entry is its distance from the last entry's city, and then a byte that says where its two links are
among its candidate neighbours. A link to any other city follows in four bytes. Each block of the shared edge
table starts afresh, so that blocks can be read side by side.
"""

from dataclasses import dataclass

import numpy as np

from islands.compiled import Bytes, Cities, CityTable, Longs, Struct, inline_kernel, kernel
from islands.encoding.neighbours import Neighbours

MOST_BYTES_A_CITY = 10
_FAR = 255  # moves on by so many cities, with no entry
_ELSEWHERE = 15  # in place of a neighbour's rank, so there must be fewer neighbours than this


@dataclass(frozen=True)
class Changes:
    """For consecutive tours. Block b of the k-th begins at `starts[k] + offsets[k, b]` in `code`."""

    first: int  # tour
    code: Bytes
    starts: Longs
    offsets: CityTable


class Reader(Struct):
    """Goes through the entries of one block of one tour."""

    neighbours: Neighbours
    at: int = 0
    city: int = 0
    first_link: int = 0
    second_link: int = 0


def new_code(cities: int) -> Bytes:
    return np.empty(MOST_BYTES_A_CITY * cities, np.uint8)


@inline_kernel
def _rank(neighbours: Neighbours, city: int, link: int) -> int:
    for rank in range(neighbours.city.shape[1]):
        if neighbours.city[city, rank] == link:
            return rank
    return _ELSEWHERE


@kernel
def write_changes(
    neighbours: Neighbours, old: Cities, new: Cities, block_size: int, code: Bytes, offsets: Cities
) -> None:
    """Write how the links `new` differ from `old`. The last of `offsets` becomes the length of the code."""
    at, size = 0, len(new) // 2
    for block in range(len(offsets) - 1):
        offsets[block], last = at, block * block_size
        for city in range(last, min(last + block_size, size)):
            if (old[2 * city] == new[2 * city]) & (old[2 * city + 1] == new[2 * city + 1]):
                continue
            while city - last >= _FAR:
                code[at], at, last = _FAR, at + 1, last + _FAR
            code[at], ranks_at, last = city - last, at + 1, city
            code[ranks_at], at = 0, at + 2
            for side in range(2):
                link = new[2 * city + side]
                rank = _rank(neighbours, city, link)
                code[ranks_at] |= rank << (4 * side)
                if rank == _ELSEWHERE:
                    for byte in range(4):
                        code[at + byte] = link >> (8 * byte) & 255
                    at += 4
    offsets[len(offsets) - 1] = at


@inline_kernel
def _read_link(reader: Reader, code: Bytes, rank: int) -> int:
    if rank != _ELSEWHERE:
        return reader.neighbours.city[reader.city, rank]
    link = 0
    for byte in range(4):
        link |= int(code[reader.at + byte]) << (8 * byte)
    reader.at += 4
    return link


@inline_kernel
def read_entry(reader: Reader, code: Bytes) -> None:
    """Move on to the next city, and read its links."""
    while code[reader.at] == _FAR:
        reader.at, reader.city = reader.at + 1, reader.city + _FAR
    reader.city += code[reader.at]
    ranks = int(code[reader.at + 1])
    reader.at += 2
    reader.first_link = _read_link(reader, code, ranks & 15)
    reader.second_link = _read_link(reader, code, ranks >> 4)
