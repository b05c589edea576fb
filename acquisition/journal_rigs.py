"""The rig files that a journal was logged with, and whether another may go on with it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..notes import Note
from . import journal
from .journal import Moment, RigRecord
from .rig import Rig
from .rig.comparison import changed_settings
from .rig.unfinished import parse_rig_so_far

_PIECE_BYTES = 2**22
_RIG_LINE = re.compile(rb'\n("?# rig [^\n]*)')
_MOST_KEYS_NAMED = 4


def recorded_rig(journal: Path) -> tuple[str, str] | None:
    """Return the name and the text of the latest rig file that a journal records, if it has one."""
    latest = next(reversed(rig_records(journal)), None)
    return (latest.name, latest.text) if latest and latest.text is not None else None


def rig_records(path: Path) -> list[RigRecord]:
    """Return a journal's rig files, oldest first. Any other file, or none, has none."""
    with suppress(OSError):
        if path.is_file():
            found = journal.parse_rig_records(enumerate(_rig_lines(path)))
            return [record for _, record in found]
    return []


def _rig_lines(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        if journal.version_of(file.readline(_PIECE_BYTES).decode(errors="replace")) is None:
            return
        while piece := file.read(_PIECE_BYTES) + file.readline(_PIECE_BYTES):
            for line in _RIG_LINE.findall(b"\n" + piece.rpartition(b"\n")[0]):
                yield journal.unpadded(line.decode(errors="replace"))


def record_of(rig: Rig, at: Moment) -> RigRecord:
    """Return what a journal is to record of a rig file."""
    return RigRecord(at, _exchanger_of(rig), rig.name, rig.text)


def _exchanger_of(rig: Rig) -> str | None:
    is_named = "exchanger" in rig.model_fields_set and not rig.is_of_several
    return rig.exchanger.id if is_named else None


def is_corrected(record: RigRecord, rig: Rig) -> bool:
    """Tell whether a rig file says that it knowingly takes the place of a recorded one."""
    return record.at.stamp in rig.file.corrects


def how_to_correct(record: RigRecord, rig: Rig) -> str:
    """Return the words that tell the user to let a rig file take the place of a recorded one."""
    stamps = ", ".join(f'"{stamp}"' for stamp in (*rig.file.corrects, record.at.stamp))
    return f"set corrects = [{stamps}] under [file] in {rig.name}"


def is_of_another_exchanger(record: RigRecord, rig: Rig) -> bool:
    """Tell whether a record and a rig file both name an exchanger, and not the same one."""
    named = {record.exchanger, _exchanger_of(rig)} - {None}
    return len(named) > 1 and not is_corrected(record, rig)


def as_rig(record: RigRecord) -> Rig | None:
    """Return a recorded rig file, unless it is damaged or this hxlab no longer accepts it."""
    with suppress(InputError):
        return None if record.text is None else parse_rig_so_far(record.text, record.name)
    return None


def changes_between(logged: Rig | None, rig: Rig | None) -> list[str]:
    """Name the settings by which `rig` would give other values than `logged`."""
    return changed_settings(logged, rig) if logged and rig else ["ways that cannot be told"]


def listed(keys: list[str]) -> str:
    """Return a few settings as a message names them."""
    more = len(keys) - _MOST_KEYS_NAMED
    return ", ".join(keys[:_MOST_KEYS_NAMED]) + (f" and {more} more" if more > 0 else "")


def check_going_on(path: Path, records: list[RigRecord], rig: Rig) -> list[Note]:
    """Refuse to log another exchanger into a journal, and warn of a changed rig file."""
    for record in records:
        if is_of_another_exchanger(record, rig):
            raise InputError(
                f'{path} is the journal of "{record.exchanger}", and {rig.name} describes '
                f'"{rig.exchanger.id}", so it was left alone. Name a new file with --journal. '
                f"If the exchanger has only been renamed, {how_to_correct(record, rig)}."
            )
    if not records or records[-1].text == rig.text or is_corrected(records[-1], rig):
        return []
    if not (keys := changes_between(as_rig(records[-1]), rig)):
        return []
    text = (
        f"{rig.name} differs in {listed(keys)} from the rig file that {path} was last logged "
        "with, so the earlier points will be flagged. If the rig itself has changed, stop and "
        "name a new file with --journal."
    )
    return [Note("rig_changed", text)]
