"""Following an exchanger's fouling, and keeping the record of its cleanings."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path
from typing import Any

from ..fitting import Trend, fouling_trend
from ..notes import Note
from ..pipeline import archive
from ..pipeline.archive.selection import parse_moment
from .results import TableResult
from .sources import Origin


def follow_fouling(origin: Origin, cleaned: Sequence[str] = (), **options: Any) -> Trend:
    """Do `fouling_trend` with its `options`, allowing for the recorded cleanings and `cleaned`."""
    with origin.opened() as series:
        recorded = []
        if origin.file is None:
            until = origin.select.until
            last = parse_moment(until, time.max) if until else datetime.max
            dates = archive.load_cleanings(origin.db, origin.exchanger)["cleaned_at"]
            recorded = [when for when in dates if when <= last]
        options |= {"budget": series.budget, "rig": series.rig}
        trend = fouling_trend(series.used, cleanings=[*cleaned, *recorded], **options)
    mixed = [Note(d.code, f"{d} That may pass for fouling.") for d in [series.difference()] if d]
    return replace(trend, notes=(*series.notes, *series.misread, *mixed, *trend.notes))


def change_cleanings(
    db: Path, exchanger: str | None, *, record: str | None, remove: str | None, note: str = ""
) -> TableResult:
    """Record a cleaning, take one back, or both; and return the exchanger's cleanings."""
    exchanger, done = archive.resolve_exchanger(db, exchanger), {}
    # Read first, so that a mistyped date cannot take the old cleaning away and leave none.
    when = None if record is None else parse_moment(record)
    if remove is not None:
        archive.remove_cleaning(db, exchanger, remove)
        done["cleaning_removed"] = f'Removed the cleaning of "{exchanger}" on {remove}.'
    if when is not None:
        new = archive.add_cleaning(db, exchanger, when, note=note)
        outcome = "Recorded" if new else "There is already"
        done["cleaning_recorded"] = f'{outcome} a cleaning of "{exchanger}" on {record}.'
    notes = tuple(Note(code, text, "info") for code, text in done.items())
    return TableResult(archive.load_cleanings(db, exchanger), notes)
