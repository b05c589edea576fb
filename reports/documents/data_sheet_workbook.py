"""A data sheet as a workbook: a sheet for each exchanger, the basis, and every figure in SI."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np

from ...sizing.catalogue.ratings import Catalogue, CatalogueEntry, RatingTable
from ...workflows.workbooks import add_table, new_workbook
from ..summaries.catalogue import UNSUPPORTED, conditions, mark_legend, rating_listing, table_title
from ..tables import show_columns
from ..units import UnitSystem, display_unit
from .data_sheet_content import (
    MARK,
    basis_facts,
    edition_of,
    entry_facts,
    manufacturer_of,
    reading_notes,
    title_of,
)

_BASIS, _ALL = "basis", "all figures, in SI"
_LONGEST_NAME, _LINE = 27, 130
_BOLD, _GREY = {"bold": True}, {"italic": True, "font_color": "#555d68"}


class _Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, book: Any, name: str, widths: Iterable[int]) -> None:
        self._book, self._sheet, self._row = book, book.add_worksheet(name), 0
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        for at, width in enumerate(widths):
            self._sheet.set_column(at, at, width)

    def line(self, *texts: str, **look: Any) -> None:
        self.cells((text, look) for text in texts)

    def cells(self, cells: Iterable[tuple[str | float, dict[str, Any]]]) -> None:
        for at, (value, look) in enumerate(cells):
            if isinstance(value, str):
                self._sheet.write_string(self._row, at, value, self._book.add_format(look))
            elif np.isfinite(value):
                self._sheet.write_number(self._row, at, value, self._book.add_format(look))
        self._row += 1


def write_workbook(
    catalogue: Catalogue, draft: Path, shown: Path, issued_at: datetime, units: UnitSystem
) -> None:
    """Write the workbook to `draft`. Its cells hold every digit, and show them rounded."""
    with new_workbook(draft) as book:
        book.set_properties({"title": title_of(catalogue), "keywords": MARK, "created": issued_at})
        for entry, name in zip(catalogue.entries, _sheet_names(catalogue), strict=True):
            sheet = _Sheet(book, name, [14, *[11] * 16])
            sheet.line(entry.name, bold=True, font_size=14)
            for fact in entry_facts(catalogue, entry, units).rows:
                sheet.line(*fact)
            for mark in mark_legend(catalogue):
                sheet.line(*mark)
            sheet.line(f'The sheet "{_BASIS}" says what these figures rest on.', **_GREY)
            for table in entry.tables:
                _add_rating(sheet, entry, table, units)
        _add_basis(_Sheet(book, _BASIS, [16, 120]), catalogue, issued_at, units)
        add_table(book, _ALL, catalogue.table, shown)


def _sheet_names(catalogue: Catalogue) -> Iterator[str]:
    """Yield names that a workbook takes: short, unlike each other, and free of its own signs."""
    taken = {_BASIS, _ALL.casefold(), "history"}
    for entry in catalogue.entries:
        stem = re.sub(r"[][:*?/\\'\x00-\x1f]", "_", entry.name)[:_LONGEST_NAME]
        names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name


def _add_rating(
    sheet: _Sheet, entry: CatalogueEntry, table: RatingTable, units: UnitSystem
) -> None:
    rows, titles = rating_listing(entry, table)
    columns = show_columns(rows, titles, units)
    sheet.line()
    sheet.line(table_title(table, units), **_BOLD)
    sheet.line(conditions(entry, table, units))
    sheet.line(*(column.title for column in columns), **_BOLD, align="right")
    sheet.line(*(column.unit for column in columns), align="right", bottom=1)
    for at, is_supported in enumerate(rows["is_supported"]):
        look, cells = {} if is_supported else _GREY, []
        for name, column in zip(titles, columns, strict=True):
            text = column.cells[at]
            if column.numeric:
                digits = re.sub(r"\d", "0", re.sub(r"^-?\d+|e.*", "", text)).replace("–", "")
                form = "0.000E+00" if "e" in text else f"0{digits}"
                cells.append(
                    (display_unit(name, units)(rows[name].iat[at]), look | {"num_format": form})
                )
            else:
                cells.append((text, look))
        sheet.cells(cells)
    for doubt in table.doubts:
        for line in wrap(f"{UNSUPPORTED} {doubt}", _LINE):
            sheet.line(line, **_GREY)


def _add_basis(sheet: _Sheet, catalogue: Catalogue, issued_at: datetime, units: UnitSystem) -> None:
    def told(label: str, text: str | None) -> None:
        for at, line in enumerate(wrap(text or "", _LINE)):
            sheet.line("" if at else label, line)

    sheet.line(title_of(catalogue), bold=True, font_size=14)
    told("Manufacturer", manufacturer_of(catalogue))
    told("Edition", edition_of(catalogue, issued_at))
    told("Remarks", catalogue.case.sheet.remarks)
    for text in reading_notes(catalogue):
        told("Note", text)
    for entry in catalogue.entries:
        sheet.line()
        sheet.line(entry.name, **_BOLD)
        for fact in (*basis_facts(entry, units).rows, *(("Note", note) for note in entry.notes)):
            told(*fact)
