"""How much of each thing an archive holds."""

from dataclasses import dataclass, fields
from typing import Self

from .sql import Connection

_ROWS = {"revisions": "private.revisions", "sources": "private.sources"}


@dataclass(frozen=True)
class Holdings:
    """Counts of what is stored. `revisions` has the current ones too, and `points` only those."""

    runs: int
    revisions: int
    sources: int
    points: int
    exclusions: int
    cleanings: int
    fits: int
    certificates: int

    @classmethod
    def of(cls, connection: Connection) -> Self:
        views = (_ROWS.get(field.name, field.name) for field in fields(cls))
        counts = ", ".join(f"(SELECT count(*) FROM {view})" for view in views)
        return cls(*connection.rows(f"SELECT {counts}")[0])

    def __sub__(self, earlier: Self) -> Self:
        return type(self)(**{name: n - getattr(earlier, name) for name, n in vars(self).items()})

    def __str__(self) -> str:
        """As in `2 runs, 21 points and 1 fit`, with nothing of which there is none."""
        counts = vars(self) | {"revisions": self.revisions - self.runs, "sources": 0}
        words = {"revisions": "further revision"}
        parts = [
            f"{count} {words.get(name, name[:-1])}{'s' * (count > 1)}"
            for name, count in counts.items()
            if count > 0
        ]
        return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
