"""The careful way through a block of text: its odd lines are looked at one by one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import limits
from .data_file import DataFile
from .dialect import MOST_LINES_IN_A_CELL, split_cells, split_row
from .encoding import line_too_long
from .layout import Layout, Request, Row
from .line_index import LineIndex
from .problems import Lines, ProblemLog
from .rows import RepeatedHeader, RowShape, looks_cut, may_be_cut


@dataclass(frozen=True)
class TidyText:
    """Rows of one width, one a line, with the numbers of the lines that they came from."""

    text: bytes
    lines: Lines
    remarks: list[tuple[int, str]]
    next_line: int


class Tidier:
    """Rewrites the odd lines of one file as plain rows, or logs why they are left out."""

    def __init__(
        self,
        data: DataFile,
        separator: str,
        layout: Layout,
        head: Sequence[Row],
        request: Request,
        log: ProblemLog,
    ) -> None:
        self._data, self._layout, self._request, self._log = data, layout, request, log
        self._written_separator = separator
        self._shape = RowShape(str(data), layout, head, log)
        self._header = RepeatedHeader(str(data), layout, head, request.indexes, log)
        self._rows_above = [row for row in head if row.line >= layout.first_line]
        self.separator = "\t" if separator == " " else separator
        self.width = max(self._shape.usual, max(request.indexes) + 1)
        self._is_irregular = separator == " " or self.width != self._shape.usual

    def may_skip(self, chunk: bytes) -> bool:
        """Say whether a block holds nothing that would pass for a row and is not one."""
        remark = self._layout.remark
        return not (
            self._is_irregular
            or not chunk.endswith(b"\n")
            or b"#" in chunk
            or (remark and (remark.match(b"\n" + chunk[:8]) or remark.search(chunk)))
            or (b'"' in chunk and (chunk.count(b'"') % 2 or self._has_padded_quote(chunk)))
            or self._may_hold_header(chunk)
        )

    def _has_padded_quote(self, chunk: bytes) -> bool:
        return f'{self.separator} "'.encode() in chunk

    def _may_hold_header(self, chunk: bytes) -> bool:
        # Where numbers are parsed at once, a header among them fails to parse anyway.
        parsed = self._request.decimal and {*self._request.numbers} - {*self._request.texts}
        named = self._layout.header and parsed and {*map(self._layout.header.cell, parsed)}
        if named and self._header.names & named:
            return False
        return self._header.clue.encode() in chunk

    def tidy(self, chunk: bytes, first_line: int) -> TidyText:
        """Return the whole rows of a block whose first line has this number."""
        lines = LineIndex(chunk)
        kept = np.ones(lines.count, dtype=bool)
        pieces, remarks, done = [], [], 0
        for at in self._odd_lines(lines):
            if at < done:
                continue
            line = first_line + at
            if len(lines.span(at, at + 1)) > limits.LINE_BYTES:
                raise line_too_long(self._data, f"line {line}")
            pieces.append(lines.span(done, at))
            texts = lines.texts(at, 1)
            if self._is_remark(texts[0]):
                kept[at], done = False, at + 1
                if not lines.is_open(done):
                    remarks.append((line, self._remark(texts[0])))
                continue
            if texts[0].count('"') % 2:
                texts = lines.texts(at, MOST_LINES_IN_A_CELL)
            cells, taken = split_row(texts, 0, self._written_separator, self._shape.usual)
            done = at + taken
            kept[at:done] = False
            if whole := self._whole_row(cells, line, is_open=lines.is_open(done)):
                kept[at] = True
                pieces.append(f"{self._join(whole)}\n".encode())
        text = b"".join([*pieces, lines.span(done, lines.count)])
        return TidyText(text, first_line + np.flatnonzero(kept), remarks, first_line + lines.count)

    def _odd_lines(self, lines: LineIndex) -> Sequence[int]:
        """Return the lines that are not plainly rows of the right width."""
        if self._is_irregular:
            return range(lines.count)
        odd = (lines.counts(self.separator) != self.width - 1) | (lines.counts('"') > 0)
        odd |= ~lines.start_with_digit(after=f"+- {self.separator}")
        odd |= np.diff(lines.starts) > limits.LINE_BYTES
        odd[lines.holding(self._header.clue)] = True
        odd[-1] |= lines.is_open(lines.count)
        return np.flatnonzero(odd).tolist()

    def _is_remark(self, line: str) -> bool:
        if self._layout.remark:
            return self._layout.remark.match(b"\n" + line[:8].encode()) is not None
        if line.startswith(("#", "```")):
            cells = split_cells(line, self._written_separator) or []
            # "#3" and "#N/A" start rows, and "# " starts a comment or a row that is struck out.
            return line.startswith("# ") or len(cells) != self._shape.usual
        return False

    def _remark(self, line: str) -> str:
        """A spreadsheet that saves a journal again parts a remark into cells, and pads it."""
        if self._layout.format != "journal":
            return line
        cells = split_cells(line, self._written_separator) or [line]
        return ",".join(cells).rstrip(", ")

    def _whole_row(self, cells: list[str], line: int, *, is_open: bool) -> list[str] | None:
        stripped = tuple(cell.strip(" \t\0\xa0") for cell in cells)
        if not any(stripped) or self._header.leaves_out(stripped, line):
            return None
        is_whole = self._shape.is_whole(stripped)
        if is_open and (not is_whole or self._is_torn(stripped, line)):
            message = (
                "the last line has no line end and looks cut short, so it is left out. "
                "If it is whole, end it with a line break."
            )
            self._log.add(line, "bad_row", message)
            return None
        if not is_whole:
            count = f"{len(cells)} cell{'s' * (len(cells) != 1)}"
            message = f"the row has {count} in place of {self._shape.usual}, so it is left out."
            self._log.add(line, "bad_row", message)
            return None
        return [*cells, *[""] * self.width][: self.width]

    def _is_torn(self, cells: Sequence[str], line: int) -> bool:
        last = len(cells) - 1
        if self._layout.ends_every_line or cells[last].startswith('"'):
            return True
        if last not in self._request.indexes:
            return False
        above = [row.cell(last) for row in self._rows_above if row.line < line]
        if looks_cut(cells[last], above):
            return True
        if may_be_cut(cells[last], above):
            message = f'the last line has no line end, and "{cells[last]}" is taken to be whole.'
            self._log.add(line, "assumed", message)
        return False

    def _join(self, cells: Sequence[str]) -> str:
        text = self.separator.join(cells)
        if '"' not in text and text.count(self.separator) == self.width - 1:
            return text
        return self.separator.join('"' + cell.replace('"', '""') + '"' for cell in cells)
