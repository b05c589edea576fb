"""A heat balance that stays open over a series, which shows an error that no sensor states."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from .sample import accepted

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

_COLUMNS = ["balance_pct", "balance_pct_u95", "q_w", "q_hot_w", "q_cold_w"]


@dataclass(frozen=True)
class Imbalance:
    """Medians over the points, as shares of the duty. They are NaN where there is no check.

    `size` is how far the two sides' duties lie apart, whichever is the larger, and `u95` its
    expanded uncertainty. `allowed` is the rig file's `limits.balance`. `reach` is the way from the
    duty to the farther side, which is half of `size` where the duty is their mean.
    """

    size: float
    u95: float
    allowed: float
    reach: float

    @classmethod
    def of(cls, points: pd.DataFrame, rig: "Rig | None") -> Self:
        rows = accepted(points).reindex(columns=_COLUMNS).astype(float).dropna(subset="balance_pct")
        sides = rows.loc[:, ["q_hot_w", "q_cold_w"]].div(rows["q_w"], axis=0)
        size, u95 = rows.iloc[:, :2].abs().median() / 100
        reach = float(pd.Series((sides - 1).abs().max(axis=1)).median())
        return cls(size, u95, rig.limits.balance if rig else np.nan, reach)

    @property
    def is_unexplained(self) -> bool:
        """Whether it is beyond its uncertainty, or where that is not known, beyond the limit."""
        return self.size > (self.allowed if np.isnan(self.u95) else self.u95)

    @property
    def limit(self) -> float:
        """The half-width of the rectangular limit that it puts on every duty."""
        return float(np.fmax(self.reach, self.size / 2)) if self.is_unexplained else 0.0
