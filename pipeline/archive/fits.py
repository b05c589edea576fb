"""Stored fits. The store keeps a fit's document as it is, and knows which points it rests on."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from ... import __version__
from .connection import Database, reading, writing
from .dependents import link_points
from .selection import find_exchanger
from .sql import Connection, utc_now


@dataclass(frozen=True)
class StoredFit:
    """A row of the view `fits`."""

    fit: int
    exchanger: str
    model: str
    target: str
    fitted_at: datetime
    partial: bool
    """It left out some of the points that were usable then."""
    stale: bool
    """Points have been added, superseded, excluded or restored since."""
    document: dict[str, Any]


def save_fit(
    db: Database,
    exchanger: str,
    *,
    model: str,
    target: str,
    document: Mapping[str, Any],
    points: pd.DataFrame,
) -> int:
    """Store a fit of `points`, which come from `load_points`, and return its number.

    The very fit that was stored last keeps its number, and is not stored twice.
    """
    text = json.dumps(document, ensure_ascii=False, allow_nan=False)
    with writing(db) as connection:
        find_exchanger(connection, exchanger)
        number = connection.next_number("private.fits", "fit")
        linked = link_points(connection, "fit", number, exchanger, points)
        latest = _latest(connection, exchanger, model, [target])
        if latest and not latest.stale and latest.document == json.loads(text):
            connection.execute("DELETE FROM private.fit_points WHERE fit = ?", [number])
            return latest.fit
        usable, digest = connection.rows(
            "SELECT points, digest FROM private.usable_digests WHERE exchanger = ?", exchanger
        )[0]
        connection.insert(
            "private.fits",
            fit=number,
            exchanger=exchanger,
            model=model,
            target=target,
            fitted_at=utc_now(),
            hxlab_version=__version__,
            partial=linked < usable,
            usable_digest=digest,
            document=text,
        )
    return number


def load_fit(
    db: Database,
    exchanger: str | None = None,
    *,
    model: str | None = None,
    targets: Sequence[str] | None = None,
) -> StoredFit | None:
    """Return the exchanger's latest fit of that model and those targets. Mind its `stale`."""
    with reading(db) as connection:
        return _latest(connection, find_exchanger(connection, exchanger), model, targets)


def _latest(
    connection: Connection, exchanger: str, model: str | None, targets: Sequence[str] | None
) -> StoredFit | None:
    rows = connection.records(
        StoredFit,
        "fits JOIN (SELECT fit, overtaken FROM private.fits) USING (fit) WHERE exchanger = ? "
        "AND model = coalesce(?, model) AND list_contains(coalesce(?, [target]), target) "
        "ORDER BY overtaken, fit DESC LIMIT 1",
        *(exchanger, model, targets),
    )
    return rows[0] if rows else None
