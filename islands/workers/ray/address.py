"""The address of a cluster."""

import socket

from islands.errors import InputError, RunError
from islands.params.ray import PORT_SECONDS

CLIENT = "ray://"
_CLIENT_PORT = 10001  # Ray's default


def check_reachable(address: str) -> None:
    """Fail quickly on a wrong address, which Ray itself would try for many minutes."""
    place = address.removeprefix(CLIENT)
    if place != address and ":" not in place.rpartition("]")[2]:
        place += f":{_CLIENT_PORT}"
    host, _, port = place.rpartition(":")
    if address.startswith(("http://", "https://")):
        raise InputError(
            f"runtime.address: {address} is a dashboard's; give the head's HOST:PORT, "
            f"or send the command there with `ray job submit --address {address} -- islands ...`"
        )
    if not host or "://" in place or not (port.isdecimal() and int(port) < 65536):
        raise InputError(
            f"runtime.address or RAY_ADDRESS: expected the head's HOST:PORT, ray://HOST:PORT or auto, "
            f"not {address!r}"
        )
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=PORT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(f"cannot reach a Ray cluster at {address}: {cause}") from None
