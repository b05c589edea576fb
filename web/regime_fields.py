"""What the forms of the case files and of a claim share: the regimes, and the file itself."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..config.files import read_text
from ..workflows.results import Done
from ..workflows.settings_files import SettingsKind
from . import fields
from .folder import free_name, inside, settings_files
from .form import SettingsForm
from .panel import Panel
from .parts import box, button, hint, show_notes, text
from .visit import Visit, address, go, stored_exchangers

REGIME = {
    "duty": ("Duty", "as in 800 kW"),
    "hot_in": ("Hot inlet", "as in 90 degC"),
    "hot_flow": ("Hot flow", "as in 1.5 kg/s"),
    "hot_out": ("Hot outlet", "in place of a flow"),
    "cold_in": ("Cold inlet", "as in 50 degC"),
    "cold_flow": ("Cold flow", "as in 1.8 kg/s"),
    "cold_out": ("Cold outlet", "in place of a flow"),
    "wet_bulb": ("Hot air's wet bulb", "for a cooling coil"),
}
FOULINGS = [f"{size} m2*K/kW" for size in (0.05, 0.1, 0.2, 0.5)]


@dataclass(frozen=True)
class OpenedFile:
    """A file's text, with the `others` of its kind and the `exchangers` in the archive."""

    name: str
    text: str
    is_saved: bool
    others: list[str]
    exchangers: list[str]


def open_settings(visit: Visit, kind: SettingsKind, new: Callable[[str | None], str]) -> OpenedFile:
    """Read the file in the address, or else start a `new` one for the exchanger there."""
    known = list(stored_exchangers(visit)["exchanger"])
    if name := visit["file"]:
        return OpenedFile(name, read_text(inside(name)), True, settings_files(kind), known)
    exchanger = visit["exchanger"] or next(iter(known), None)
    name = str(free_name(f"{kind}.toml"))
    return OpenedFile(name, new(exchanger), False, settings_files(kind), known)


def draw_file_choice(visit: Visit, opened: OpenedFile) -> None:
    def start_from(name: str) -> None:
        go(address(visit.page, file=name, exchanger=visit["exchanger"]))

    options = {"": "a new file"} | {name: name for name in opened.others}
    fields.choice("Start from", options, visit["file"], start_from)


def draw_saving(visit: Visit, form: SettingsForm) -> None:
    def draw(done: Done) -> None:
        visit.remember(file=done.facts["file"])
        show_notes(done.notes)

    with box("line group"):
        fields.entry("Save as", form.name, form.rename)
        button("Save", lambda: saved.act(form.saving(), "Saving"))
    saved = Panel(visit, draw, follows_units=False)


def draw_regimes(form: SettingsForm) -> None:
    def draw(at: int) -> None:
        form.entry("Name", "regime", at, "name")
        for key, (label, example) in REGIME.items():
            form.entry(label, "regime", at, key, example=example)

    with draw_each(form, "regime", draw, lambda number: {"name": f"regime {number}"}):
        hint("A later regime with no flows keeps those of the first.")


def draw_each(
    form: SettingsForm, key: str, draw: Callable[[int], None], new: Callable[[int], dict[str, Any]]
) -> AbstractContextManager[object]:
    """Draw each `[[key]]` table, and return the line of the button that adds a `new` one."""
    count = len(form[key,]) if isinstance(form[key,], list) else 0
    for at in range(count):
        title = f"{key.capitalize()} {at + 1}"
        with box("group stack").props(f"role=group aria-label='{title}'"):
            with box("line"):
                text("h3", title)
                if count > 1:
                    remove = partial(form.set, [key, at], None, redraw=True)
                    button("Remove", remove).props("flat dense")
            with box("fields regime"):
                draw(at)
    with box("line") as line:
        add = partial(form.set, [key, count], new(count + 1), redraw=True)
        button(f"Add {'an' if key[0] in 'aeiou' else 'a'} {key}", add)
    return line
