from ..checks import Array
from .cost import Cost

class ComplementCost(Cost):
    def __init__(self, inner: Cost, p: Array, weights: Array) -> None: ...
