"""What lets a run finish its work after its terminal has closed, or amid more Ctrl-Cs."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from ...config.operating_system import interrupt_signals
from .status import handling, print_line

_INTERRUPTS_TO_ABANDON = 3


class _LastingStream:
    """A standard stream that goes on in a file once it can no longer be written."""

    def __init__(self, stream: TextIO, transcript: Path) -> None:
        self.stream, self._transcript = stream, transcript
        self._was_terminal = stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        for place in (self._transcript, Path(os.devnull)):
            with suppress(OSError):
                self.stream.write(text)
                self.stream.flush()
                break
            self._divert(place)
        return len(text)

    def divert_if_hung_up(self) -> None:
        if self._was_terminal and not self.stream.isatty():
            self._divert(self._transcript)

    def _divert(self, place: Path) -> None:
        # What the failed write has left in the buffer is dropped first, or it would come twice.
        for path in (Path(os.devnull), place):
            with suppress(OSError), path.open("ab") as file:
                os.dup2(file.fileno(), self.stream.fileno())
                self.stream.flush()


@contextmanager
def outliving_the_terminal(transcript: Path) -> Iterator[None]:
    """Append to `transcript` whatever can no longer be printed, in the block and after it."""
    streams = {
        name: _LastingStream(stream, transcript)
        for name in ("stdout", "stderr")
        if (stream := getattr(sys, name))
    }
    for name, lasting in streams.items():
        setattr(sys, name, lasting)
    try:
        yield
    finally:
        for name, lasting in streams.items():
            lasting.divert_if_hung_up()
            setattr(sys, name, lasting.stream)


@contextmanager
def hard_to_interrupt(work: str, if_abandoned: str) -> Iterator[None]:
    """Announce `work`, and let only the third Ctrl-C or SIGTERM end it, with `if_abandoned`."""
    left = _INTERRUPTS_TO_ABANDON

    def interrupted() -> None:
        nonlocal left
        left -= 1
        again = f"Press Ctrl-C {'once' if left == 1 else 'twice'} more to give it up."
        with suppress(RuntimeError):  # the signal came in the midst of another line
            print_line(f"{work} {again}" if left > 0 else if_abandoned)
        if left <= 0:
            raise KeyboardInterrupt

    with handling(interrupt_signals(), interrupted):
        print_line(work)
        yield
