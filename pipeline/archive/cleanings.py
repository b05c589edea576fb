"""When exchangers were cleaned. A fouling trend starts again at each cleaning."""

import pandas as pd

from ...errors import InputError
from .connection import Database, reading, writing
from .selection import Moment, find_exchanger, parse_moment
from .sql import utc_now


def add_cleaning(db: Database, exchanger: str | None, when: Moment, *, note: str = "") -> bool:
    """Record a cleaning, and tell whether it was not known before."""
    with writing(db) as connection:
        added = connection.scalar(
            "INSERT INTO private.cleanings VALUES (?, ?, ?, ?, 1) ON CONFLICT DO UPDATE "
            "SET note = excluded.note, recorded_at = excluded.recorded_at, changes = changes + 1 "
            "WHERE changes % 2 = 0",
            *(find_exchanger(connection, exchanger), parse_moment(when), note, utc_now()),
        )
    return added == 1


def remove_cleaning(db: Database, exchanger: str | None, when: Moment) -> None:
    """Take back a cleaning that was recorded by mistake."""
    with writing(db) as connection:
        exchanger = find_exchanger(connection, exchanger)
        removed = connection.scalar(
            "UPDATE private.cleanings SET changes = changes + 1 "
            "WHERE exchanger = ? AND cleaned_at = ? AND changes % 2 = 1",
            *(exchanger, parse_moment(when)),
        )
    if not removed:
        raise InputError(f'"{exchanger}" has no cleaning at {when}. See `hxlab list cleanings`.')


def load_cleanings(db: Database, exchanger: str | None = None) -> pd.DataFrame:
    """Return an exchanger's cleanings in order: `cleaned_at`, `note` and `recorded_at`."""
    with reading(db) as connection:
        return connection.frame(
            "SELECT * EXCLUDE (exchanger) FROM cleanings WHERE exchanger = ?",
            find_exchanger(connection, exchanger),
        )
