from typing import Any

from ...checks import Array
from ..search import Settings
from .records import Records

class PlainSearch:
    def __init__(self, like: Records, rank: int, settings: Settings) -> None: ...
    def search(self, series: list[Array], with_answers: bool = False) -> list[Any]: ...

def plain_search(records: Records, rank: int, settings: Settings) -> PlainSearch | None: ...
