from typing import Any

from numpy.typing import ArrayLike

from ..checks import Array

class Structure:
    def matrix(self, p: ArrayLike) -> Array: ...
    def shape(self, size: int) -> tuple[int, int]: ...
    def affine(self, size: int) -> tuple[Array, Any]: ...

class IndexedStructure(Structure):
    phi: Array | None
    offset: Array | None
    def indices(self, size: int) -> Array: ...
