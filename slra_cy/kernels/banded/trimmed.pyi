from collections.abc import Callable

from ...checks import Array
from ..cost import Cost
from .end_gaps import EndGaps

class TrimmedCost(Cost):
    def __init__(
        self, trimmed: Cost, whole: Callable[[], Cost], gaps: EndGaps, p: Array, phi: Array | None
    ) -> None: ...
