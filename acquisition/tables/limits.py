"""The most that is read. Each limit lies far above real use, and stops a runaway at once."""

FILE_BYTES = 64 * 2**30
LINE_BYTES = 2**20
COLUMNS = 4096
WORKBOOK_BYTES = 2**30
"""A workbook is unpacked in memory, so its limit is lower than a text file's."""
SHEET_CELLS = 50_000_000
ROWS_TO_SORT = 50_000_000
"""The readings wait on disk, but one clock's times are sorted in memory."""
HEAD_LINES = 500
"""The header and the dialect are found from this many lines."""


def size_text(size: int) -> str:
    """Return a number of bytes as messages give it."""
    return f"{size / 2**30:.3g} GB" if size >= 2**30 else f"{size / 2**20:.3g} MB"
