from ...checks import Array
from ..cost import Cost
from .accuracy import Accuracy
from .layout import Layout

class BandedCost(Cost):
    def __init__(self, layout: Layout, phi: Array | None, accuracy: Accuracy, ridge: float) -> None: ...
    def residual(self, R: Array) -> tuple[Array, Array]: ...
