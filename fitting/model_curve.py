"""A model with numbers in it: its value and its derivatives, with no statistics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray
from .model_base import Model, Prior, Term, Values
from .sample import Numbers, Variables

# f'(x) = Im f(x + ih) / h has no subtraction in it, so it is exact for a step this small.
_STEP = 1e-30


@dataclass(frozen=True)
class Curve:
    """`values` has every term (a logged one as its logarithm); those in `free` are fitted.

    Only the flows on `sides` enter the law.
    """

    model: Model
    values: Mapping[str, float]
    free: tuple[str, ...]
    sides: tuple[Side, ...] = SIDES

    @property
    def free_terms(self) -> list[Term]:
        return [term for term in self.model.terms if term.name in self.free]

    @property
    def priors(self) -> list[Prior]:
        """Those of the model's priors that bear on a free term."""
        return [prior for prior in self.model.priors if set(prior.terms) & set(self.free)]

    def prior_rows(self) -> tuple[FloatArray, FloatArray]:
        """Return the priors as rows of a regression, over their sd: the design, and the misses."""
        priors = self.priors
        design = [[(name in prior.terms) / prior.sd for name in self.free] for prior in priors]
        misses = [(p.value - sum(self.values[name] for name in p.terms)) / p.sd for p in priors]
        return np.reshape(design, (len(priors), len(self.free))), np.array(misses)

    def with_values(self, terms: list[Term], numbers: FloatArray) -> "Curve":
        changed = {term.name: float(number) for term, number in zip(terms, numbers, strict=True)}
        return replace(self, values={**self.values, **changed})

    def moved_by(self, step: FloatArray) -> "Curve":
        """Return the curve with a step added to its free terms, unless that passes a bound."""
        moved = {name: self.values[name] + x for name, x in zip(self.free, step, strict=True)}
        bounded = ((term.bounds, moved[term.name]) for term in self.free_terms if term.bounds)
        is_inside = all(low < value < high for (low, high), value in bounded)
        return replace(self, values={**self.values, **moved}) if is_inside else self

    def __call__(self, at: Variables) -> FloatArray:
        return self.model.unlink(self.response(at))

    def response(self, at: Variables) -> FloatArray:
        return self._response(self.values, at)

    def gradient(self, at: Variables, terms: list[Term] | None = None) -> FloatArray:
        """Return the response's derivative by each free term, along a last axis."""
        names = self.free if terms is None else [term.name for term in terms]
        # One evaluation gives them all: each term is stepped in its own place on a first axis.
        steps = np.eye(len(names)).reshape(len(names), -1, *[1] * np.ndim(at["cold_flow"]))
        stepped = {n: self.values[n] + _STEP * 1j * s for n, s in zip(names, steps, strict=True)}
        return np.moveaxis(np.imag(self._response({**self.values, **stepped}, at)) / _STEP, 0, -1)

    def log_gradient(self, at: Variables) -> FloatArray:
        """Return the derivative of ln k by each free term, along a last axis."""
        return self.gradient(at) / self.model.link_slope(self(at))[..., None]

    def change(self, at: Variables, shifts: Variables) -> FloatArray:
        """Return the first-order change of the response when the variables shift."""
        stepped = {name: at[name] + shifts.get(name, 0.0) * _STEP * 1j for name in at}
        return np.imag(self._response(self.values, stepped)) / _STEP

    def _response(self, values: Values, at: Variables) -> Numbers:
        held = (f"{side}_flow" for side in SIDES if side not in self.sides)
        return self.model.response(values, {**at, **{n: np.ones_like(at[n]) for n in held}})
