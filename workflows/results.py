"""The results that several workflows share. The logger uses them, so they load no library."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..errors import HxlabError
from ..notes import Note

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class TableResult:
    """A table in SI, and what its reader should know.

    A `failure` says why the work counts as failed, though there is a table to show.
    """

    table: "pd.DataFrame"
    notes: tuple[Note, ...] = ()
    failure: HxlabError | None = None

    def to_dict(self) -> list[dict[str, Any]]:
        """Return an object for each row, with None for what is missing."""
        from ..plain_values import plain

        return plain(self.table)


@dataclass(frozen=True)
class Done:
    """What an action did, as `facts` in the types that JSON has."""

    facts: dict[str, Any]
    notes: tuple[Note, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return self.facts
