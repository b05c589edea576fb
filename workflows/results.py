"""The result of a workflow whose answer is one table."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..notes import Note
from ..plain_values import plain


@dataclass(frozen=True)
class TableResult:
    """A table in SI, and what its reader should know."""

    table: pd.DataFrame
    notes: tuple[Note, ...] = ()

    def to_dict(self) -> list[dict[str, Any]]:
        """Return an object for each row, with None for what is missing."""
        return plain(self.table)
