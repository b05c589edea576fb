"""Read-only SQL, with the stock questions at hand."""

import re
from functools import partial

from nicegui import ui

from ..data import stock_queries
from ..pipeline.archive.glossary import VIEWS
from ..workflows.archive import glance
from ..workflows.results import TableResult
from . import fields
from .panel import Panel
from .parts import MOST_ROWS, box, button, folded, hint, show_facts, show_notes, show_table
from .visit import Visit

# Commands wait four seconds for the database, and a query holds it for as long as it runs.
_MOST_SECONDS = 3.0
_NO_PARAMETER = re.compile(r"'(?:[^']|'')*'|\"[^\"]*\"|--.*")
_EXAMPLES = {"since": "as in 2025-01-01", "hot_flow": "in kg/s", "cold_flow": "in kg/s"}


def draw_query(visit: Visit, exchangers: list[str]) -> None:
    """Draw the fields of a query, and its answer if the address holds one."""

    def names() -> list[str]:
        sql = _NO_PARAMETER.sub("", editor.value or "")
        return list(dict.fromkeys(re.findall(r"\$([A-Za-z_]\w*)", sql)))

    def draw_parameters() -> None:
        with parameters.clear():
            for name in names():
                key, usual = f"${name}", exchangers if name == "exchanger" else []
                value = visit.query.setdefault(key, visit["exchanger"] or usual[0] if usual else "")
                changed = fields.remembered(visit, key, lambda: None)
                fields.entry(key, value, changed, example=_EXAMPLES.get(name, ""), usual=usual)

    def ask() -> None:
        visit.remember(sql=editor.value)
        given = {name: visit[f"${name}"] for name in names() if visit[f"${name}"]}
        limits = {"most_rows": MOST_ROWS, "most_seconds": _MOST_SECONDS}
        answer.show(partial(glance, visit.db, editor.value or "", given, **limits), "Asking")

    def take(question: str) -> None:
        editor.value = stock_queries()[question]
        if all(visit[f"${name}"] for name in names()):
            ask()
        else:
            answer.show(lambda: None, None)

    def draw_answer(result: TableResult) -> None:
        show_notes(result.notes)
        show_table(result.table, None, "si")

    with box("line"):
        fields.choice("A stock question", list(stock_queries()), None, take).classes("wide")
    editor = ui.textarea(
        "SQL", value=visit["sql"] or "FROM runs", on_change=lambda: draw_parameters()
    )
    editor.props("outlined autogrow spellcheck=false").classes("code").on("keydown.ctrl.enter", ask)
    parameters = box("line")
    with box("line"):
        button("Ask", ask, chief=True)
        hint("A query only reads. Its columns are in SI, as their names say, whatever the switch.")
    answer = Panel(visit, draw_answer, name="Answer")
    with folded("The views"):
        show_facts(VIEWS.items())
    draw_parameters()
    if visit["sql"]:
        ask()
