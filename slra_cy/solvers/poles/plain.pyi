from typing import Any

from ...checks import Array
from ...results import Attempt
from ..search import Settings
from .descent import Fit
from .records import Records

class PlainSearch:
    def __init__(self, like: Records, rank: int, settings: Settings) -> None: ...
    def search(self, p: Array) -> tuple[Fit, tuple[Attempt, ...]] | None: ...
    def answer(self, shape: tuple[int, ...]) -> tuple[Array, Array, Array, Any]: ...

def plain_search(records: Records, rank: int, settings: Settings) -> PlainSearch | None: ...
