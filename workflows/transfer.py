"""A whole archive out, as a backup, or in, from another bench."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..pipeline.archive import backup, merge
from .results import Done


@dataclass(frozen=True, kw_only=True)
class ArchiveTransfer(Done):
    """What was copied: a `summary` in a sentence or two, and a `table`."""

    summary: str
    table: pd.DataFrame


def back_up_archive(db: Path, file: Path, *, force: bool = False) -> ArchiveTransfer:
    """Write a checked copy of an archive. The table has one row, with what the copy holds."""
    done = backup(db, file, force=force)
    summary = (
        f"Wrote {file} ({done.size_bytes / 1e6:.1f} MB) and checked it. "
        f"It holds {str(done.held) or 'no runs yet'}."
    )
    facts = done.to_dict()
    return ArchiveTransfer(facts, summary=summary, table=pd.DataFrame([facts]))


def merge_archives(db: Path, other: Path, *, dry_run: bool = False) -> ArchiveTransfer:
    """Bring another archive into this one. The table says what became of each of its runs."""
    done = merge(db, other, dry_run=dry_run)
    gained = str(done.gained) or "changes to its exclusions or cleanings"
    if not done.changed:
        summary = f"{db} already has all that {other} holds; nothing changed."
    elif dry_run:
        summary = f"{other} would bring {gained}. This was a dry run: nothing was stored."
    else:
        summary = f"Merged {other} into {db}, which gained {gained}."
    return ArchiveTransfer(done.to_dict(), done.notes, summary=summary, table=done.runs)
