"""Structured low-rank approximation: the nearest p̂ to p with rank S(p̂) ≤ r."""

from . import plot
from .applications.gcd import CommonDivisor, approximate_gcd
from .applications.identification import LagSearch, Model, identify, search_lags
from .applications.psd_toeplitz import nearest_psd_toeplitz
from .applications.tensors import decompose_symmetric
from .checks import InputError
from .kernels.threads import get_threads, set_threads
from .results import Result
from .solvers.certified import solve_global
from .solvers.many import solve_many
from .solvers.solve import solve
from .structures import Affine, Hankel, MosaicHankel, Structure, Toeplitz

__version__ = "0.1.0"

__all__ = [
    "Affine",
    "CommonDivisor",
    "Hankel",
    "InputError",
    "LagSearch",
    "Model",
    "MosaicHankel",
    "Result",
    "Structure",
    "Toeplitz",
    "approximate_gcd",
    "decompose_symmetric",
    "get_threads",
    "identify",
    "nearest_psd_toeplitz",
    "plot",
    "search_lags",
    "set_threads",
    "solve",
    "solve_global",
    "solve_many",
]
