"""The loop of the live view: take new readings, judge them, draw, and listen for keys."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.live import Live

from ...config.operating_system import keyboard
from ...pipeline.live import Monitor, Snapshot
from ...pipeline.live_feeds import Feed
from ...workflows.live import Request
from ..units import UnitSystem
from .keys import Keys
from .screen import Screen
from .status import say

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_REFRESH_S = 0.25
_PLAIN_LINE_EVERY_S = 30.0


class Logger:
    """The process that writes the journal, as the view sees it."""

    def __init__(self, pipe: "Connection[Request, Any]") -> None:
        self._pipe = pipe

    @property
    def has_gone(self) -> bool:
        try:
            return self._pipe.poll()  # it never sends, so only its closing can be heard
        except OSError:
            return True

    def ask(self, request: Request) -> None:
        self._pipe.send(request)


def watch(
    feed: Feed, name: str, units: UnitSystem, *, screen: bool, logger: Logger | None = None
) -> None:
    """Show a feed until it ends or its logger does. `name` is its file's."""
    monitor, layout = Monitor(feed.rig), Screen(feed, name, units, has_keys=logger is not None)
    look = partial(monitor.look, feed.take)

    def goes_on() -> bool:
        return not feed.ended and not (logger and logger.has_gone)

    if screen:
        _draw(look, goes_on, layout, logger)
    else:
        _tell(look, goes_on, layout)
    if feed.ended:
        Console().print(layout.render(look(), footer=False))


def _draw(
    look: Callable[[], Snapshot | None],
    goes_on: Callable[[], bool],
    layout: Screen,
    logger: Logger | None,
) -> None:
    keys, snapshot, next_look = Keys(), None, 0.0
    with (
        keyboard() if logger else nullcontext(_no_keys) as typed,
        Live(screen=True, auto_refresh=False) as live,
    ):
        while goes_on():
            if time.monotonic() >= next_look:
                snapshot, next_look = look(), time.monotonic() + _REFRESH_S
            live.update(layout.render(snapshot, draft=keys.draft), refresh=True)
            for request in keys.press(typed(max(next_look - time.monotonic(), 0.0))):
                assert logger is not None
                logger.ask(request)


def _no_keys(seconds: float) -> str:
    time.sleep(seconds)
    return ""


def _tell(look: Callable[[], Snapshot | None], goes_on: Callable[[], bool], layout: Screen) -> None:
    """Print a line whenever the rig settles or is disturbed, and now and then in between."""
    was_steady, next_line = None, 0.0
    while goes_on():
        if now := look():
            if now.window.steady != was_steady or time.monotonic() >= next_line:
                say(now.elapsed_s, layout.summary(now))
                next_line = time.monotonic() + _PLAIN_LINE_EVERY_S
            was_steady = now.window.steady
        time.sleep(_REFRESH_S)
