"""Workbooks (xlsx, xls, ods): one sheet as a source of rows."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from ...errors import InputError, suggest
from . import limits
from .data_file import ZIP_SIGNATURE, DataFile
from .layout import Block, Layout, Request, Row
from .number_spelling import is_value, shown_decimal
from .problems import Problem, ProblemLog, first_of_several
from .rows import RepeatedHeader
from .settings import DecimalMark, TableSettings

SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")

_BLOCK_ROWS = 50_000
_CELL_REFERENCE = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


class Sheet:
    """The named sheet of a workbook, or else the first that holds numbers."""

    kind = "workbook"
    points_likely = True

    def __init__(self, data: DataFile, settings: TableSettings) -> None:
        self.assumed: Sequence[Problem] = ()
        self.sheets: Sequence[str] = ()
        self._head_rows = limits.HEAD_LINES + (settings.header_line or 0)
        try:
            _check_size(data)
            self._sheet = self._open(data, settings)
        except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
            raise InputError(
                f"{data} is not a workbook that can be read: it is damaged, too large, or locked "
                "with a password. Save its table again as xlsx or CSV."
            ) from None
        self.name = f'{data}, sheet "{self._sheet.name}"'
        self._typed = dict(islice(_rows(self._sheet), self._head_rows))
        self.head: Sequence[Row] = [
            Row(line, tuple(map(_text, cells)), line) for line, cells in self._typed.items()
        ]

    def _open(self, data: DataFile, settings: TableSettings) -> CalamineSheet:
        try:
            # Opened by content: exports often carry the wrong extension.
            with data.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
                return self._choose(data, workbook, settings.sheet)
        except CalamineError:
            with CalamineWorkbook.from_filelike(_repacked(data)) as workbook:
                return self._choose(data, workbook, settings.sheet)

    def _choose(
        self, data: DataFile, workbook: CalamineWorkbook, stated: str | None
    ) -> CalamineSheet:
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if stated is not None:
            for name in sorted(names, key=lambda name: name != stated):
                if name.strip().casefold() == stated.strip().casefold():
                    return workbook.get_sheet_by_name(name)
            raise InputError(f'{data} has no sheet "{stated}". {suggest(stated, names)}')
        tables = filter(_holds_table, map(workbook.get_sheet_by_name, names))
        if (chosen := next(tables, None)) is None:
            raise InputError(f"{data} has no sheet with rows of numbers. Is it the right file?")
        self.sheets = [chosen.name, *(other.name for other in tables)]
        self.assumed = list(first_of_several(self.sheets, "sheet"))
        return chosen

    def completed(self, layout: Layout) -> Layout:
        return layout

    def aliases(self, name: str) -> tuple[str, ...]:
        return ()

    def decimal(self, rows: Sequence[Row]) -> DecimalMark | None:
        # Cells that are numbers say nothing of how those typed as text were meant.
        cells = (cell for row in rows for cell in self._typed[row.line])
        return shown_decimal(cell for cell in cells if isinstance(cell, str))

    def blocks(self, layout: Layout, request: Request, log: ProblemLog) -> Iterator[Block]:
        header = RepeatedHeader(self.name, layout, self.head, request.indexes, log)
        rows = islice(_rows(self._sheet), layout.first_line - 1, None)
        while batch := list(islice(rows, _BLOCK_ROWS)):
            kept, remarks = {}, []
            for line, cells in batch:
                first = cells[0] if isinstance(cells[0], str) else ""
                if layout.remark and layout.remark.match(f"\n{first}".encode()):
                    joint = ", " if layout.format == "journal" else "\t"
                    remarks.append((line, joint.join(map(_text, cells)).strip(", \t")))
                elif _has_number(cells) or not header.leaves_out(tuple(map(_text, cells)), line):
                    kept[line] = cells
            yield _block(kept, request, remarks)


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[Any]]]:
    """Yield each row with its number, from cell A1, as the user sees them."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    # The library starts at the first row, but at the first column that is in use.
    for line, cells in enumerate(sheet.iter_rows(), start=1):
        yield line, margin + cells


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float)


def _has_number(cells: Sequence[Any]) -> bool:
    return any(map(_is_number, cells))


def _holds_table(sheet: CalamineSheet) -> bool:
    rows = islice(_rows(sheet), limits.HEAD_LINES)
    return any(sum(is_value(_text(cell)) for cell in cells) > 1 for _, cells in rows)


def _block(rows: dict[int, list[Any]], request: Request, remarks: list[tuple[int, str]]) -> Block:
    numbers, texts = {}, {}
    for at in request.indexes:
        cells = [row[at] for row in rows.values()]
        if at in request.numbers:
            numbers[at] = pa.array([float(c) if _is_number(c) else None for c in cells], "float64")
        if at not in request.texts:
            cells = ["" if _is_number(cell) else cell for cell in cells]
        texts[at] = pa.array([_text(cell) or None for cell in cells], pa.string())
    return Block(np.array(list(rows), dtype=np.int64), numbers, texts, remarks)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell).strip()


def _repacked(data: DataFile) -> io.BytesIO:
    """Return a workbook in a fresh zip. Calamine is stricter about a zip than spreadsheets are."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(data.path) as old,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name.replace("\\", "/"), old.read(name))
    copy.seek(0)
    return copy


def _check_size(data: DataFile) -> None:
    size, cells = data.path.stat().st_size, 0
    if data.start.startswith(ZIP_SIGNATURE):
        with zipfile.ZipFile(data.path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size <= limits.WORKBOOK_BYTES:
                sheets = [name for name in archive.namelist() if "worksheets/" in name]
                cells = max((_extent(archive, name) for name in sheets), default=0)
    if size > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{data} unpacks to {limits.size_text(size)}, and the limit for a workbook is "
            f"{limits.size_text(limits.WORKBOOK_BYTES)}. Export it as CSV."
        )
    if cells > limits.SHEET_CELLS:
        raise InputError(
            f"{data} has a sheet that spans {cells:,} cells, and the limit is "
            f"{limits.SHEET_CELLS:,}. Delete stray cells far from the table, or export it as CSV."
        )


def _extent(archive: zipfile.ZipFile, member: str) -> int:
    """Count the cells out to the farthest filled one, since memory is taken for them all."""
    rows = columns = 0
    with archive.open(member) as file:
        overlap = b""
        while piece := file.read(2**22):
            found = _CELL_REFERENCE.findall(overlap + piece)
            overlap = piece[-200:]
            rows = max([rows, *map(int, {row for _, row in found})])
            columns = max([columns, *map(_column_number, {letters for letters, _ in found})])
    return rows * columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
