"""A rig file held against those that a journal records."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .journal import Moment, RigRecord
from .rig import Rig
from .rig.comparison import changed_settings
from .rig.unfinished import parse_rig_so_far

_MOST_KEYS_NAMED = 4


def record_of(rig: Rig, at: Moment) -> RigRecord:
    """Return what a journal is to record of a rig file."""
    return RigRecord(at, _exchanger_of(rig), rig.name, rig.text)


def _exchanger_of(rig: Rig) -> str | None:
    is_named = "exchanger" in rig.model_fields_set and not rig.is_of_several
    return rig.exchanger.id if is_named else None


def is_corrected(record: RigRecord, rig: Rig) -> bool:
    """Tell whether a rig file says that it knowingly takes the place of a recorded one."""
    return record.at.stamp in rig.file.corrects


def how_to_correct(records: Iterable[RigRecord], rig: Rig) -> str:
    """Return the words that tell the user to let a rig file take the place of recorded ones."""
    stamps = (*rig.file.corrects, *(record.at.stamp for record in records))
    return f"set corrects = {json.dumps(stamps)} under [file] in the rig file"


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


def require_same_exchanger(path: Path, records: list[RigRecord], rig: Rig) -> None:
    """Refuse to log one exchanger into the journal of another."""
    if others := [record for record in records if is_of_another_exchanger(record, rig)]:
        raise InputError(
            f'{path} is the journal of "{others[0].exchanger}", and {rig.name} describes '
            f'"{rig.exchanger.id}", so it was left alone. Name a new file with --journal. '
            f"If the exchanger has only been renamed, {how_to_correct(others, rig)}."
        )


def doubt_going_on(path: Path, records: list[RigRecord], rig: Rig) -> str | None:
    """Return a warning if a journal's earlier scans may not suit the rig file of its next run."""
    if not records:
        return (
            f"{path} does not record which exchanger its scans are of. Unless it is that of "
            f"{rig.name}, stop and name a new file with --journal."
        )
    if records[-1].text == rig.text or is_corrected(records[-1], rig):
        return None
    if not (keys := changes_between(as_rig(records[-1]), rig)):
        return None
    return (
        f"{rig.name} differs in {listed(keys)} from the rig file that {path} was last logged "
        "with. If the rig itself was changed, stop and name a new file with --journal. If the "
        f"earlier scans need this correction too, {how_to_correct(records[-1:], rig)}."
    )
