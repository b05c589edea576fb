"""Where a table ends, if another with columns of its own stands below it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .columns import Column, is_unit
from .layout import Block
from .number_spelling import is_fault_word, is_value
from .numbers import rows_filling
from .problems import ProblemLog, quoted


def first_table(
    blocks: Iterable[Block], columns: Sequence[Column], log: ProblemLog
) -> Iterator[Block]:
    """Yield the rows down to a second header: after a break, names in place of the numbers.

    The rows below it hold other quantities, such as results, and must not pass for readings.
    """
    last = np.inf
    for block in blocks:
        rows = np.flatnonzero(rows_filling(block, columns, 2))  # no blank row, and no title
        lines = block.lines[rows]
        for row in rows[np.diff(lines, prepend=last) > 1].tolist() if block.texts else ():
            if names := _names(block, columns, row):
                message = (
                    f"another table starts here ({', '.join(map(quoted, names[:3]))}), so the "
                    "rest is left out. If it holds readings too, give it the first table's header."
                )
                log.add(int(block.lines[row]), "bad_row", message)
                yield block.only(block.lines < block.lines[row])
                return
        last = lines[-1] if rows.size else last
        yield block


def _names(block: Block, columns: Sequence[Column], row: int) -> list[str]:
    """Return a row's cells if it has no number, and different words in most of the columns."""
    if any(block.numbers[c.index][row].is_valid for c in columns if c.index in block.numbers):
        return []
    cells = [block.texts[c.index][row].as_py() for c in columns if c.index in block.texts]
    words = [word for cell in cells if cell and (word := cell.strip())]
    if any(is_value(word) or is_fault_word(word) for word in words) or all(map(is_unit, words)):
        return []
    names = list(dict.fromkeys(words))
    return names if 2 * len(names) > max(len(columns), 2) else []
