"""The limits on the size of inputs. Each is checked before the memory is allocated."""

from islands.errors import InputError

MAX_POINTS = 100_000_000  # in an array, a .npy file or a Parquet file
MAX_CITIES = 10_000_000  # in anything else
MAX_LISTED_CITIES = 1_000_000
"""A problem with more is very large. Its points and its tour are handled a band at a time."""

MAX_MATRIX_CITIES = 20_000
MAX_COLUMNS = MAX_MATRIX_CITIES + 100
MAX_LINE_CHARACTERS = 4 << 20  # in one line of a table
MAX_FILE_BYTES = 2 << 30  # but for .npy and Parquet
MAX_PIPE_BYTES = 768 << 20
MAX_JSON_BYTES = 512 << 20
MAX_WORKBOOK_CELLS = 30_000_000
MAX_XML_BYTES = 256 << 20
MAX_XML_TAG_BYTES = 8 << 20
MAX_XML_DEPTH = 200
MAX_ROADS = 10_000_000
MAX_STOPS_TIMES_ROADS = 10**11
"""The limit on the work of finding shortest ways, which is an hour or two at this size."""

MAX_UNZIPPED_BYTES = 1 << 30
MAX_SWELLING, SWELLING_ALLOWANCE = 100, 128 << 20
"""The limit on the compression ratio, and the unzipped size below which it does not apply.

A small file that unzips to a huge one is refused early. Tables of numbers shrink only about threefold.
"""

MAX_MAGNITUDE = 1e150
"""The limit on a coordinate's magnitude, so that its square does not overflow."""


def check_size(size: int, what: str, is_matrix: bool = False, most: int = MAX_CITIES) -> None:
    limit, kind = (MAX_MATRIX_CITIES, " in a matrix") if is_matrix else (most, "")
    if size < 1:
        raise InputError(f"{what} is {size}, but a problem needs at least one city")
    if size > limit:
        raise InputError(f"{what} is {size}, past the limit of {limit:,} cities{kind}")


def check_unzipped(name: str, unzipped: int, stored: int) -> None:
    limit = min(MAX_UNZIPPED_BYTES, max(SWELLING_ALLOWANCE, MAX_SWELLING * stored))
    if unzipped > limit:
        raise InputError(
            f"{name}: it unzips past the limit of {limit >> 20} MiB; if it is sound, unzip it first"
        )
