"""The array type that the physics works on."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]

ZERO_CELSIUS = 273.15


def floats(values: ArrayLike) -> FloatArray:
    """Return a scalar, sequence or column as a float array, without copying where possible."""
    return np.asarray(values, dtype=np.float64)


def kelvin(celsius: ArrayLike) -> FloatArray:
    """Return the absolute temperature, K."""
    return floats(celsius) + ZERO_CELSIUS
