"""Whole frames from a stream of bytes, each credited to the request that it answers.

Most serial protocols do not say which request a reply belongs to, so timing must. A request goes
out only on a quiet line. After a timeout the line must stay quiet for one more timeout, and the
first reply after that counts only if no second one follows it.

A two-wire RS-485 adapter may hear all that it sends. That echo is neither a reply nor noise.
"""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

_LONGEST_FRAME = 16_384
# Line ends, prompts and flow-control characters trail a reply and mean nothing by themselves.
_FILLER = b"\r\n> \x00\x11\x13"
_SPACE = b" \t\r\n\x11\x13"
_TEXT = bytes(range(32, 127)) + b"\t\r\n"
# Linux keeps 4096 unread bytes and drops the rest, so a backlog near that size may have holes.
_SAFE_BACKLOG = 2048
_PATIENCE_IN_TIMEOUTS = 4
# A USB adapter holds bytes back for up to 16 ms, so a shorter pause does not end a frame.
_FRAME_GAP_S = 0.03

WRONG_BAUD_RATE = "The baud rate or parity is probably wrong: check baudrate, bytesize and parity."
CUT_SHORT = "Check the cable and the timeout."


class InstrumentError(Exception):
    """An instrument could not be read. `cause` names the kind of trouble in a few words."""

    def __init__(self, cause: str, detail: str, advice: str) -> None:
        super().__init__(f"{cause} ({detail})" if detail else cause)
        self.cause = cause
        self.advice = advice


class PortError(InstrumentError):
    """The port itself cannot be used, so no instrument on it can."""


class BadReplyError(InstrumentError):
    """A reply that cannot be trusted.

    Args:
        detail: what is wrong with it, as in "its checksum is wrong".
        reply: what came, to be quoted in the message.
        advice: a sentence that says what to check, in place of the usual one.
    """

    def __init__(self, detail: str, reply: bytes | str = b"", *, advice: str = "") -> None:
        raw = reply.encode("latin-1", "replace") if isinstance(reply, str) else reply
        if raw:
            detail += f": {repr(raw[:40])[1:]}{'…' if len(raw) > 40 else ''}"
        usual = WRONG_BAUD_RATE if _is_garbled(raw) else "Check the driver and its keys."
        super().__init__("bad reply", detail, advice or usual)


class NoAnswerError(InstrumentError):
    """The deadline passed before a whole reply had come."""

    def __init__(self, timeout: float, partial: bytes, *, was_late: bool) -> None:
        self.partial = partial
        if heard := partial.strip(_FILLER):
            advice = WRONG_BAUD_RATE if _is_garbled(heard) else CUT_SHORT
            super().__init__("torn reply", f"{len(partial)} bytes and no end", advice)
        else:
            dead = "Check its power and cable, then its address and baud rate."
            slow = "An earlier reply did come, but too late: lengthen the timeout."
            super().__init__("no answer", f"waited {timeout:g} s", slow if was_late else dead)


def _is_garbled(raw: bytes) -> bool:
    return len(raw.translate(None, _TEXT)) > len(raw) / 5


class Wire(Protocol):
    """The bytes under a `Line`."""

    def read(self, *, wait: bool) -> bytes:
        """Return what has arrived. With `wait`, give a first byte a moment to come."""
        ...

    def write(self, data: bytes) -> None: ...


class Line:
    """A driver's view of its port. Every wait ends at the instrument's timeout.

    Args:
        wire: the port's bytes. hxlab makes the line, and hands it to `Driver.read`.
    """

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._pending = bytearray()
        self._timeout = self._deadline = self._heard_at = 0.0
        self._quiet_needed = 0.0
        self._expired = False
        self._asked = False
        self._reply_owed = self._was_late = False
        self._at_record_start = False
        self._echoes: set[bytes] = set()
        self._is_stray: Callable[[bytes], bool] | None = None

    def send(self, command: str | bytes) -> None:
        """Send a command that has no reply.

        Args:
            command: all that is sent, with its line end. Text goes out as Latin-1.
        """
        data = command.encode("latin-1") if isinstance(command, str) else command
        self._wire.write(data)
        if isinstance(command, str):
            self._echoes.update(filter(None, map(bytes.strip, data.splitlines())))

    def request(self, command: str | bytes) -> None:
        """Send a command on a quiet line, and start the wait for its reply.

        Args:
            command: all that is sent, with its line end.
        """
        self._confirm_reply()
        self._await_quiet()
        self.send(command)
        self._asked, self._is_stray = True, None
        self._start_waiting()

    def request_numbered(self, command: bytes) -> None:
        """Send a command at once, in a protocol whose replies say which request they answer.

        Args:
            command: all that is sent.
        """
        self.send(command)
        self._start_waiting()

    def excuse(self, is_stray: Callable[[bytes], bool]) -> None:
        """Let noise follow the reply to the last request, where a checksum vouches for that reply.

        Args:
            is_stray: tells whether the bytes after the reply cannot be a second one.
        """
        self._is_stray = is_stray

    def ask(self, command: str, *, end: str = "\n") -> str:
        """Send a command and return its one-line reply, passing over an echo.

        Args:
            command: all that is sent, with its line end.
            end: what ends the reply.
        """
        self.request(command)
        return self.read_reply(end=end)

    def ask_for_text(self, command: str, *, quiet: float) -> str:
        """Send a command and return all that comes, which is nothing if no answer does.

        Args:
            command: all that is sent, with its line end.
            quiet: how long a silence ends the answer, in s.
        """
        self.request(command)
        while (now := time.monotonic()) < self._deadline:
            if self._unexplained() and now > self._heard_at + quiet:
                break
            self._receive(wait=True)
        text = self._unexplained().decode("latin-1")
        self._pending.clear()
        self._asked = False
        self.drain(quiet if now >= self._deadline else 0.0)
        return text

    def read_reply(self, *, end: str = "\n") -> str:
        """Return the next line that holds more than an echo or a prompt, without the echo.

        Args:
            end: what ends a line.
        """
        while True:
            line = self._without_echo(self.read_line(end=end).encode("latin-1"))
            # A command may also end as the replies do, and then its echo has lost that end.
            if line.lstrip(b"> ") and line + end.encode("latin-1") not in self._echoes:
                return line.strip(_SPACE).decode("latin-1")

    def read_line(self, *, end: str = "\n") -> str:
        """Return the next line, without its end and the space around it.

        Args:
            end: what ends a line.
        """
        mark = end.encode("latin-1")
        frame = self.read_frame(lambda data: data.find(mark) + len(mark) if mark in data else None)
        return frame.removesuffix(mark).strip(_SPACE).decode("latin-1")

    def read_frame(self, length: Callable[[bytes], int | None]) -> bytes:
        """Return the next frame. `length` gives its size once the bytes so far reveal it."""
        while (size := length(bytes(self._pending))) is None or size > len(self._pending):
            if len(self._pending) > _LONGEST_FRAME:
                raise BadReplyError("it has no end", bytes(self._pending))
            if self._expired:
                partial = self._without_echo(bytes(self._pending))
                raise NoAnswerError(self._timeout, partial, was_late=self._was_late)
            # One last look after the deadline, in case it was this computer that was slow.
            self._expired = time.monotonic() > self._deadline
            self._receive(wait=not self._expired)
        frame = bytes(self._pending[:size])
        del self._pending[:size]
        return frame

    def skip_to_latest(self, *, end: str = "\n") -> None:
        """On a line that talks unasked, make `read_line` give its newest whole record.

        Args:
            end: what ends a record.
        """
        mark = end.encode("latin-1")
        fresh = time.monotonic() - self._heard_at <= self._timeout
        self._receive(wait=False)
        *records, unfinished = self._pending.split(mark)
        overflowed = len(self._pending) > _SAFE_BACKLOG
        if self._at_record_start and not overflowed and (fresh or not unfinished):
            newest = [record + mark for record in records if record.strip()][-1:] if fresh else []
            self._pending[:] = b"".join([*newest, unfinished])
            return
        # More of a backlog may be waiting further down, all of it stale.
        while overflowed and time.monotonic() < self._deadline:
            overflowed = len(self._wire.read(wait=True)) > _SAFE_BACKLOG
        self._pending.clear()
        self.read_line(end=end)  # its beginning may have been missed
        self._at_record_start = True
        self._start_waiting()

    def drain(self, seconds: float) -> None:
        """Make the next request wait until the line has been quiet for so long.

        Args:
            seconds: the length of that silence, in s.
        """
        self._quiet_needed = max(self._quiet_needed, seconds)
        self._heard_at = time.monotonic()

    @contextmanager
    def turn(self, timeout: float) -> Iterator[None]:
        """Lend the line to one instrument. What it read holds only if the block ends well."""
        self._timeout = timeout
        self._echoes.clear()
        self._start_waiting()
        try:
            yield
            self._confirm_reply()
        except Exception as error:
            timed_out = isinstance(error.__cause__ or error, NoAnswerError)
            self._reply_owed |= self._asked and timed_out
            self._asked = self._at_record_start = False
            self._pending.clear()
            self.drain(timeout)
            raise

    def _receive(self, *, wait: bool) -> None:
        if data := self._wire.read(wait=wait):
            self._pending += data
            self._heard_at = time.monotonic()

    def _start_waiting(self) -> None:
        self._deadline, self._expired = time.monotonic() + self._timeout, False

    def _without_echo(self, data: bytes) -> bytes:
        """Remove the commands that `data` starts with. An instrument's own echo makes it two."""
        if not (data and self._echoes):
            return data
        commands = b"|".join(map(re.escape, self._echoes))
        return re.sub(rb"\A(?:[\s>\x00\x11\x13]*(?:%b) *(?:[\r\n]+|\Z))+" % commands, b"", data)

    def _unexplained(self) -> bytes:
        return self._without_echo(bytes(self._pending)).strip(_FILLER)

    def _has_heard_more(self) -> bool:
        """Tell whether anything waits unread but echoes, filler and excused noise."""
        self._receive(wait=False)
        give_up_at = time.monotonic() + self._timeout
        while rest := self._unexplained():
            is_stray = self._is_stray is not None and self._is_stray(rest)
            if not is_stray and not any(echo.startswith(rest) for echo in self._echoes):
                return True
            # Either is known for what it is only once it has stopped growing.
            if time.monotonic() > min(self._heard_at + _FRAME_GAP_S, give_up_at):
                return not is_stray
            self._receive(wait=True)
        return False

    def _await_quiet(self) -> None:
        if self._has_heard_more():
            self.drain(self._timeout)
        patience = _PATIENCE_IN_TIMEOUTS * max(self._quiet_needed, self._timeout)
        give_up_at = time.monotonic() + patience
        while time.monotonic() < self._heard_at + self._quiet_needed:
            self._receive(wait=True)
            del self._pending[:-_SAFE_BACKLOG]
            if self._pending and time.monotonic() > give_up_at:
                raise BadReplyError("the line is never quiet", bytes(self._pending))
        self._was_late = self._reply_owed and bool(self._unexplained())
        self._pending.clear()
        self._quiet_needed = 0.0

    def _confirm_reply(self) -> None:
        """Refuse the reply just read if another follows, since either could be the right one."""
        if not self._asked:
            return
        watch_until = time.monotonic() + self._timeout * self._reply_owed
        while not (heard := self._has_heard_more()) and time.monotonic() < watch_until:
            self._receive(wait=True)
        if heard:
            raise BadReplyError(
                "two replies came to one request",
                advice="Lengthen the timeout, and check that no two modules share an address.",
            )
        self._asked = self._reply_owed = False
