"""Ports that are reached over a network, and what their URLs mean."""

from urllib.parse import urlsplit

from ...errors import InputError

MODBUS_TCP = "tcp"
"""The scheme of a port that speaks Modbus TCP. pyserial knows the other two."""
RFC_2217 = "rfc2217"
NETWORK_SCHEMES = (MODBUS_TCP, RFC_2217, "socket")

MODBUS_TCP_PORT = 502


def scheme_of(port: str | None) -> str:
    """Return what comes before `://`, which is nothing for a device's name."""
    scheme, mark, _ = (port or "").partition("://")
    return scheme.lower() if mark else ""


def address_of(url: str) -> str:
    """Return a network port's `host:number`, the same however it is spelled."""
    scheme = scheme_of(url)
    usual = MODBUS_TCP_PORT if scheme == MODBUS_TCP else None
    try:
        parts = urlsplit(url)
        host, number = parts.hostname, usual if parts.port is None else parts.port
    except ValueError:
        host = number = None
    if not host or not number:
        example = f"{scheme}://192.168.1.20:{usual or 4001}"
        raise InputError(f'"{url}" is not a host and a port number. Write it like "{example}".')
    return f"[{host}]:{number}" if ":" in host else f"{host}:{number}"
