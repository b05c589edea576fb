"""Delimited text, streamed in blocks.

Arrow parses every block, without the GIL. A block in which each line is a row of the right width
goes to it as it is. Any other is first tidied line by line, so both ways give the same numbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...errors import InputError
from . import limits
from .columns import make_column
from .data_file import DataFile
from .dialect import (
    MOST_LINES_IN_A_CELL,
    declared_separator,
    detect_separator,
    split_rows,
    with_header_parted,
)
from .encoding import detect_encoding, line_too_long, other_readings, read_chunks
from .layout import Block, Layout, Request, Row
from .line_stamps import as_first_cell, unstamped
from .number_spelling import number_in, shown_decimal
from .problems import Lines, Problem, ProblemLog
from .settings import DecimalMark, TableSettings, how_to_set
from .tidying import Tidier

# The arrays of larger blocks are mapped afresh each time, which costs more than it saves.
BLOCK_BYTES = 4 * 2**20
_HEAD_BYTES = 16 * 2**20
_HEAD_CHUNK_BYTES = 2**16


class DelimitedText:
    """A text file as a source of rows."""

    kind = "text"
    sheets: Sequence[str] = ()

    def __init__(self, data: DataFile, settings: TableSettings) -> None:
        self._data = data
        self.name = str(data)
        self._encoding = detect_encoding(data, settings.encoding)
        lines = self._first_lines(limits.HEAD_LINES + (settings.header_line or 0))
        declared = declared_separator(lines[0]) if lines else None
        if declared:
            lines[0] = ""
        bare = unstamped(lines)
        self._is_stamped = bare is not None
        self.separator = settings.separator or declared or detect_separator(bare or lines)
        self.points_likely = self.separator != ";"
        lines = self._with_stamps("\n".join(lines).encode()).decode().split("\n")
        rows = split_rows(lines, self.separator)
        self.head: Sequence[Row] = with_header_parted(rows, lines, self.separator)
        self.assumed: Sequence[Problem] = self._doubt_encoding(lines)

    def _with_stamps(self, text: bytes) -> bytes:
        return as_first_cell(text, self.separator) if self._is_stamped else text

    def completed(self, layout: Layout) -> Layout:
        if not self._is_stamped:
            return layout
        taken = any(column.stem.casefold() == "time" for column in layout.columns)
        # Columns with no name are numbered as the instrument sent them.
        sent = (
            replace(c, name=f"column {c.index}") if c.name == f"column {c.index + 1}" else c
            for c in layout.columns[1:]
        )
        stamps = make_column(0, "Line time" if taken else "Time")
        return replace(layout, columns=(stamps, *sent), time_column=stamps, is_time_series=True)

    def _first_lines(self, count: int) -> list[str]:
        lines: list[str] = []
        size = 0
        for chunk in read_chunks(self._data, self._encoding.name, _HEAD_CHUNK_BYTES):
            lines += chunk.decode().removesuffix("\n").split("\n")
            size += len(chunk)
            if len(lines) >= count or size > _HEAD_BYTES:
                break
        for number, line in enumerate(lines, start=1):
            if len(line) > limits.LINE_BYTES:
                raise line_too_long(self._data, f"line {number}")
        return lines[:count]

    def _doubt_encoding(self, lines: Sequence[str]) -> list[Problem]:
        if not self._encoding.guessed:
            return []
        line = next((n for n, text in enumerate(lines, start=1) if not text.isascii()), 1)
        message = (
            "the text is not UTF-8, so its code page was guessed. To confirm it, "
            f"{how_to_set('encoding', self._encoding.name)}; name another if letters look wrong."
        )
        return [Problem(line, None, "assumed", message)]

    def aliases(self, name: str) -> tuple[str, ...]:
        return other_readings(name, self._encoding.name) if self._encoding.guessed else ()

    def decimal(self, rows: Sequence[Row]) -> DecimalMark | None:
        cells = [cell for row in rows for cell in row.cells]
        # Where commas part the cells and none is found inside one, they do not mark decimals.
        if self.separator == "," and not any("," in cell and number_in(cell) for cell in cells):
            return "." if any("." in cell for cell in cells) else None
        return shown_decimal(cells)

    def blocks(self, layout: Layout, request: Request, log: ProblemLog) -> Iterator[Block]:
        tidier = Tidier(self._data, self.separator, layout, self.head, request, log)
        parser = _Parser(tidier.separator, tidier.width, request)
        line = layout.first_line
        for chunk in self._chunks(skip=line - 1):
            if tidier.may_skip(chunk):
                lines = np.arange(line, line + _count_lines(chunk))
                if block := parser.parse(chunk, lines):
                    line += len(lines)
                    yield block
                    continue
            tidy = tidier.tidy(chunk, line)
            block = parser.parse(tidy.text, tidy.lines)
            block = block or parser.parse(tidy.text, tidy.lines, as_text=True)
            if block is None:
                raise InputError(
                    f"{self.name}, from line {line}: the rows cannot be told apart. "
                    "Check the quotes, or export the file again."
                )
            line = tidy.next_line
            yield replace(block, remarks=tidy.remarks)

    def _chunks(self, skip: int) -> Iterator[bytes]:
        """Yield the text below the first `skip` lines."""
        held = b""
        for chunk in read_chunks(self._data, self._encoding.name, BLOCK_BYTES):
            if skip:
                *above, chunk = chunk.split(b"\n", skip)
                skip -= len(above)
                chunk = b"" if skip else chunk
            chunk, held = _hold_open_quote(held + self._with_stamps(chunk))
            if chunk:
                yield chunk
        if held:
            yield held


def _count_lines(chunk: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _hold_open_quote(chunk: bytes) -> tuple[bytes, bytes]:
    """Keep the end of a chunk for the next one, if a quoted cell may run on into it."""
    if b'"' not in chunk or chunk.count(b'"') % 2 == 0:
        return chunk, b""
    end = len(chunk)
    for _ in range(MOST_LINES_IN_A_CELL):
        start = chunk.rfind(b"\n", 0, max(end - 1, 0)) + 1
        if chunk.count(b'"', start, end) % 2:
            return chunk[:start], chunk[start:]
        end = start
    return chunk, b""


class _Parser:
    """Arrow's CSV reader, set to take the requested columns and to guess nothing."""

    def __init__(self, separator: str, width: int, request: Request) -> None:
        self._request = request
        self._read = arrow_csv.ReadOptions(
            column_names=[str(index) for index in range(width)], block_size=2 * limits.LINE_BYTES
        )
        self._parse = arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False)

    def parse(self, text: bytes, lines: Lines, *, as_text: bool = False) -> Block | None:
        """Return the block, or None unless it has one row a line and every number is plain."""
        request = self._request
        parsed = set() if as_text or not request.decimal else {*request.numbers} - {*request.texts}
        types = {str(at): pa.float64() if at in parsed else pa.string() for at in request.indexes}
        convert = arrow_csv.ConvertOptions(
            column_types=types,
            include_columns=list(types),
            null_values=[""],
            strings_can_be_null=True,
            decimal_point=request.decimal or ".",
        )
        try:
            table = (
                arrow_csv.read_csv(pa.py_buffer(text), self._read, self._parse, convert)
                if text
                else pa.schema(types).empty_table()
            )
        except pa.ArrowInvalid:
            return None
        if table.num_rows != len(lines):
            return None
        columns = dict(zip(request.indexes, table.combine_chunks().columns, strict=True))
        numbers = {at: columns.pop(at).chunk(0) for at in parsed}
        return Block(lines, numbers, {at: column.chunk(0) for at, column in columns.items()})
