"""The link between points and the fits and certificates that rest on them."""

from typing import Literal

import pandas as pd

from ...errors import InputError
from .sql import Connection, column, registered, scalar

Dependent = Literal["fit", "certificate"]


def link_points(
    connection: Connection, kind: Dependent, number: int, exchanger: str, points: pd.DataFrame
) -> int:
    """Record the points that a result rests on, and return how many they are.

    Rejected points are passed over, since no result rests on one.
    """
    keys = points.filter(["run", "point", "revision"]).drop_duplicates()
    with registered(connection, "named", keys):
        found = (
            f"FROM private.all_points JOIN named USING ({', '.join(keys.columns)}) "
            "WHERE exchanger = ? AND NOT superseded AND NOT excluded"
        )
        if keys.empty or scalar(connection, f"SELECT count(*) {found}", exchanger) != len(keys):
            raise InputError(
                f'The {kind} rests on points that "{exchanger}" does not have at present. '
                "If a run was corrected meanwhile, try again."
            )
        return scalar(
            connection,
            f"INSERT INTO private.{kind}_points SELECT ?, revision_id, point {found} AND usable",
            *(number, exchanger),
        )


def resting_on(
    connection: Connection, kind: Dependent, exchanger: str, run: str, point: str | None = None
) -> list[int]:
    """Return the numbers of the results that rest on a run's current points, or on one of them."""
    return column(
        connection,
        f"SELECT DISTINCT {kind} FROM {kind}_points WHERE exchanger = $1 AND run = $2 "
        "AND NOT superseded AND ($3::VARCHAR IS NULL OR point = $3) ORDER BY 1",
        *(exchanger, run, point),
    )
