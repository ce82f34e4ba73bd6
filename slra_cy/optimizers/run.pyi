from collections.abc import Callable
from typing import Any

from ..checks import Array
from ..status import Status

class Run:
    max_iterations: int
    epsabs: float
    epsrel: float
    epsgrad: float
    epsx: float
    maxx: float
    step: float
    tol: float
    max_rounding: float
    epsf: float
    target: float
    patience: float
    callback: Callable[[int, float, Array, float], Any] | None
    iterations: int
    x: Array
    history: Array
    root: Array | None
    covariance: Array
    status: Status
    def __init__(
        self,
        max_iterations: int = 100,
        *,
        epsabs: float = 0,
        epsrel: float = 1e-5,
        epsgrad: float = 1e-5,
        epsx: float = 1e-5,
        maxx: float = 0,
        step: float = 1e-3,
        tol: float = 1e-6,
        epsf: float = 1e-13,
        target: float = ...,
        patience: float = ...,
        callback: Callable[[int, float, Array, float], Any] | None = None,
    ) -> None: ...
