"""What pages are made of. Users' text only ever goes into labels and cells, never into markup."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from nicegui import ui

from ..notes import Note
from ..reports.summaries.parts import FactList, Part
from ..reports.tables import show_columns
from ..reports.units import UnitSystem

MOST_ROWS = 2000
_ROWS_A_PAGE = 25
_WRAPPED_FROM = 40
_MOST_OPEN_NOTES = 4
_MARKS = {"ok": "✓ ok", "warning": "▲ warning", "rejected": "✕ rejected", "excluded": "– excluded"}
_ROW = """
<q-tr :props="props" :class="{remarked: props.row.remark}">
  <q-td v-for="(column, at) in props.cols" :key="column.name" :props="props">
    <a v-if="at === 0 && props.row.link" :href="props.row.link">{{ column.value }}</a>
    <template v-else>{{ column.value }}</template>
  </q-td>
</q-tr>
<q-tr v-if="props.row.remark" :props="props" :key="`remark ${props.row.row}`" class="remark">
  <q-td /><q-td colspan="100%"><div>{{ props.row.remark }}</div></q-td>
</q-tr>
"""


def text(tag: str, words: str) -> ui.label:
    """Return words in an HTML element such as "h2" or "p"."""
    label = ui.label(words)
    label.tag = tag
    return label


def box(classes: str) -> ui.element:
    return ui.element().classes(classes)


def card(title: str) -> AbstractContextManager[ui.element]:
    with box("card stack") as made:
        text("h2", title)
    return made


def hint(words: str) -> ui.label:
    return text("p", words).classes("hint")


def button(label: str, on_click: Callable[[], Any], *, chief: bool = False) -> ui.button:
    made = ui.button(label, on_click=on_click)
    return made.props(f"no-caps {'unelevated' if chief else 'outline'}")


def confirmed(question: str, answer: str, action: Callable[[], Any]) -> Callable[[], Any]:
    """Return a function that asks before an action which cannot be taken back."""

    def agree() -> None:
        # The second click of a double one comes while the dialog is closing.
        if dialog.value:
            dialog.close()
            action()

    with ui.dialog() as dialog, box("card stack"):
        text("p", question)
        with box("line"):
            button(answer, agree, chief=True)
            button("Cancel", dialog.close).props("autofocus")
    return dialog.open


def link(label: str, target: str) -> ui.link:
    return ui.link(label, target)


def download_link(path: Path) -> ui.link:
    return ui.link(f"Download {path.name}", f"/files/{quote(path.as_posix())}").props("download")


def show_failure(failure: Exception | str) -> None:
    text("p", str(failure)).classes("note failure").props("role=alert")


def show_notes(notes: Iterable[Note]) -> None:
    """Show a result's notes. All but the first few of many are a click away."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: note.level != "warning")
    shown = ordered if len(ordered) <= _MOST_OPEN_NOTES + 1 else ordered[:_MOST_OPEN_NOTES]
    for note in shown:
        _show_note(note)
    if rest := ordered[len(shown) :]:
        warnings = sum(note.level == "warning" for note in rest)
        with folded(f"{len(rest)} more notes" + f", of which {warnings} warn" * bool(warnings)):
            for note in rest:
                _show_note(note)


def _show_note(note: Note) -> None:
    text("p", f"Warning: {note}" if note.level == "warning" else note).classes(f"note {note.level}")


def folded(title: str) -> ui.element:
    """Return a box that opens at its title."""
    with ui.element("details"):
        text("summary", title)
        return box("stack")


def show_table(
    frame: pd.DataFrame,
    columns: Mapping[str, str] | None,
    units: UnitSystem,
    *,
    links: Sequence[str] = (),
    remarks: Sequence[str] = (),
) -> None:
    """Show a frame as the terminal would.

    Each row's first cell may have one of `links`, and under each row may stand one of `remarks`.
    """
    if len(frame) > MOST_ROWS:
        hint(f"These are the first {MOST_ROWS:,} of {len(frame):,} rows.")
    shown = show_columns(frame.head(MOST_ROWS), columns, units)
    rows: list[dict[str, Any]] = [{"row": at} for at in range(min(len(frame), MOST_ROWS))]
    heads = []
    for at, column in enumerate(shown):
        wraps = max(map(len, column.cells), default=0) > _WRAPPED_FROM
        head = {"name": f"c{at}", "field": f"c{at}", "classes": "wrapped" * wraps}
        head["label"] = f"{column.title}\n{column.unit}".strip()
        heads.append(head | {"align": "right" if column.numeric else "left"})
        marks = _MARKS if column.title == "status" else {}
        cells = (marks.get(cell, cell) for cell in column.cells)
        rows = [row | {f"c{at}": cell} for row, cell in zip(rows, cells, strict=True)]
    for key, extras in (("link", links), ("remark", remarks)):
        for row, extra in zip(rows, extras, strict=False):
            row[key] = extra
    paged = _ROWS_A_PAGE if len(rows) > _ROWS_A_PAGE else None
    table = ui.table(columns=heads, rows=rows, row_key="row", pagination=paged).props("dense flat")
    table.props["no-data-label"] = "There are no rows."
    table.add_slot("body", _ROW)


def show_facts(lines: Iterable[tuple[str, str]]) -> None:
    with ui.element("dl"):
        for label, value in lines:
            text("dt", label)
            text("dd", value)


def show_summary(parts: Iterable[Part], units: UnitSystem) -> None:
    """Show the facts and tables that the command prints."""
    for part in parts:
        if part.title:
            text("h3", part.title)
        if isinstance(part, FactList):
            show_facts(part.lines)
        else:
            show_table(part.frame, part.columns, units)


def show_drawing(svg: str, description: str) -> None:
    """Show an SVG drawing as an image, in which nothing can run."""
    image = ui.element("img").classes("drawing")
    image.props["src"] = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    image.props["alt"] = description
