"""A catalogue's data sheet as two files, a PDF and a workbook, and how to know earlier ones."""

import zipfile
from pathlib import Path

from ...config.outputs import OutputKind, require_free, write_output
from ...config.records import ZIP_ERRORS, is_unmarked, read_pdf
from ...errors import InputError, NoResultError
from ...pipeline.archive.sql import utc_now
from ...sizing.catalogue.ratings import Catalogue
from ...workflows.workbooks import XLSXWRITER
from ..units import UnitSystem
from .data_sheet_content import FORMAT, compose
from .data_sheet_workbook import write_workbook
from .pdf import typeset

_HEAD_BYTES = 2**16


def _is_sheet_pdf(path: Path) -> bool:
    pdf = read_pdf(path)
    return f"<pdf:Keywords>{FORMAT} ".encode() in pdf and is_unmarked(pdf)


def _is_sheet_workbook(path: Path) -> bool:
    marks = {"docProps/core.xml": f"<cp:keywords>{FORMAT} ", "xl/workbook.xml": XLSXWRITER}
    try:
        with zipfile.ZipFile(path) as book:
            return all(
                mark.encode() in book.open(part).read(_HEAD_BYTES) for part, mark in marks.items()
            )
    except (*ZIP_ERRORS, KeyError):
        return False


_KINDS = {
    ".pdf": OutputKind("a data sheet as hxlab wrote it", _is_sheet_pdf, "--out"),
    ".xlsx": OutputKind("a data sheet as hxlab wrote it", _is_sheet_workbook, "--out"),
}


def sheet_paths(out: str | Path, *, force: bool = False) -> tuple[Path, Path]:
    """Return the places of the PDF and of the workbook, once both are seen to be free."""
    if (out := Path(out)).suffix.lower() not in _KINDS:
        raise InputError(
            f"{out}: a data sheet's name must end in .pdf or .xlsx. Both files are written."
        )
    pdf, workbook = (out if out.suffix.lower() == end else out.with_suffix(end) for end in _KINDS)
    for path in (pdf, workbook):
        require_free(path, _KINDS[path.suffix.lower()], force=force)
    return pdf, workbook


def write_data_sheet(
    catalogue: Catalogue, out: str | Path, *, units: UnitSystem = "si", force: bool = False
) -> tuple[Path, Path]:
    """Write a data sheet as a PDF and as a workbook, and return their paths.

    Args:
        catalogue: the ratings, from `hxlab.sizing.rate_catalogue`.
        out: the name of either file. The other differs only in its ending.
        units: "si", "us" or "kcal".
        force: whether to replace files that are not an earlier data sheet.

    Raises:
        NoResultError: if no row has a duty.
    """
    pdf, workbook = sheet_paths(out, force=force)
    if not catalogue.table.loc[:, "q_w"].count():
        raise NoResultError("No row has a duty, so no data sheet was written. See the warnings.")
    now, case = utc_now(), catalogue.case
    rigs = [entry.unit.rig for entry in catalogue.entries]
    sources = {file.name: file.text for file in (case, *rigs)}
    content = typeset("data_sheet", compose(catalogue, now, units), now, sources)
    with (
        write_output(pdf, _KINDS[".pdf"], force=force) as pdf_draft,
        write_output(workbook, _KINDS[".xlsx"], force=force) as workbook_draft,
    ):
        pdf_draft.write_bytes(content)
        write_workbook(catalogue, workbook_draft, workbook, now, units)
    return pdf, workbook
