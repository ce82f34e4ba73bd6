from collections.abc import Callable, Iterator

from ...checks import Array
from .descent import Fit
from .modes import Modes

class Swaps:
    is_doubtful: bool
    def __init__(
        self, modes: Modes, rank: int, is_thorough: bool, descend: Callable[[Array], Fit]
    ) -> None: ...
    def are_worthwhile(self, fit: Fit) -> bool: ...
    def starts(self) -> Iterator[Array]: ...
