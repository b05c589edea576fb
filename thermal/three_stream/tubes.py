"""Two coupled streams along one tube, solved so that nothing overflows or divides by zero.

Temperatures are counted from that of the surroundings. Along its own path each stream obeys

    d(leading)/ds = −leading_loss·leading + leading_gain·other

and the other likewise. The coefficients may be complex. The solution is the 2×2 matrix
exponential, written with decaying terms only, and it holds at repeated roots.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray, floats
from ..laplace import ComplexArray

Amplitude = ComplexArray | float


@dataclass(frozen=True, eq=False)
class _Stretch:
    """What a length of tube does to two opposed streams: shares passed on and turned back."""

    leading_passed: ComplexArray
    other_passed: ComplexArray
    into_leading: ComplexArray
    into_other: ComplexArray


@dataclass(frozen=True, eq=False)
class TubePair:
    """The coefficients of the two equations, and the solution for each way of feeding them."""

    leading_loss: ComplexArray
    leading_gain: ComplexArray
    other_loss: ComplexArray
    other_gain: ComplexArray

    def parallel(
        self, leading: Amplitude, other: Amplitude, y: ArrayLike
    ) -> tuple[ComplexArray, ComplexArray]:
        """Return both temperatures at `y`, when both streams enter at 0."""
        y = floats(y)
        half = (self.leading_loss - self.other_loss) / 2
        root = np.sqrt(half**2 + self.leading_gain * self.other_gain)
        cosh, sinh = _damped_hyperbolics(root, y)
        decay = np.exp((root - (self.leading_loss + self.other_loss) / 2) * y)
        return (
            decay * (cosh * leading + sinh * (self.leading_gain * other - half * leading)),
            decay * (cosh * other + sinh * (self.other_gain * leading + half * other)),
        )

    def counter(
        self, leading: Amplitude, other: Amplitude, y: ArrayLike
    ) -> tuple[ComplexArray, ComplexArray]:
        """Return both temperatures at `y`, when the other stream enters at 1."""
        before, after = self._stretch(floats(y)), self._stretch(1 - floats(y))
        arriving = after.other_passed * other
        here = (before.leading_passed * leading + before.into_leading * arriving) / (
            1 - before.into_leading * after.into_other
        )
        return here, arriving + after.into_other * here

    def at_turn(self, leading: Amplitude) -> ComplexArray:
        """Return the temperature at 1, when the leading stream becomes the other there."""
        whole = self._stretch(floats(1.0))
        return whole.leading_passed * leading / (1 - whole.into_leading)

    def _stretch(self, length: FloatArray) -> _Stretch:
        half = (self.leading_loss + self.other_loss) / 2
        drift = (self.other_loss - self.leading_loss) / 2
        root = np.sqrt(half**2 - self.leading_gain * self.other_gain)
        cosh, sinh = _damped_hyperbolics(root, length)
        scale = 1 / (cosh + half * sinh)
        return _Stretch(
            scale * np.exp((drift - root) * length),
            scale * np.exp((-drift - root) * length),
            scale * sinh * self.leading_gain,
            scale * sinh * self.other_gain,
        )


def _damped_hyperbolics(root: ComplexArray, y: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """Return cosh(root·y) and sinh(root·y)/root, each times e^(−root·y)."""
    root = root + 1e-100  # at a repeated root, this gives the quotient its limit
    fall = np.expm1(-2 * root * y)
    return 1 + fall / 2, -fall / (2 * root)
