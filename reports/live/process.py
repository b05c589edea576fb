"""The view's own process, as the logger sees it. The logger never sends to it or waits on it."""

import multiprocessing
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...acquisition.rig import Rig
from ...acquisition.rig.unfinished import parse_rig_so_far
from ...config.operating_system import run_behind_others
from ...errors import HxlabError
from ...workflows.live import Request
from ..units import UnitSystem
from .status import print_line

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


class ViewProcess:
    """Shows a journal that is being written: on the whole screen, or else in plain lines."""

    def __init__(self, journal: Path, rig: Rig, units: UnitSystem, *, screen: bool) -> None:
        self.journal = journal
        # A forked child would inherit the ports and the journal's lock.
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        arguments = (far_end, journal, rig.text, rig.name, units, screen)
        self._process = context.Process(target=_show, args=arguments, daemon=True)
        # Ctrl-C reaches both processes. The child starts deaf to it, and ends when it is told to.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        far_end.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def requests(self) -> Iterator[Request]:
        with suppress(EOFError, OSError):
            while self._pipe.poll():
                yield self._pipe.recv()

    def close(self) -> None:
        """End the view, leaving it a moment to give the terminal back."""
        self._pipe.close()
        self._process.join(0.5)
        self._process.terminate()
        self._process.join(2.0)
        self._process.kill()


def _show(
    pipe: "Connection[Request, Any]",
    journal: Path,
    rig_text: str,
    rig_name: str,
    units: UnitSystem,
    screen: bool,
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # After Ctrl-Z and bg, touching the terminal would suspend the logger along with the view.
    run_behind_others()
    from ...pipeline.live_feeds import JournalFeed
    from .watching import Logger, watch

    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        feed = JournalFeed(journal, parse_rig_so_far(rig_text, rig_name))
        watch(feed, journal.name, units, screen=screen, logger=Logger(pipe))
    except (HxlabError, OSError) as error:
        print_line(f"The live view has closed, and logging goes on: {error}")
