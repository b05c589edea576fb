"""Fin efficiency: the heat that fins pass, over what they would at their root's temperature."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats

# The surface efficiency falls no faster than 1/√h, so each pass at least halves the error.
_PASSES = 45


@dataclass(frozen=True)
class Fins(ABC):
    """Fins of one `thickness`, in m, that make up a `share` of a side's area.

    `conductivity` is in W/(m·K), and `root_diameter`, in m, is that of the tube or the collar.
    """

    share: float
    thickness: float
    conductivity: float
    root_diameter: float

    @abstractmethod
    def efficiency(self, h: ArrayLike) -> FloatArray:
        """Return η of the fins alone, at a film coefficient in W/(m²·K)."""

    def surface_efficiency(self, h: ArrayLike) -> FloatArray:
        """Return η_o = 1 − (A_fin/A)·(1 − η)."""
        return 1 - self.share * (1 - self.efficiency(h))

    def film_behind(self, apparent: ArrayLike) -> FloatArray:
        """Return the h for which η_o·h is the `apparent` coefficient."""
        h = floats(apparent)
        for _ in range(_PASSES):
            h = floats(apparent) / self.surface_efficiency(h)
        return h

    def _decay(self, h: ArrayLike) -> FloatArray:
        """Return √(2h/(λ·t)), in 1/m."""
        return np.sqrt(2 * floats(h) / (self.conductivity * self.thickness))


@dataclass(frozen=True)
class PlateFins(Fins):
    """Plates on staggered tubes, as Schmidt's round fin of the same efficiency.

    η = tanh(x)/x, with x = r·φ·√(2h/(λ·t)) and φ = (e − 1)(1 + 0.35·ln e). The pitches, in m, are
    those of the tubes across the flow and along it.

    >>> fins = PlateFins(0.95, 0.12e-3, 204, 10.2e-3, 25.4e-3, 22e-3)
    >>> print(f"{fins.efficiency(60):.4f}")
    0.8341
    """

    transverse_pitch: float
    longitudinal_pitch: float

    @property
    def radius_ratio(self) -> float:
        """e = 1.27·(M/r)·√(L/M − 0.3), with M = P_t/2 and L = ½·√(M² + P_l²)."""
        across = self.transverse_pitch / 2
        along = float(np.hypot(across, self.longitudinal_pitch)) / 2
        return 1.27 * across / (self.root_diameter / 2) * (along / across - 0.3) ** 0.5

    def efficiency(self, h: ArrayLike) -> FloatArray:
        ratio = self.radius_ratio
        x = self.root_diameter / 2 * (ratio - 1) * (1 + 0.35 * np.log(ratio)) * self._decay(h)
        return np.tanh(x) / x


@dataclass(frozen=True)
class RoundFins(Fins):
    """Discs of an `outer_diameter` in m, by the Bessel solution with no heat through the rim."""

    outer_diameter: float

    def efficiency(self, h: ArrayLike) -> FloatArray:
        from scipy.special import i0e, i1e, k0e, k1e

        root, rim = (d / 2 * self._decay(h) for d in (self.root_diameter, self.outer_diameter))
        # The scaled functions cannot overflow, and leave just this factor.
        fade = np.exp(2 * (root - rim))
        passed = k1e(root) * i1e(rim) - i1e(root) * k1e(rim) * fade
        held = k0e(root) * i1e(rim) + i0e(root) * k1e(rim) * fade
        return 2 * root / (rim**2 - root**2) * passed / held
