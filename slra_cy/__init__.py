"""Structured low-rank approximation: the nearest p̂ to p with rank S(p̂) ≤ r."""

from . import _built  # noqa: F401, isort: skip
from . import plot
from .applications.exponentials import ExponentialFit, fit_exponentials
from .applications.gcd import CommonDivisor, approximate_gcd
from .applications.identification import LagSearch, Model, fit_system, identify, search_lags
from .applications.loading import load
from .applications.psd_toeplitz import ToeplitzApproximation, nearest_psd_toeplitz
from .applications.tensors import SymmetricDecomposition, decompose_symmetric
from .errors import ConvergenceWarning, InputError, InputTypeError, NumericalError
from .kernels.threads import get_threads, set_threads
from .results import Attempt, BaseResult, Result
from .solvers.certified import GlobalResult, StationaryPoint, solve_global
from .solvers.many import solve_many
from .solvers.solve import solve
from .status import Status
from .structures import Affine, Hankel, MosaicHankel, MultilevelHankel, Structure, Toeplitz, Unstructured

__version__ = "0.1.0"

__all__ = [
    "Affine",
    "Attempt",
    "BaseResult",
    "CommonDivisor",
    "ConvergenceWarning",
    "ExponentialFit",
    "GlobalResult",
    "Hankel",
    "InputError",
    "InputTypeError",
    "LagSearch",
    "Model",
    "MosaicHankel",
    "MultilevelHankel",
    "NumericalError",
    "Result",
    "StationaryPoint",
    "Status",
    "Structure",
    "SymmetricDecomposition",
    "Toeplitz",
    "ToeplitzApproximation",
    "Unstructured",
    "approximate_gcd",
    "decompose_symmetric",
    "fit_exponentials",
    "fit_system",
    "get_threads",
    "identify",
    "load",
    "nearest_psd_toeplitz",
    "plot",
    "search_lags",
    "set_threads",
    "solve",
    "solve_global",
    "solve_many",
]
