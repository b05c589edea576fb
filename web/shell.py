"""What surrounds every page: the menu, the switch of units, and the way from page to page."""

from collections.abc import Callable
from pathlib import Path
from typing import cast, get_args
from urllib.parse import parse_qsl, urlsplit

from nicegui import ui
from nicegui.events import ValueChangeEventArguments
from starlette.requests import Request

from ..reports.units import UnitSystem
from .pages import archive, catalogue, certify, exchanger, home, importing, live, run, size
from .parts import box, link, show_failure, text
from .visit import Visit

PAGES: dict[str, Callable[[Visit], None]] = {
    "": home.page,
    "live": live.page,
    "import": importing.page,
    "run": run.page,
    "exchanger": exchanger.page,
    "size": size.page,
    "catalogue": catalogue.page,
    "certify": certify.page,
    "archive": archive.page,
}
_MENU = {
    "": "Exchangers",
    "live": "Live",
    "import": "Import",
    "size": "Size",
    "catalogue": "Catalogue",
    "certify": "Certify",
    "archive": "Archive",
}
_UNITS = dict(zip(get_args(UnitSystem), ("SI", "US", "kcal"), strict=True))
_UNITS_COOKIE = "hxlab-units"


class Shell:
    """One tab. It stays loaded, and only its main part is drawn anew for another address."""

    def __init__(self, db: Path, request: Request) -> None:
        wanted = request.cookies.get(_UNITS_COOKIE, "")
        self._visit = Visit(db, "", {}, cast(UnitSystem, wanted if wanted in _UNITS else "si"))
        with ui.element("header"):
            link("Skip to the page", "#page").classes("skip")
            link("hxlab", "/").classes("brand")
            with ui.element("nav").props("aria-label=Pages"):
                self._menu = {page: link(label, f"/{page}") for page, label in _MENU.items()}
            switch = ui.toggle(_UNITS, value=self._visit.units, on_change=self._change_units)
            switch.props("no-caps unelevated dense role=group aria-label=Units").classes("units")
        self._main = box("page stack").props("id=page tabindex=-1")
        ui.on("visit", lambda event: self._open(str(event.args)))
        self._open(f"{request.url.path}?{request.url.query}")

    def _open(self, address: str) -> None:
        parts, last = urlsplit(address), self._visit
        page, query = parts.path.strip("/"), dict(parse_qsl(parts.query))
        query.pop("token", None)
        self._visit = Visit(last.db, page, query, last.units)
        for target, item in self._menu.items():
            item.props["aria-current"] = "page" if target == page else "false"
        names = (query.get(key) for key in ("run", "exchanger", "journal", "file"))
        ui.page_title(
            " · ".join(filter(None, [next(filter(None, names), ""), _MENU.get(page), "hxlab"]))
        )
        with self._main.clear():
            if page in PAGES:
                PAGES[page](self._visit)
            else:
                text("h1", "No such page")
                show_failure(f"hxlab has no page /{page}. Choose one from the menu.")

    def _change_units(self, event: ValueChangeEventArguments[UnitSystem]) -> None:
        self._visit.units = event.value
        ui.run_javascript(f"hxlab.keep('{_UNITS_COOKIE}', '{event.value}')")
        for redraw in list(self._visit.on_units):
            redraw()
