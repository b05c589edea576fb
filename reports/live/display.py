"""What the logger's main thread shows while others scan."""

import math
import queue
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from ...acquisition.journal import ALARM
from ...acquisition.logger_link import is_being_logged
from ...acquisition.recording import Recording
from ...acquisition.rig import Rig
from ...acquisition.rig.channels import FLOWS, STREAM_TEMPERATURES
from ...config.operating_system import before_console_ends
from ...workflows.live import Request
from ..units import UnitSystem
from .process import ViewProcess
from .status import print_line, ring_bell, say, stop_on_signals

_FIRST_STATUS_S = 0.5
_LONGEST_STATUS_PAUSE_S = 30.0
# In plain lines the analysis has nothing to say at first, so a short run never loads it.
_PLAIN_VIEW_AFTER_S = 5.0
_LAST_WRITE_S = 3.0


class TerminalDisplay(ExitStack):
    """Shows a run on the whole `screen` or in plain lines, which take over if that view fails.

    It holds the signals until its block ends, so a second Ctrl-C cannot cut the last write short.
    A `quiet` one prints only events. If Windows ends the process with its console, `hand_over` is
    given the finished journal first.
    """

    def __init__(
        self,
        units: UnitSystem,
        *,
        screen: bool,
        quiet: bool = False,
        hand_over: Callable[[Path], object] | None = None,
    ) -> None:
        super().__init__()
        self._units: UnitSystem = units
        self._screen, self._next_status = screen, math.inf if quiet else _FIRST_STATUS_S
        self._has_view, self._hand_over = not quiet, hand_over
        self._view: ViewProcess | None = None

    def announce(self, text: str) -> None:
        print(text)

    def begin(self, recording: Recording, rig: Rig) -> None:
        self.enter_context(stop_on_signals(recording.stop))
        self.enter_context(before_console_ends(partial(self._end_at_once, recording)))
        self._rig, self._started = rig, time.monotonic()
        self._has_view &= any(name in rig.channels for name in (*STREAM_TEMPERATURES, *FLOWS))
        self._screen &= self._has_view
        print_line(f"Logging to {recording.journal.path}. Ctrl-C stops.")
        if self._screen:
            print_line("The live view is loading.")

    def refresh(self, recording: Recording) -> list[Request]:
        running, screen = time.monotonic() - self._started, self._screen
        if self._view and self._view.journal != recording.journal.path:
            self._view.close()
            self._view = None
        if self._has_view and self._view is None and (screen or running > _PLAIN_VIEW_AFTER_S):
            with suppress(OSError):  # it is tried again, and the scans must not end with it
                path = recording.journal.path
                self._view = ViewProcess(path, self._rig, self._units, screen=screen)
        plain = not (screen and self._view and self._view.is_alive)
        _pass_on_events(recording, aloud=plain)
        if plain and running >= self._next_status:
            say(recording.clock.elapsed(), recording.tally())
            self._next_status = running + min(running, _LONGEST_STATUS_PAUSE_S)
        return list(self._view.requests()) if self._view else []

    def end(self, recording: Recording) -> None:
        if self._view:
            self._view.close()
        _pass_on_events(recording, aloud=not self._screen)
        if recording.journal.failure:
            ring_bell()

    def _end_at_once(self, recording: Recording) -> None:
        recording.stop.set()
        give_up_at = time.monotonic() + _LAST_WRITE_S
        while is_being_logged(recording.journal.path) and time.monotonic() < give_up_at:
            time.sleep(0.05)
        if self._hand_over:
            self._hand_over(recording.journal.path)


def _pass_on_events(recording: Recording, *, aloud: bool) -> None:
    with suppress(queue.Empty):
        while event := recording.journal.events.get_nowait():
            if event.text.startswith(ALARM):
                ring_bell()
            if aloud:
                say(event.at.elapsed_s, event.text)
