"""Looking into the archive.

`trace`, `exclude`, `undo_exclusion` and `reprocess` of `hxlab.pipeline` are workflows as they are.
"""

from collections.abc import Mapping
from contextlib import ExitStack
from hashlib import sha256
from pathlib import Path

from ..config.outputs import copy_of, holds_anything, require_free, write_output
from ..notes import Note
from ..pipeline.archive import RunSource, query
from ..pipeline.archive.listing import load_view
from ..pipeline.archive.misread_runs import misread_runs
from ..pipeline.archive.querying import brief_query
from ..pipeline.archive.selection import EVERYTHING, Selection
from .results import Done, TableResult


def list_stored(
    db: Path, view: str, *, exchanger: str | None = None, select: Selection = EVERYTHING
) -> TableResult:
    """Return the rows of a view, such as "runs", that belong to the selected runs."""
    rows = load_view(view, db, exchanger=exchanger, select=select)
    which = " that meet those conditions" if exchanger or select != EVERYTHING else ""
    nothing = Note("nothing_listed", f"{db} has no {view}{which}.", "info")
    return TableResult(rows, (nothing,) if rows.empty else misread_runs(db, exchanger))


def run_query(db: Path, sql: str, parameters: Mapping[str, str]) -> TableResult:
    """Answer one SELECT, whose text may start with the byte order mark of a saved file."""
    return TableResult(query(db, sql.removeprefix("\ufeff"), parameters), misread_runs(db))


def glance(
    db: Path, sql: str, parameters: Mapping[str, str], *, most_rows: int, most_seconds: float
) -> TableResult:
    """Do `run_query` for a screen: in a short time, and for the first rows only."""
    rows = brief_query(db, sql, parameters, most_rows, most_seconds)
    cut = Note("rows_cut", f"These are only the first {most_rows:,} rows. `hxlab query` gives all.")
    return TableResult(rows.head(most_rows), (*[cut] * (len(rows) > most_rows), *misread_runs(db)))


def restore_files(source: RunSource, folder: Path, *, force: bool = False) -> Done:
    """Write a run's source file and rig file into a folder, over no file that differs."""
    data = folder / Path(source.revision.file).name
    rig = folder / Path(source.revision.rig_file).name
    files = [(data, source.content.sha256, source.content.blocks)]
    files.append((rig, sha256(text := source.rig_text.encode()).hexdigest(), lambda: iter([text])))
    notes = []
    with ExitStack() as drafts:  # so that neither is written if one is refused
        for path, digest, blocks in files:
            kind = copy_of("the file that was stored", digest, option="--out")
            require_free(path, kind, force=force)
            # Writing the same bytes again would take a journal from under its logger.
            if holds_anything(path) and kind.recognises(path):
                notes.append(Note("file_kept", f"{path} is as stored, and was left alone.", "info"))
                continue
            with drafts.enter_context(write_output(path, kind, force=force)).open("wb") as file:
                file.writelines(blocks())
            notes.append(Note("file_written", f"Wrote {path}.", "info"))
    return Done({"file": str(data), "rig_file": str(rig)}, tuple(notes))
