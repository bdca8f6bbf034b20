"""Claims a port for this server alone."""

import socket
import sys

from models.errors import InputError


def bound_sockets(host: str, port: int, advice: str) -> list[socket.socket]:
    """One for each of the host's addresses, not yet listening. Refuses a port that is in use."""
    sockets = []
    try:
        found = socket.getaddrinfo(
            None if host in ("", "*") else host.strip("[]"), port,
            type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE,
        )  # fmt: skip
        for family, address in dict.fromkeys((entry[0], entry[4]) for entry in found):
            one = socket.socket(family)
            sockets.append(one)
            # On Windows, SO_REUSEADDR would let two servers share the port.
            if sys.platform == "win32":
                one.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:
                one.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                one.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            one.bind(address)
    except (OSError, ValueError) as error:
        for one in sockets:
            one.close()
        reason = getattr(error, "strerror", None) or "no such address"
        raise InputError(f"Cannot listen on {host}, port {port} ({reason}); {advice}.") from None
    return sockets
