"""What every arrangement offers, built on one relation that treats both streams alike.

That relation is θ, the mean temperature difference over the inlet difference, as a function of
the two streams' NTU = UA/W. Each stream's effectiveness is its NTU times θ. A stream that boils
or condenses has an NTU of zero, so it needs no case of its own.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError, suggest
from ..arrays import FloatArray, floats
from ..solvers import first_crossing, peak
from .elementary import PINCH, log_mean

Side = Literal["hot", "cold"]
SIDES: tuple[Side, Side] = ("hot", "cold")

# Every relation has reached its asymptote by here, and the product of two does not overflow.
_ENDLESS = 1e100
# Temporaries of this many points stay in the processor's cache, which doubles the speed.
_BLOCK = 8192

_T = TypeVar("_T")


def ordered(side: Side, first: _T, second: _T) -> tuple[_T, _T]:
    """Turn (that side's, the other's) into (hot, cold), or (hot, cold) back again."""
    if side not in ("hot", "cold"):
        raise InputError(f'"{side}" is not a stream. {suggest(str(side), ("hot", "cold"))}')
    return (first, second) if side == "hot" else (second, first)


class Arrangement(ABC):
    """A flow arrangement. Its methods take arrays, and give NaN quietly where there is no answer.

    `ntu` = UA/W, `ratio` = W/W_other and the effectiveness all refer to `stream`.
    """

    approximate: ClassVar[bool] = False
    """Whether the relation is a shortcut, which may promise more than counterflow."""

    largest_ntu: ClassVar[float] = _ENDLESS
    """How far the search for an area goes."""

    @property
    @abstractmethod
    def name(self) -> str:
        """The name that `parse_arrangement` knows it by."""

    @property
    def peaks(self) -> bool:
        """Whether the duty is greatest at a finite area, and falls beyond it."""
        return False

    def effectiveness(self, ntu: ArrayLike, ratio: ArrayLike, stream: Side = "hot") -> FloatArray:
        """Return the stream's temperature change over the inlet difference.

        Args:
            ntu: UA/W.
            ratio: W/W_other.
            stream: "hot" or "cold", the stream whose capacity rate is W.
        """

        def relation(ntu: FloatArray, ratio: FloatArray) -> FloatArray:
            ntu = _non_negative(ntu)
            own = ntu * self._theta(*ordered(stream, ntu, ntu * _non_negative(ratio)))
            return np.minimum(own, 1.0, out=own)

        return _in_blocks(relation, ntu, ratio)

    def ntu(self, effectiveness: ArrayLike, ratio: ArrayLike, stream: Side = "hot") -> FloatArray:
        """Return the smallest NTU that reaches the effectiveness.

        Args:
            effectiveness: the temperature change over the inlet difference.
            ratio: W/W_other.
            stream: "hot" or "cold", the stream whose capacity rate is W.
        """

        def relation(own: FloatArray, ratio: FloatArray) -> FloatArray:
            own = _non_negative(own)
            return own / self._theta_at(*ordered(stream, own, own * _non_negative(ratio)))

        return _in_blocks(relation, effectiveness, ratio)

    def limit(self, ratio: ArrayLike, stream: Side = "hot") -> FloatArray:
        """Return the greatest effectiveness of any area: at infinite area, unless it `peaks`.

        Args:
            ratio: W/W_other.
            stream: "hot" or "cold", the stream whose capacity rate is W.
        """

        def relation(ratio: FloatArray) -> FloatArray:
            larger = np.maximum(_non_negative(ratio), 1.0)
            reach = self._reach(*ordered(stream, 1 / larger, _non_negative(ratio) / larger))
            return np.minimum(reach, 1.0) / larger

        return _in_blocks(relation, ratio)

    def mean_difference(
        self, hot_in: ArrayLike, hot_out: ArrayLike, cold_in: ArrayLike, cold_out: ArrayLike
    ) -> FloatArray:
        """Return duty / UA, in K, of the smallest exchanger that gives these temperatures.

        Args:
            hot_in, hot_out: the hot stream's end temperatures, in °C.
            cold_in, cold_out: the cold stream's, in °C.
        """

        def relation(
            hot_in: FloatArray, hot_out: FloatArray, cold_in: FloatArray, cold_out: FloatArray
        ) -> FloatArray:
            span = _non_negative(hot_in - cold_in)
            drop, rise = _non_negative(hot_in - hot_out), _non_negative(cold_out - cold_in)
            return span * self._theta_at(drop / span, rise / span)

        return _in_blocks(relation, hot_in, hot_out, cold_in, cold_out)

    def theta(self, hot_ntu: ArrayLike, cold_ntu: ArrayLike) -> FloatArray:
        """Return the mean difference over the inlet difference, from each stream's UA/W.

        Args:
            hot_ntu, cold_ntu: UA/W of each stream; 0 for one that boils or condenses.
        """
        return _in_blocks(lambda *ntus: self._theta(*map(_non_negative, ntus)), hot_ntu, cold_ntu)

    @abstractmethod
    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        """Return θ from the two NTUs."""

    def _theta_at(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        """Return θ from the two effectivenesses. Closed forms override this search."""
        target = np.maximum(hot, cold)
        idle = target == 0
        hot, cold = hot / target, cold / target
        # No arrangement needs less area than counterflow, so the search starts from there.
        start = target / log_mean(1 - target, target * np.abs(hot - cold))
        if not self.peaks:
            start[target >= self._reach(hot, cold) - PINCH] = np.nan
        ntu = first_crossing(self._along, target, start, self.largest_ntu, hot, cold)
        return np.where(idle, 1.0, target / ntu)

    def _along(self, ntu: FloatArray, hot: FloatArray, cold: FloatArray) -> FloatArray:
        """Return the weaker stream's effectiveness. `hot` and `cold` are W_min / W of each."""
        return ntu * self._theta(ntu * hot, ntu * cold)

    def _reach(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        """Return the most that `_along` gives at any NTU."""
        if self.peaks:
            return peak(self._along, 1e-4, 1e4, hot, cold)
        return self._along(np.full_like(hot, _ENDLESS), hot, cold)


def _non_negative(values: FloatArray) -> FloatArray:
    """Make negative values NaN and infinite ones finite; most blocks have neither."""
    if values.min() >= 0 and values.max() <= _ENDLESS:
        return values
    return np.where(values >= 0, np.minimum(values, _ENDLESS), np.nan)


def _in_blocks(relation: Callable[..., FloatArray], *arguments: ArrayLike) -> FloatArray:
    """Broadcast the arguments, and apply a relation of flat arrays to a block at a time."""
    arrays = np.broadcast_arrays(*map(floats, arguments))
    flat = [array.reshape(-1) for array in arrays]
    result = np.empty(arrays[0].size)
    with np.errstate(all="ignore"):
        for start in range(0, result.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            result[block] = relation(*(array[block] for array in flat))
    return result.reshape(arrays[0].shape)
