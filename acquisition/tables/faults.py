"""Fault values, which loggers write in place of a reading, and the garbage around them."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from ...thermal.arrays import FloatArray
from .columns import Column
from .problems import Lines, ProblemLog

OVERLOAD = 1e30
"""SCPI instruments write ±9.9E+37 for an open input; nothing measured comes near this."""
COMMON_FAULT_VALUES = (-9999.0, -9999.9, 9999.9, -99999.0, -999999.0, 999999.0, 888888.0)

_BESIDE_AN_OVERLOAD = 2
_BESIDE_A_FLICKER = 10
_LONGEST_FLICKER_GAP = 20
_LOOK_AHEAD = _BESIDE_A_FLICKER + _LONGEST_FLICKER_GAP

_Positions = npt.NDArray[np.int64]


@dataclass(frozen=True)
class NumberBlock:
    """A block of numbers, with one row of `values` for each column, and what goes with them."""

    lines: Lines
    values: FloatArray
    filled: npt.NDArray[np.bool_]
    written: npt.NDArray[np.bool_]
    """Which cells hold anything at all. Those that are `filled` hold a number or a fault mark."""
    others: dict[str, object]


def without_faults(
    blocks: Iterable[NumberBlock],
    columns: Sequence[Column],
    fault_values: Sequence[float],
    log: ProblemLog,
    *,
    is_time_series: bool,
) -> Iterator[NumberBlock]:
    """Yield the blocks with NaN for each fault value, and in time for the readings around one.

    An open thermocouple floats: between overloads it gives numbers, some of them plausible. So
    a block is held back until enough rows have followed it to know whether it is affected.
    """
    waiting: deque[tuple[int, NumberBlock]] = deque()
    overloads: dict[int, _Positions] = {}
    count = 0
    for block in blocks:
        for at, rows in _clear_faults(block, columns, fault_values, log).items():
            if is_time_series:
                overloads[at] = np.concatenate([overloads.get(at, rows[:0]), count + rows])
        waiting.append((count, block))
        count += len(block.lines)
        while waiting and waiting[0][0] + len(waiting[0][1].lines) + _LOOK_AHEAD <= count:
            yield _distrust(*waiting.popleft(), overloads, columns, log)
    for start, block in waiting:
        yield _distrust(start, block, overloads, columns, log)


def _clear_faults(
    block: NumberBlock, columns: Sequence[Column], fault_values: Sequence[float], log: ProblemLog
) -> dict[int, _Positions]:
    """Blank the fault values, and return the rows of each column's overloads."""
    overloads = {}
    lows = block.values.min(axis=1, initial=np.inf).tolist()
    highs = block.values.max(axis=1, initial=-np.inf).tolist()
    for at, (column, low, high) in enumerate(zip(columns, lows, highs, strict=True)):
        in_range = low > -OVERLOAD and high < OVERLOAD
        if in_range and not any(low <= fault <= high for fault in fault_values):
            continue
        values = block.values[at]
        faulty = block.filled[at] & (~(np.abs(values) < OVERLOAD) | np.isin(values, fault_values))
        rows = np.flatnonzero(faulty)
        found = values[rows]
        held = (f"the fault value {x:g}" if np.isfinite(x) else "a fault mark" for x in found)
        messages = (f'"{column.name}" holds {what}, so the reading is missing.' for what in held)
        log.add_each(block.lines[rows], "fault_value", messages, column.name)
        values[rows] = np.nan
        if (overloaded := np.isfinite(found) & (np.abs(found) >= OVERLOAD)).any():
            overloads[at] = rows[overloaded]
    return overloads


def _distrust(
    start: int,
    block: NumberBlock,
    overloads: dict[int, _Positions],
    columns: Sequence[Column],
    log: ProblemLog,
) -> NumberBlock:
    """Blank the readings near overloads, and forget those that no later block is near."""
    rows = start + np.arange(len(block.lines)) if overloads else np.arange(0)
    for at, positions in list(overloads.items()):
        gaps = np.diff(positions)
        flickers = np.flatnonzero((gaps > 1) & (gaps <= _LONGEST_FLICKER_GAP))
        flickering = np.union1d(positions[flickers], positions[flickers + 1])
        near = _within(rows, positions, _BESIDE_AN_OVERLOAD)
        near |= _within(rows, flickering, _BESIDE_A_FLICKER)
        doubted = np.flatnonzero(near & ~np.isnan(block.values[at]))
        messages = (
            f'"{columns[at].name}" reads {value:g} close to an overload, so the reading is not '
            "trusted. Is the sensor open?"
            for value in block.values[at, doubted]
        )
        log.add_each(block.lines[doubted], "fault_value", messages, columns[at].name)
        block.values[at, doubted] = np.nan
        overloads[at] = positions[positions >= start + len(rows) - _LOOK_AHEAD]
        if not overloads[at].size:
            del overloads[at]
    return block


def _within(rows: _Positions, positions: _Positions, reach: int) -> npt.NDArray[np.bool_]:
    after = np.searchsorted(positions, rows + reach, side="right")
    return after > np.searchsorted(positions, rows - reach)
