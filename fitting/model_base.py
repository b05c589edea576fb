"""What a form of law has to provide. A model gives its equation; the statistics are shared."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray
from ..thermal.medium import Medium
from .sample import Numbers, Variables

Values = Mapping[str, Any]
"""Each term's number. Any of them may be an array that broadcasts against the variables."""
Media = Mapping[Side, Medium]

_LARGEST_LOG = 700.0


@dataclass(frozen=True)
class Term:
    """A parameter of a model.

    The response is linear in a term unless it has `bounds`. A `logged` term is solved for as its
    logarithm. `side` is the flow that must be varied to find it, and it counts as known while its
    interval's half-width is under `absolute`, or under `relative` times its value.
    """

    name: str
    side: Side | None = None
    start: float = 0.0
    bounds: tuple[float, float] | None = None
    logged: bool = False
    fixed_by_default: bool = False
    absolute: float = 0.0
    relative: float = 0.0
    listed: bool = True
    is_scale: bool = False
    """Whether it is the law's value at 1 kg/s, and so must be judged amid the tests instead."""

    def natural(self, value: float) -> float:
        """Return the parameter itself, from the value that is solved for."""
        return math.exp(min(value, _LARGEST_LOG)) if self.logged else value


@dataclass(frozen=True)
class Prior:
    """What is known before any test: some `terms` add up to `value`, within one `sd`."""

    terms: tuple[str, ...]
    value: float
    sd: float


@dataclass(frozen=True)
class Model(ABC):
    """A law's form, fitted by least squares on `link(k)`, which is ln k unless overridden."""

    name: ClassVar[str]
    needs_flows: ClassVar[tuple[Side, ...]] = ()
    """The flows without whose variation the model means nothing."""
    families: tuple[float, ...] = ()

    @classmethod
    def for_tests(cls, tested: Variables, fluids: Media) -> "Model":
        """Return the model for tests at these variables, made with these fluids."""
        return cls()

    @property
    @abstractmethod
    def terms(self) -> tuple[Term, ...]: ...

    @property
    def priors(self) -> tuple[Prior, ...]:
        return ()

    @abstractmethod
    def response(self, values: Values, at: Variables) -> Numbers:
        """Return `link(k)` at some values of the variables."""

    @abstractmethod
    def formula(self, symbol: str, shown: Mapping[str, str], sides: tuple[Side, ...]) -> str:
        """Write the law out on `sides`, with the text in `shown` for each parameter."""

    @abstractmethod
    def in_units(self, values: Values, flow_unit: float, unit: float) -> dict[str, float]:
        """Return the terms of the same law for flows and k in units of these sizes."""

    def link(self, k: FloatArray) -> FloatArray:
        return np.log(k)

    def unlink(self, response: FloatArray) -> FloatArray:
        return np.exp(response)

    def link_slope(self, k: FloatArray) -> FloatArray:
        """Return d link / d ln k, which turns relative errors into the response's."""
        return np.ones_like(k)
