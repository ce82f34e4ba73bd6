from numpy.typing import ArrayLike

from .base import IndexedStructure

class Affine(IndexedStructure):
    def __init__(
        self, indices: ArrayLike, offset: ArrayLike | None = None, phi: ArrayLike | None = None
    ) -> None: ...
