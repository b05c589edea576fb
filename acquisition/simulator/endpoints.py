"""The far end of a simulated cable: a pseudo-terminal, or a loopback socket where there is none."""

import os
import select
import socket
from contextlib import suppress
from pathlib import Path

from ...config.operating_system import open_pseudo_terminal, terminal_speed_is
from ..instruments.driver import SIMULATOR_TAG

_CHUNK = 4096


class Socket:
    """A TCP port on the loopback address, for one client at a time."""

    def __init__(self, scheme: str = "socket") -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self.port = f"{scheme}://127.0.0.1:{self._listener.getsockname()[1]}/{SIMULATOR_TAG}"

    def receive(self, seconds: float) -> bytes:
        """Return the bytes that come within so long, if any."""
        if not select.select([self._client or self._listener], [], [], seconds)[0]:
            return b""
        if self._client is None:
            self._client = self._listener.accept()[0]
            self._client.setblocking(False)
            return b""
        with suppress(OSError):
            if data := self._client.recv(_CHUNK):
                return data
        self.unplug()
        return b""

    def send(self, data: bytes) -> None:
        """Send what fits, as a device does whether or not anyone listens."""
        if self._client:
            with suppress(OSError):
                self._client.send(data)

    def runs_at(self, baudrate: int) -> bool:
        return True

    def plug_in(self) -> None:
        """The next client is accepted when it calls."""

    def unplug(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def close(self) -> None:
        self.unplug()
        self._listener.close()


class PseudoTerminal:
    """A pseudo-terminal behind a link, which keeps its name when the terminal is replaced."""

    def __init__(self, link: Path) -> None:
        self.port = str(link)
        self._ends: tuple[int, ...] = ()
        self.plug_in()

    def receive(self, seconds: float) -> bytes:
        ready = select.select(self._ends[:1], [], [], seconds)[0]
        return os.read(self._ends[0], _CHUNK) if ready else b""

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._ends[0], data)

    def runs_at(self, baudrate: int) -> bool:
        """Tell whether the logger has set this speed, so that a wrong one can be garbled."""
        return terminal_speed_is(self._ends[1], baudrate)

    def plug_in(self) -> None:
        # The near end stays open here too, or the far end would fail whenever the logger is away.
        far, near, name = open_pseudo_terminal()
        self._ends = far, near
        Path(self.port).symlink_to(name)

    def unplug(self) -> None:
        Path(self.port).unlink(missing_ok=True)
        ends, self._ends = self._ends, ()
        for end in ends:
            os.close(end)

    def close(self) -> None:
        self.unplug()


Endpoint = Socket | PseudoTerminal
"""What the logger opens as `port`."""
