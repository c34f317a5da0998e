"""The largest inputs that are accepted. All are checked before the memory for them is taken."""

from islands.errors import InputError

MAX_CITIES = 10_000_000
MAX_MATRIX_CITIES = 20_000
MAX_FILE_BYTES = 2 * 1024**3
"""Also holds after unzipping."""

MAX_MAGNITUDE = 1e150
"""Of a coordinate, so that its square is still a number."""


def check_size(size: int, what: str, is_matrix: bool = False) -> None:
    limit, kind = (MAX_MATRIX_CITIES, " in a matrix") if is_matrix else (MAX_CITIES, "")
    if size < 1:
        raise InputError(f"{what} is {size}, but a problem needs at least one city")
    if size > limit:
        raise InputError(f"{what} is {size}, past the limit of {limit:,} cities{kind}")
