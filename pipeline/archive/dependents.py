"""The link between points and the fits and certificates that rest on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ...errors import InputError
from ...notes import Note
from .selection import Revision
from .sql import Connection

Dependent = Literal["fit", "certificate"]


@dataclass(frozen=True)
class Dependents:
    """The numbers of the fits and certificates that rest on some points."""

    fits: list[int]
    certificates: list[int]

    def __bool__(self) -> bool:
        return bool(self.fits or self.certificates)

    def __or__(self, other: "Dependents") -> "Dependents":
        return Dependents(
            sorted({*self.fits, *other.fits}), sorted({*self.certificates, *other.certificates})
        )

    def __str__(self) -> str:
        kinds = {"fit": self.fits, "certificate": self.certificates}
        return " and ".join(
            f"{kind}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
            for kind, numbers in kinds.items()
            if numbers
        )

    def notes(self, which: str) -> list[Note]:
        """Say what rests on points that no longer count, such as the "excluded" ones."""
        advice = "Fit again, and check" if self.fits else "Check"
        action = f"{advice} each certificate" if self.certificates else "Fit again"
        text = f"Resting on the {which} points: {self}. {action}."
        return [Note("stale_results", text)] if self else []


NO_DEPENDENTS = Dependents([], [])


def link_points(
    connection: Connection, kind: Dependent, key: int, exchanger: str, points: pd.DataFrame
) -> int:
    """Record the points that a result rests on, and return how many they are.

    Rejected points are passed over, since no result rests on one.
    """
    keys = points.filter(["run", "point", "revision"]).drop_duplicates()
    found = (
        f"FROM private.all_points JOIN incoming USING ({', '.join(keys.columns)}) "
        "WHERE exchanger = ? AND NOT superseded AND NOT excluded"
    )
    counting = f"SELECT count(*) {found}"
    if keys.empty or connection.reading_frame(keys, counting, exchanger) != [(len(keys),)]:
        raise InputError(
            f'The {kind} rests on points that "{exchanger}" does not have at present. '
            "If a run was corrected meanwhile, try again."
        )
    linking = f"INSERT INTO private.{kind}_points SELECT ?, revision_id, point {found} AND usable"
    [(linked,)] = connection.reading_frame(keys, linking, key, exchanger)
    return linked


def resting_on(
    connection: Connection, revision: Revision, points: Sequence[str] = ()
) -> Dependents:
    """Return the results that rest on a revision, or on some of its points."""

    def numbers(kind: Dependent) -> list[int]:
        return connection.column(
            f"SELECT DISTINCT {kind} FROM private.{kind}_points NATURAL JOIN private.{kind}s "
            "WHERE revision_id = ? "
            "AND (? OR list_contains(?::VARCHAR[], point)) ORDER BY 1",
            *(revision.revision_id, not points, list(points)),
        )

    return Dependents(numbers("fit"), numbers("certificate"))
