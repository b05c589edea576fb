"""What the logger's main thread does while others scan: status lines, keys and signals."""

import os
import queue
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event

from ...acquisition.recording import Recording
from ...acquisition.rig import Rig
from ...acquisition.rig.channels import FLOWS, STREAM_TEMPERATURES
from ..units import UnitSystem
from .process import ViewProcess

_TICK_S = 0.1
_FIRST_STATUS_S = 0.5
_LONGEST_STATUS_PAUSE_S = 30.0
# In plain lines the analysis has nothing to say at first, so a short run never loads it.
_PLAIN_VIEW_AFTER_S = 5.0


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
    _print(f"{clock_text(elapsed_s)}  {text}")


def _print(text: str) -> None:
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


def attend(recording: Recording, rig: Rig, units: UnitSystem, *, screen: bool) -> None:
    """Show a run until it ends. If the full-screen view fails, plain lines take over."""
    view: ViewProcess | None = None
    started, next_status = time.monotonic(), _FIRST_STATUS_S
    _print(f"Logging to {recording.journal.path}. Ctrl-C stops.")
    has_view = any(name in rig.channels for name in (*STREAM_TEMPERATURES, *FLOWS))
    if screen := screen and has_view:
        _print("The live view is loading.")
    try:
        while not recording.has_ended(within=_TICK_S):
            running = time.monotonic() - started
            if has_view and view is None and (screen or running > _PLAIN_VIEW_AFTER_S):
                view = ViewProcess(recording.journal.path, rig, units, screen=screen)
            for kind, text in view.requests() if view else ():
                if kind == "mark":
                    recording.mark()
                else:
                    recording.note(text)
            plain = not (screen and view and view.is_alive)
            _pass_on_events(recording, aloud=plain)
            if plain and running >= next_status:
                say(recording.clock.elapsed(), tally(recording))
                next_status = running + min(running, _LONGEST_STATUS_PAUSE_S)
    finally:
        if view:
            view.close()
    _pass_on_events(recording, aloud=not screen)
    if screen and recording.journal.failure:
        print("\a", end="", flush=True)  # the operator may be at the rig, and not at the screen


def tally(recording: Recording) -> str:
    """Count the scans that are safely on the disk, and the slots that gave none."""
    written, skipped = recording.journal.scans_synced, recording.scanner.skipped
    scans = f"{written} scan{'' if written == 1 else 's'} written"
    return f"{scans}, {skipped} skipped" if skipped else scans


def _pass_on_events(recording: Recording, *, aloud: bool) -> None:
    with suppress(queue.Empty):
        while event := recording.journal.events.get_nowait():
            if aloud:
                say(event.at.elapsed_s, event.text)
