"""A value read from a law, with its uncertainty in parts. Every interval is made here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..thermal.arrays import BoolArray, FloatArray

Interval = tuple[FloatArray, FloatArray]


def coverage_factor(variance: FloatArray, *parts: tuple[FloatArray, float]) -> FloatArray:
    """Return Student's t for 95 %, with Welch and Satterthwaite's degrees of freedom.

    `parts` are the shares of `variance` that were estimated from scatter, each with its own
    degrees of freedom. The rest is taken as known.
    """
    from scipy.special import stdtrit

    total = np.where(variance > 0, variance, 1.0)
    inverse_dof = sum((part / total) ** 2 / dof for part, dof in parts)
    return stdtrit(1 / np.maximum(inverse_dof, 1e-9), 0.975)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value read from a law, with standard uncertainties as fractions of it.

    Attributes:
        value: in the unit of the law's target.
        scatter: the part that more points would shrink.
        sensors: the signed part of each sensor, which they would not; None where a sensor's
            uncertainty is not stated.
        point_scatter: the standard deviation of one more test point.
        dof: the degrees of freedom with which the scatter is known.
        unknowns: the signed parts for what the law does not know, by name, such as its own shape.
            More points would not shrink these either.
    """

    value: FloatArray
    scatter: FloatArray
    sensors: Mapping[str, FloatArray] | None
    point_scatter: float | FloatArray
    dof: float
    unknowns: Mapping[str, FloatArray] = field(default_factory=dict)

    @property
    def sensor_part(self) -> FloatArray:
        """The sensors' parts combined; zero if they are unknown."""
        return self._combined(self.sensors or {})

    @property
    def budget(self) -> dict[str, FloatArray]:
        """The standard uncertainty that each source gives the value, in the value's unit."""
        parts = {**(self.sensors or {}), "scatter about the law": self.scatter, **self.unknowns}
        return {name: np.abs(self.value * part) for name, part in parts.items()}

    @property
    def relative_u95(self) -> FloatArray:
        """The half-width of the confidence interval, in ln k."""
        return self._expanded(self.scatter**2)

    @property
    def relative_prediction(self) -> FloatArray:
        """The half-width of the prediction interval, in ln k."""
        return self._expanded(self.scatter**2 + self.point_scatter**2)

    @property
    def confidence(self) -> Interval:
        """The 95 % interval of the true value."""
        return self._around(self.relative_u95)

    @property
    def prediction(self) -> Interval:
        """The 95 % interval of the result of one more test."""
        return self._around(self.relative_prediction)

    def scaled(self, slope: FloatArray) -> "Estimate":
        """Return the uncertainties of a value whose logarithm moves `slope` times as far."""
        sensors = self.sensors and {name: slope * part for name, part in self.sensors.items()}
        scatters = {"scatter": slope * self.scatter, "point_scatter": slope * self.point_scatter}
        unknowns = {name: slope * part for name, part in self.unknowns.items()}
        return replace(self, sensors=sensors, unknowns=unknowns, **scatters)

    def where(self, chosen: BoolArray, other: "Estimate") -> "Estimate":
        """Return this estimate where `chosen`, and the `other` elsewhere."""

        def parts(own: Mapping[str, FloatArray], others: Mapping[str, FloatArray]) -> Mapping:
            names = {**others, **own}
            return {n: np.where(chosen, own.get(n, 0.0), others.get(n, 0.0)) for n in names}

        names = ("value", "scatter", "point_scatter")
        plain = parts(*({name: getattr(each, name) for name in names} for each in (self, other)))
        sensors = self.sensors and other.sensors and parts(self.sensors, other.sensors)
        return replace(
            self, **plain, sensors=sensors, unknowns=parts(self.unknowns, other.unknowns)
        )

    def for_duty(self) -> "Estimate":
        """Leave the area's error out: it cancels when k is multiplied by the same area again."""
        if self.sensors is None:
            return self
        return replace(self, sensors={n: u for n, u in self.sensors.items() if n != "area"})

    def _combined(self, parts: Mapping[str, FloatArray]) -> FloatArray:
        return np.sqrt(sum((part**2 for part in parts.values()), np.zeros_like(self.value)))

    def _expanded(self, scatter_variance: FloatArray) -> FloatArray:
        variance = scatter_variance + self.sensor_part**2 + self._combined(self.unknowns) ** 2
        return coverage_factor(variance, (scatter_variance, self.dof)) * np.sqrt(variance)

    def _around(self, half_width: FloatArray) -> Interval:
        return self.value * np.exp(-half_width), self.value * np.exp(half_width)
