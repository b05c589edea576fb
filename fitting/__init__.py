"""Laws of k against the flows: fit them, predict from them, compare them and plan their tests."""

from .estimate import Estimate
from .law import Fit
from .parameters import Parameter
from .regression import fit
from .saved import load_fit, save_fit

__all__ = ["Estimate", "Fit", "Parameter", "fit", "load_fit", "save_fit"]
