"""The logger's terminal: whether there is one, its status lines and its signals."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event


def has_terminal() -> bool:
    """Tell whether there is a terminal to draw on and take keys from."""
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
        return False
    if sys.platform != "win32":
        # A background job that touches its terminal is suspended, and the scans with it.
        with suppress(OSError):
            return os.tcgetpgrp(0) == os.getpgrp()
    return True


def clock_text(seconds: float) -> str:
    """Return a duration as `1:05:09`."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def say(elapsed_s: float, text: str) -> None:
    """Print a status line."""
    print_line(f"{clock_text(elapsed_s)}  {text}")


def print_line(text: str) -> None:
    """Print a line on stderr, with no control characters."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    with suppress(OSError):  # logging goes on if nobody is reading any more
        print(printable, file=sys.stderr, flush=True)


@contextmanager
def stop_on_signals(stop: Event) -> Iterator[None]:
    """Have Ctrl-C, SIGTERM and a closed terminal set `stop`, unless nohup shields the last."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
