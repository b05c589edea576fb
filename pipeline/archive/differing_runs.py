"""Noticing that an exchanger's stored runs do not all describe the same exchanger."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from ...acquisition.rig import Rig
from ...acquisition.rig.comparison import name_differences
from ...acquisition.rig.stored import parse_stored_rig
from ...errors import InputError
from ...notes import Note
from .connection import Database, reading
from .sql import Connection

_FIX = (
    "Fits and ratings would pool them. If a rig file is wrong, correct its runs with "
    "`hxlab reprocess --rig RIG`. If these are two exchangers, give each an id of its own, and "
    "exclude the runs that were stored under the wrong one."
)


def differing_runs(db: Database, exchanger: str, run: str, new: Mapping[str, Rig]) -> list[Note]:
    """Name a run in use that describes the exchanger otherwise than `run` does, if there is one.

    `new` has the rig files of runs just derived, which a dry run has not stored.
    """
    with reading(db) as connection:
        return differing_runs_in(connection, exchanger, run, new)


def differing_runs_in(
    connection: Connection, exchanger: str, run: str, new: Mapping[str, Rig]
) -> list[Note]:
    """Do `differing_runs` on an open connection."""
    stored = connection.rows(
        "SELECT run, text FROM runs JOIN private.rigs ON sha256 = rig_sha256 "
        "WHERE exchanger = ? AND usable_points > 0 ORDER BY run",
        exchanger,
    )
    rigs, parse = dict(new), cache(parse_stored_rig)
    for name, text in stored:
        # A stored rig file that is no longer valid must not stand in the way of its correction.
        with suppress(InputError):
            rigs[name] = new.get(name) or parse(text)
    found = name_differences(rigs, run) if run in rigs else None
    return [Note(found.code, f"{found} {_FIX}")] if found else []
