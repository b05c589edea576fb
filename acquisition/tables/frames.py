"""From blocks of cells to DataFrames of numbers, labels and times."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from ...thermal.arrays import BoolArray, FloatArray
from .. import journal
from .columns import Column
from .faults import COMMON_FAULT_VALUES, NumberBlock, without_faults
from .first_table import first_table
from .labview import SampleClock
from .layout import Block, Layout, Request
from .number_spelling import is_value
from .numbers import NumberReader, compute, is_filled, rows_filling, trimmed
from .problems import ProblemLog, quoted
from .settings import DecimalMark
from .timeline import TimeKind, Timeline, TimeSettings, stamps_after

_TOTALS = "totals?|grand total|sum|summe|gesamt|ukupno|razem|suma|итого"
_STATISTICS = (
    "averages?|avg|mean|median|min(imum)?|max(imum)?|st(an)?d(ard)?[. ]*(dev(iation)?)?|stdev"
    "|mittelwert|prosek|średnia|moyenne|среднее"
)


@dataclass(frozen=True)
class ColumnChoice:
    """The columns of one pass, by their names in the frames.

    The time is a count in `counted`, or dates and clock times read by `clock`, or both. The
    table's `first` column is always read, since that is where a row of totals says what it is.
    """

    numbers: dict[str, Column]
    texts: dict[str, Column]
    first: Column
    kind: TimeKind | None = None
    counted: Column | None = None
    clock: TimeSettings | None = None
    only: Mapping[Column, Collection[str]] = field(default_factory=dict)
    """The labels that a row must have, to be read at all."""

    @property
    def numeric(self) -> list[Column]:
        """Each column of numbers once, the time aside."""
        return list({column.index: column for column in self.numbers.values()}.values())

    @property
    def textual(self) -> list[Column]:
        clocks = (self.clock.column, self.clock.date_column) if self.clock else ()
        return [*self.texts.values(), *self.only, *filter(None, clocks)]

    def request(self, decimal: DecimalMark | None) -> Request:
        numbers = {column.index for column in filter(None, (*self.numeric, self.counted))}
        texts = {column.index for column in self.textual} | ({self.first.index} - numbers)
        return Request(tuple(numbers), tuple(texts), decimal)


class FrameMaker:
    """Makes the frames of one pass through a file."""

    def __init__(
        self,
        layout: Layout,
        selection: ColumnChoice,
        reader: NumberReader,
        fault_values: Sequence[float],
        first_cells: Sequence[str],
        log: ProblemLog,
    ) -> None:
        self._layout, self._selection, self._reader, self._log = layout, selection, reader, log
        self._fault_values = (*COMMON_FAULT_VALUES, *layout.fault_values, *fault_values)
        self._timeline = Timeline(selection.clock or TimeSettings(selection.first))
        interval = layout.interval_s
        self._samples = SampleClock(layout.started_at, interval) if interval else None
        self._mark: str | None = None
        # Among names, "max" may be a point. Among numbers it can only head a summary.
        numbered = 2 * sum(map(is_value, first_cells)) >= len(first_cells)
        self._summary = f"(?i)^ *({_TOTALS}{f'|{_STATISTICS}' * numbered})[ .:]*$"

    @property
    def origin_s(self) -> float:
        return self._timeline.origin_s

    def frames(self, blocks: Iterable[Block], lost: float) -> Iterator[pd.DataFrame]:
        """Yield a frame for each block that has rows, with `lost` for bad and fault cells."""
        selection = self._selection
        if not self._layout.is_time_series:
            blocks = first_table(blocks, selection.numeric, self._log)
        readings = without_faults(
            (self._read(self._chosen(self._without_summaries(block))) for block in blocks),
            selection.numeric,
            self._fault_values,
            self._log,
            is_time_series=self._layout.is_time_series,
        )
        place = {column.index: at for at, column in enumerate(selection.numeric)}
        for block in readings:
            if not np.isnan(lost):
                block.values[block.written & np.isnan(block.values)] = lost
            numbers = {key: block.values[place[c.index]] for key, c in selection.numbers.items()}
            if len(block.lines):
                yield pd.DataFrame({"line": block.lines, **numbers, **block.others}, copy=False)

    def _chosen(self, block: Block) -> Block:
        for column, labels in self._selection.only.items():
            block = block.only(has_label(block.texts[column.index], labels))
        return block

    def _without_summaries(self, block: Block) -> Block:
        cells = block.texts.get(self._selection.first.index)
        if cells is None or self._layout.is_time_series:
            return block
        found = compute.match_substring_regex(cells, self._summary).fill_null(False)
        if not found.true_count:
            return block
        is_summary = found.to_numpy(zero_copy_only=False)
        names = (quoted(cell.as_py()) for cell in cells.filter(found))
        messages = (f"the {name} row is a summary, so it is left out." for name in names)
        self._log.add_each(block.lines[is_summary], "bad_row", messages)
        return block.only(~is_summary)

    def _read(self, block: Block) -> NumberBlock:
        selection = self._selection
        counted = [selection.counted] if selection.counted else []
        block = self._without_empty_rows(block, counted)
        unparsed = (block.texts.get(column.index) for column in (*selection.numeric, *counted))
        self._reader.settle([cells for cells in unparsed if cells is not None])
        arrays = [self._reader.read(block, column, self._log) for column in selection.numeric]
        values = np.empty((len(arrays), len(block.lines)))
        filled = np.ones(values.shape, dtype=bool)
        written = filled.copy()
        for at, (array, column) in enumerate(zip(arrays, selection.numeric, strict=True)):
            values[at] = array.to_numpy(zero_copy_only=False)
            if array.null_count:
                filled[at], written[at] = is_filled(array), rows_filling(block, [column], 1)
        others: dict[str, object] = {
            key: pd.array(_as_labels(block.texts[column.index]), "str")
            for key, column in selection.texts.items()
        }
        if selection.kind:
            seconds, stamps = self._times(block, selection.kind)
            others |= {"time_s": seconds} | ({} if stamps is None else {"time": stamps})
        if self._layout.format == "journal":
            others["mark"] = pd.array(self._marks(block), "str")
        return NumberBlock(block.lines, values, filled, written, others)

    def _without_empty_rows(self, block: Block, counted: list[Column]) -> Block:
        selection = self._selection
        columns = [*selection.numeric, *counted, *selection.textual]
        if self._layout.has_event_rows and selection.numbers:
            columns = selection.numeric
        in_use = rows_filling(block, columns, 1)
        # Times that are counted in samples need the rows that have no readings too.
        return block if self._samples or in_use.all() else block.only(in_use)

    def _times(self, block: Block, kind: TimeKind) -> tuple[FloatArray, pd.DatetimeIndex | None]:
        column, layout = self._selection.counted, self._layout
        if column is None:
            return self._timeline.read(block, self._log)
        is_own = layout.time_column is not None and column.index == layout.time_column.index
        if self._samples and is_own:
            counts = self._samples.seconds(block)
        else:
            counts = self._reader.read(block, column, self._log).to_numpy(zero_copy_only=False)
            counts = np.where(np.isfinite(counts), counts, np.nan)
        if kind != "number":
            return self._timeline.read_counts(counts, kind)
        if self._selection.clock:
            return counts, self._timeline.read(block, self._log)[1]
        if layout.started_at and is_own:
            return counts, stamps_after(layout.started_at, counts)
        return counts, None

    def _marks(self, block: Block) -> pa.Array:
        """Return the label of the latest mark above each row."""
        remarks = ((line, journal.parse_remark(text)) for line, text in block.remarks)
        marks = {line: remark.text for line, remark in remarks if remark and remark.kind == "mark"}
        labels = [self._mark, *(label or None for label in marks.values())]
        self._mark = labels[-1]
        return pa.array(labels, pa.string()).take(np.searchsorted(list(marks), block.lines))


def has_label(cells: pa.Array | pd.Series, labels: Collection[str]) -> BoolArray:
    """Return which cells hold one of the labels, in any letter case."""
    if isinstance(cells, pd.Series):
        cells = pa.array(cells.to_numpy(object, na_value=None), pa.string())
    wanted = compute.utf8_lower(_as_labels(pa.array(list(labels), pa.string())))
    found = compute.is_in(compute.utf8_lower(_as_labels(cells)), wanted)
    return found.to_numpy(zero_copy_only=False)


def _as_labels(cells: pa.Array) -> pa.Array:
    """Return text in one spelling, so that "3" and " 3.0" label the same point."""
    encoded = cells.dictionary_encode()
    # The utf8_normalize of pyarrow 21 does not compose.
    texts = trimmed(encoded.dictionary).to_pylist()
    labels = pa.array([text and unicodedata.normalize("NFC", text) for text in texts], pa.string())
    return compute.replace_substring_regex(labels, r"^(\d+)[.,]0+$", r"\1").take(encoded.indices)
