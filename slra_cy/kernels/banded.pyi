from ..checks import Array
from .cost import Cost
from .layout import Layout

class BandedCost(Cost):
    def __init__(
        self,
        layout: Layout,
        phi: Array | None,
        tolerance: float,
        final_tolerance: float,
        trust: float,
        ridge: float,
    ) -> None: ...
    def residual(self, R: Array) -> tuple[Array, Array]: ...
