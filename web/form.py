"""A form whose fields are keys of a settings file. The file's text is all the state there is."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui

from ..config.editing import Key, value_at, with_value
from ..config.settings import parse_toml
from ..errors import HxlabError
from ..workflows.results import Done
from ..workflows.settings_files import save_settings
from . import fields
from .folder import inside
from .parts import box, folded, hint, show_failure


class SettingsForm:
    """Shows a file's keys with `draw`, and calls `on_change` whenever its text has changed."""

    def __init__(
        self,
        name: str,
        text: str,
        draw: Callable[["SettingsForm"], None],
        on_change: Callable[[], None],
        *,
        is_saved: bool,
    ) -> None:
        self.name, self.text = name, text
        self._on_disk = {name: text} if is_saved else {}
        self._draw, self._on_change = draw, on_change
        self._tables: dict[str, Any] = {}
        self._fields = box("stack")
        with folded("The file's text, for all other settings"):
            self._editor = ui.textarea("Text of the file", value=text, on_change=self._retyped)
            self._editor.props("outlined autogrow debounce=500 spellcheck=false").classes("code")
        self.redraw()

    def __getitem__(self, key: Key) -> Any:
        return value_at(self._tables, key)

    def redraw(self) -> None:
        with self._fields.clear():
            try:
                self._tables = parse_toml(self.text, self.name)
            except HxlabError as error:
                show_failure(error)
            else:
                self._draw(self)

    def set(self, key: Key, value: Any, *, redraw: bool = False) -> None:
        """Change a key, or with no value remove it. `redraw` if other fields depend on it."""
        self.set_all({tuple(key): value}, redraw=redraw)

    def set_all(self, changes: Mapping[tuple[str | int, ...], Any], *, redraw: bool = True) -> None:
        text = self.text
        try:
            for key, value in changes.items():
                text = with_value(text, self.name, key, None if value == "" else value)
        except HxlabError as error:
            self.redraw()
            with self._fields:
                show_failure(error)
            return
        self.text, self._tables = text, parse_toml(text, self.name)
        self._editor.value = text
        self._on_change()
        if redraw:
            self.redraw()

    def _retyped(self) -> None:
        if self._editor.value != self.text:
            self.text = self._editor.value or ""
            self._on_change()
            self.redraw()

    def entry(
        self, label: str, *key: str | int, example: str = "", usual: Iterable[str] = ()
    ) -> None:
        """Add a field for a text, or for a quantity with its unit."""
        self._entry(label, key, partial(self.set, key), example, usual)

    def number(self, label: str, *key: str | int, example: str = "") -> None:
        """Add a field for a number that has no unit."""
        self._entry(label, key, lambda typed: self.set(key, _as_number(typed)), example, ())

    def _entry(
        self, label: str, key: Key, put: Callable[[str], None], example: str, usual: Iterable[str]
    ) -> None:
        value = self[key]
        if isinstance(value, dict | list):
            hint(f"{label}: see the file's text.")
        else:
            shown = "" if value is None else str(value)
            fields.entry(label, shown, put, example=example, usual=usual)

    def choice(
        self, label: str, options: Mapping[str, str] | Iterable[str], *key: str | int
    ) -> None:
        value = self[key]
        fields.choice(label, options, str(value or ""), partial(self.set, key))

    def rename(self, name: str) -> None:
        """Name the file anew. Messages name it, and a case finds other files from its folder."""
        self.name = name
        self._on_change()

    def saving(self) -> Callable[[], Done]:
        """Return the work of saving the file as it is now."""
        name, text = self.name, self.text

        def save() -> Done:
            done = save_settings(inside(name), text, opened_as=self._on_disk.get(name))
            self._on_disk[name] = text
            return done

        return save


def _as_number(typed: str) -> float | str:
    """Leave what is no number as it was typed, for the file's own check to word the fault."""
    with suppress(ValueError):
        return float(typed)
    return typed
