"""What a summary is made of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class FactList:
    """Labelled lines, such as `("Area", "53.97 m²")`."""

    lines: Iterable[tuple[str, str]]
    title: str | None = None


@dataclass(frozen=True)
class Listing:
    """The `columns` (name to title) of a frame in SI; with none named, all as they are."""

    frame: pd.DataFrame
    columns: Mapping[str, str] | None = None
    title: str | None = None


Part = FactList | Listing
