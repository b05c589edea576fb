"""Looking into the archive.

`trace`, `exclude`, `undo_exclusion` and `reprocess` of `hxlab.pipeline` are workflows as they are.
"""

from collections.abc import Mapping
from pathlib import Path

from ..config.files import write_atomically
from ..errors import InputError
from ..notes import Note
from ..pipeline.archive import RunSource, query
from ..pipeline.archive.listing import load_view
from ..pipeline.archive.selection import EVERYTHING, Selection
from .results import Done, TableResult


def list_stored(
    db: Path, view: str, *, exchanger: str | None = None, select: Selection = EVERYTHING
) -> TableResult:
    """Return the rows of a view, such as "runs", that belong to the selected runs."""
    rows = load_view(view, db, exchanger=exchanger, select=select)
    which = " that meet those conditions" if exchanger or select != EVERYTHING else ""
    nothing = Note("nothing_listed", f"{db} has no {view}{which}.", "info")
    return TableResult(rows, (nothing,) if rows.empty else ())


def run_query(db: Path, sql: str, parameters: Mapping[str, str]) -> TableResult:
    """Answer one SELECT, whose text may start with the byte order mark of a saved file."""
    return TableResult(query(db, sql.removeprefix("\ufeff"), parameters))


def restore_files(source: RunSource, folder: Path) -> Done:
    """Write a run's source file and rig file into a folder, over no file that is there."""
    data = folder / Path(source.revision.file).name
    rig = folder / Path(source.revision.rig_file).name
    for path in (data, rig):
        if path.exists():
            raise InputError(f"{path} exists, and is left alone. Name another folder with --out.")
    with write_atomically(data) as data_draft, write_atomically(rig) as rig_draft:
        source.content.write_to(data_draft)
        rig_draft.write_bytes(source.rig_text.encode())
    notes = tuple(Note("file_written", f"Wrote {path}.", "info") for path in (data, rig))
    return Done({"file": str(data), "rig_file": str(rig)}, notes)
