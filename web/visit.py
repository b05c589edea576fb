"""One browser tab on one page: its address, its units, and the archive that it looks at."""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar
from urllib.parse import urlencode

import pandas as pd
from nicegui import ui

from ..pipeline.archive.connection import exists
from ..reports.units import UnitSystem
from ..workflows.archive import list_stored

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


def address(page: str, **query: object) -> str:
    """Return the address of a view. Names go in the query, where any text is safe."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"/{page}?{given}" if given else f"/{page}"


def go(target: str) -> None:
    """Take the browser to an address, or draw the present one anew."""
    ui.run_javascript(f"hxlab.go({json.dumps(target)})")


@dataclass
class Visit:
    """What a page is drawn for. `query` holds all that makes the view, so it can be bookmarked."""

    db: Path
    page: str
    query: dict[str, str]
    units: UnitSystem
    on_units: list[Callable[[], None]] = field(default_factory=list)
    """What to draw again when the units change."""

    def __getitem__(self, name: str) -> str:
        return self.query.get(name, "")

    def remember(self, **changes: object) -> None:
        """Put a change of the view into the browser's address."""
        self.query |= {name: "" if new is None else str(new) for name, new in changes.items()}
        here = json.dumps(address(self.page, **self.query))
        ui.run_javascript(f"hxlab.remember({here})")

    def stored(
        self,
        read: Callable[Concatenate[Path, Arguments], Result],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Result:
        """Return `read(db, …)`, which is worked out again only once the archive has changed."""
        return _read(_state_of(self.db), read, self.db, *arguments, **options)


def forget_stored() -> None:
    """Drop all that was read, for file systems whose times are too coarse to show a change."""
    _read.cache_clear()


@lru_cache(maxsize=24)
def _read(_state: Hashable, read: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    return read(*arguments, **options)


def _state_of(db: Path) -> Hashable:
    states = []
    for path in (db, Path(f"{db}.wal")):
        try:
            status = path.stat()
        except OSError:
            continue
        states.append((status.st_ino, status.st_mtime_ns, status.st_size))
    return tuple(states)


def stored_exchangers(visit: Visit) -> pd.DataFrame:
    """Return the view `exchangers`, which is empty while there is no archive."""
    if not exists(visit.db):
        return pd.DataFrame({"exchanger": []})
    return visit.stored(list_stored, "exchangers").table
