"""Laws of k against the flows: fit them, predict from them, compare them and plan their tests."""

from .comparison import Comparison, compare
from .estimate import Estimate
from .law import Fit
from .parameters import Parameter
from .planning import Plan, plan
from .prediction import predict
from .ranking import rank_models
from .regression import fit
from .saved import load_fit, save_fit
from .stored import measured_law
from .surfaces.results import Dimensionless, dimensionless
from .surfaces.surface import Correlation
from .trend.forecast import Trend, fouling_trend

__all__ = [
    "Comparison",
    "Correlation",
    "Dimensionless",
    "Estimate",
    "Fit",
    "Parameter",
    "Plan",
    "Trend",
    "compare",
    "dimensionless",
    "fit",
    "fouling_trend",
    "load_fit",
    "measured_law",
    "plan",
    "predict",
    "rank_models",
    "save_fit",
]
