"""Fields in which to type or choose."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from .visit import Visit

_LOOK = "outlined dense stack-label"
_PAUSE_IN_TYPING_MS = 250


def entry(
    label: str,
    value: str,
    on_change: Callable[[str], Any] = lambda _: None,
    *,
    example: str = "",
    usual: Iterable[str] = (),
    of: str = "",
) -> ui.input:
    """Return a line of text. Its `usual` values can be had with the mouse.

    What it is `of` is told only to those who cannot see what it stands beside.
    """
    made = ui.input(label, value=value, placeholder=example or None)
    made.props(f"{_LOOK} debounce={_PAUSE_IN_TYPING_MS}")
    made.props["aria-label"] = name = f"{label} of {of}" if of else label
    made.on_value_change(lambda event: on_change((event.value or "").strip()))
    if usual := list(usual):
        with made.add_slot("append"):
            opener = ui.button(icon="arrow_drop_down", color=None).props("flat dense")
            opener.props["aria-label"] = f"Usual values of {name}"
            with opener:
                menu = ui.menu()
        menu.on("before-show", partial(_fill, menu, made, usual))
    return made


def _fill(menu: ui.menu, field: ui.input, values: list[str]) -> None:
    """A form has hundreds of such values, so they are made only when asked for."""
    if not menu.default_slot.children:
        with menu:
            for value in values:
                ui.menu_item(value, partial(field.set_value, value)).props("dense role=menuitem")


def choice(
    label: str,
    options: Mapping[str, str] | Iterable[str],
    value: str | list[str] | None,
    on_change: Callable[[Any], Any] = lambda _: None,
) -> ui.select:
    """Return a list to choose from: of one value, or of several if `value` is a list."""
    labels = dict(options) if isinstance(options, Mapping) else {each: each for each in options}
    chosen = value if isinstance(value, list) else [value] * bool(value)
    labels |= {each: each for each in chosen if each is not None and each not in labels}
    is_several = isinstance(value, list)
    value = value if is_several or value in labels else None
    made = ui.select(labels, label=label, value=value, multiple=is_several)
    return made.props(f"{_LOOK} options-dense").on_value_change(lambda e: on_change(e.value))


def remembered(visit: Visit, name: str, then: Callable[[], Any]) -> Callable[[Any], None]:
    """Return the handler of a field whose value is part of the page's address."""

    def changed(value: Any) -> None:
        visit.remember(**{name: value})
        then()

    return changed
