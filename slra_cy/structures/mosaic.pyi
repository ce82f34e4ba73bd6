from numpy.typing import ArrayLike

from ..checks import Array
from .base import IndexedStructure

MAX_ROWS: int

class MosaicHankel(IndexedStructure):
    m: tuple[int, ...]
    n: tuple[int, ...] | None
    def __init__(self, m: ArrayLike, n: ArrayLike | None = None, phi: ArrayLike | None = None) -> None: ...
    def widths(self, size: int) -> tuple[int, ...]: ...
    def lengths(self, size: int) -> Array: ...

class Hankel(MosaicHankel):
    def __init__(self, rows: int) -> None: ...

class Toeplitz(MosaicHankel):
    def __init__(self, rows: int) -> None: ...
