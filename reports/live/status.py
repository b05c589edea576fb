"""The logger's terminal: whether there is one, its status lines and its signals."""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from threading import Event

from ...config.operating_system import hang_up_signals, interrupt_signals, is_in_foreground


def has_terminal() -> bool:
    """Tell whether there is a terminal to draw on and take keys from."""
    streams = (sys.stdin, sys.stdout, sys.stderr)
    # A background job that touches its terminal is suspended, and the scans with it.
    return all(stream and stream.isatty() for stream in streams) and is_in_foreground()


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


def ring_bell() -> None:
    """Call the operator, who may be at the rig and not at the screen."""
    with suppress(OSError):
        if sys.stderr and sys.stderr.isatty():
            print("\a", end="", file=sys.stderr, flush=True)


def stop_on_signals(stop: Event) -> AbstractContextManager[None]:
    """Have Ctrl-C, SIGTERM and a closed terminal set `stop`, unless nohup shields the last."""
    return handling([*interrupt_signals(), *hang_up_signals()], stop.set)


@contextmanager
def handling(signals: Iterable[int], act: Callable[[], None]) -> Iterator[None]:
    """Answer each of the signals with `act` until the block ends."""
    before = {number: signal.signal(number, lambda *_: act()) for number in signals}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
