"""How to know a file that `export` wrote, in this release or an earlier one.

A file that a spreadsheet or a script has saved again is the user's, since it may hold their work.
"""

import hashlib
import re
import zipfile
from pathlib import Path

from ..config.files import first_bytes
from ..config.outputs import OutputKind
from ..config.records import ZIP_ERRORS
from ..pipeline.archive.connection import Database, reading
from ..pipeline.archive.glossary import VIEWS
from .workbooks import XLSXWRITER

_HEAD_BYTES = 2**16
_SHEET_NAME = re.compile(r'<sheet name="([^"]*)"')
_LEGEND_HEADING = b'<c r="C1" s="1" t="inlineStr"><is><t>meaning</t>'
# A CSV file has no place for a mark, so it is known by its header. These start the SHA-256 of each
# header of release 0.1.0, whose views may have gained columns since.
_RELEASED_HEADERS = {
    "5d95e04de2eb79ae",  # averages
    "e5ad70d69ec8d9f9",  # budgets
    "87126e7c0b19dd4a",  # certificate_points
    "a108941602873c04",  # certificates
    "d993b113a30faf7e",  # checks
    "c082e8c701ae7c62",  # cleanings
    "e28302b50eab8396",  # exchangers
    "bc594003327f5a53",  # exclusions
    "26ebb42fad84ac7c",  # fit_points
    "31240bcd55f2ebe3",  # fits
    "f8bb52498ecaea3b",  # point_history
    "bf07743b1509e60c",  # points
    "8c7a9cc0de1239b3",  # problems
    "1aeba8cf5be5b078",  # readings
    "7dc2d75d840b2057",  # rig_files
    "9c6d9c94cb68c3f7",  # run_history
    "79135e73309792c1",  # runs
}


def export_of(db: Database) -> OutputKind:
    """Return the kind of file that an export from `db`, or from any other archive, is."""
    return OutputKind("an export as hxlab wrote it", lambda path: has_rows(path, db) is not None)


def has_rows(path: Path, db: Database) -> bool | None:
    """Tell whether an export has any rows, or return None if the file is no export."""
    start = first_bytes(path, _HEAD_BYTES)
    if start.startswith(b"PAR1"):
        return _parquet_has_rows(path)
    if start.startswith(b"PK"):
        return _workbook_has_rows(path)
    header, _, rows = start.partition(b"\n")
    return bool(rows) if _is_header(header.removesuffix(b"\r"), db) else None


def _is_header(line: bytes, db: Database) -> bool:
    if hashlib.sha256(line).hexdigest()[:16] in _RELEASED_HEADERS:
        return True
    with reading(db) as connection:
        return any(line == ",".join(connection.table_columns(view)).encode() for view in VIEWS)


def _parquet_has_rows(path: Path) -> bool | None:
    from pyarrow import ArrowException, parquet

    try:
        with path.open("rb") as file:
            described = parquet.read_metadata(file)
    except (ArrowException, OSError):
        return None
    # pyarrow keeps the marks of a table that it reads, changes and writes, but names itself.
    is_ours = b"hxlab_version" in (described.metadata or {}) and "DuckDB" in described.created_by
    return described.num_rows > 0 if is_ours else None


def _workbook_has_rows(path: Path) -> bool | None:
    try:
        with zipfile.ZipFile(path) as book:

            def start_of(part: str) -> bytes:
                with book.open(f"xl/{part}.xml") as file:
                    return file.read(_HEAD_BYTES)

            contents = start_of("workbook").decode()
            rows, legend = start_of("worksheets/sheet1"), start_of("worksheets/sheet2")
    except (*ZIP_ERRORS, KeyError):
        return None
    sheets = _SHEET_NAME.findall(contents)
    if XLSXWRITER not in contents or sheets not in ([view, "columns"] for view in VIEWS):
        return None
    return b'<row r="2"' in rows if _LEGEND_HEADING in legend else None
