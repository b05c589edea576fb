"""A part of a page that shows the result of a workflow, which runs on another thread."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from nicegui import background_tasks, ui

from ..errors import HxlabError
from .parts import show_failure, show_notes
from .visit import Visit, forget_stored

Result = TypeVar("Result")

_THREADS = ThreadPoolExecutor(16, thread_name_prefix="work")
_OWN_FAULT = (
    "hxlab has met a fault of its own ({}). The terminal that runs `hxlab serve` has the details. "
    "The same step may work as a command."
)


async def attempt(work: Callable[[], Result]) -> Result | HxlabError:
    """Do some work while the server goes on, and return its result or why there is none."""
    try:
        return await asyncio.get_running_loop().run_in_executor(_THREADS, work)
    except HxlabError as error:
        return error
    except Exception as error:
        return _own_fault(error)


def _own_fault(error: Exception) -> HxlabError:
    logging.getLogger(__name__).error("Unexpected error", exc_info=error)
    return HxlabError(_OWN_FAULT.format(type(error).__name__))


class Panel(ui.element, Generic[Result]):
    """Draws the latest result with `draw`, and again when the units change.

    While a newer one is being worked out, what is shown is dimmed, so that it is not read for it.
    A panel that holds fields does not follow the units, since drawing it again would empty them.
    """

    def __init__(
        self,
        visit: Visit,
        draw: Callable[[Result], object],
        *,
        name: str = "",
        follows_units: bool = True,
    ) -> None:
        super().__init__("section")
        self.classes("panel").props("aria-busy=false")
        if name:
            self.props["aria-label"] = name
        self._draw = draw
        self._result: Result | HxlabError | None = None
        self._next: Callable[[], Result | None] | None = None
        self._is_busy = False
        self._waiting: list[Callable[[], None]] = []
        with self:
            with ui.element().classes("progress").props("role=status"):
                self._doing = ui.label()
            self._content = ui.element().classes("stack")
        if follows_units:
            visit.on_units.append(self.redraw)

    def show(self, work: Callable[[], Result | None], doing: str | None = "Working") -> None:
        """Show what `work` returns. Of several that wait, only the last is done.

        With nothing to say for `doing`, the panel changes without a sign.
        """
        if self.is_deleted:
            return
        self._next = work
        if doing:
            self._doing.text = f"{doing}…"
            self.props("aria-busy=true")
        if not self._is_busy:
            self._is_busy = True
            background_tasks.create(self._work_through(), name=doing or "refresh")

    def act(self, work: Callable[[], Result], doing: str) -> None:
        """Do work that changes something. A second click while it runs does nothing."""

        def changing() -> Result:
            try:
                return work()
            finally:
                forget_stored()

        if not self._is_busy:
            self._result = None
            self._content.clear()
            self.show(changing, doing)

    def then(self, start: Callable[[], None]) -> None:
        """Start other work once this panel has been drawn. Threads would only slow each other."""
        if self._is_busy:
            self._waiting.append(start)
        else:
            start()

    def keep_showing(self, work: Callable[[], Result], every_s: float) -> None:
        """Show what `work` returns, again and again for as long as the page is open."""
        self.show(work)
        with self:
            ui.timer(every_s, lambda: self.show(work, None), immediate=False)

    async def _work_through(self) -> None:
        result = None
        while work := self._next:
            self._next = None
            result = await attempt(work)
        self._is_busy = False
        if self.is_deleted:
            return
        self.props("aria-busy=false")
        self._doing.text = ""
        if not _is_same(result, self._result):
            self._result = result
            self.redraw()
        while self._waiting:
            self._waiting.pop(0)()

    def redraw(self) -> None:
        if self.is_deleted:
            return
        with self._content.clear():
            if isinstance(self._result, HxlabError):
                show_notes(self._result.notes)
                show_failure(self._result)
            elif self._result is not None:
                try:
                    self._draw(self._result)
                except Exception as error:
                    self._content.clear()  # half a result may mislead
                    show_failure(error if isinstance(error, HxlabError) else _own_fault(error))


def _is_same(new: object, old: object) -> bool:
    """Drawing the same thing again would take the keyboard's place and close what was opened."""
    if isinstance(new, HxlabError) and isinstance(old, HxlabError):
        return (str(new), new.notes) == (str(old), old.notes)
    return new is old or (isinstance(new, str | frozenset) and new == old)
