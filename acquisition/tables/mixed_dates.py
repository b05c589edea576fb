"""Dates that are part cells and part text.

A spreadsheet that opens 03/05/2025 in the wrong locale makes it a date, with day and month
exchanged. It cannot do so with 03/13/2025, and leaves that as text.
"""

from collections.abc import Iterable

import numpy as np

from .columns import Column
from .layout import Block
from .numbers import trimmed
from .problems import ProblemLog
from .settings import DateOrder
from .times import Integers, are_text_dates, parse_times

# The other reading must make the dates far smoother before it is believed.
_SMOOTHER = 0.5


def were_swapped(
    blocks: Iterable[Block], column: Column, order: DateOrder, log: ProblemLog
) -> bool:
    """Say whether day and month must be exchanged in the cells. Any mix is logged."""
    parts = []
    for block in blocks:
        cells = trimmed(block.texts[column.index])
        read, other = (parse_times(cells, order, "hours:minutes", swapped=s) for s in (False, True))
        columns = [block.lines, are_text_dates(cells), read.micros, other.micros, other.valid]
        parts.append(np.array(columns)[:, read.valid & read.dated])
    lines, is_text, as_read, as_swapped, can_swap = np.hstack([np.empty((5, 0), int), *parts])
    if is_text.all() or not is_text.any():
        return False
    swapped = bool(can_swap.all() and _path(as_swapped) < _SMOOTHER * _path(as_read))
    finding = (
        "The cells run in order only with day and month exchanged, as a spreadsheet leaves them, "
        "so they were changed back"
        if swapped
        else "They were read as they stand, but a spreadsheet may have swapped day and month"
    )
    message = (
        f'"{column.name}" mixes date cells with dates as text. {finding}. To be sure, use the '
        "export from before a spreadsheet opened it."
    )
    log.add(int(lines[np.argmax(is_text != is_text[0])]), "assumed", message)
    return swapped


def _path(micros: Integers) -> float:
    """Return how far the dates travel from row to row, forwards and back."""
    return float(np.abs(np.diff(micros.astype(float))).sum())
