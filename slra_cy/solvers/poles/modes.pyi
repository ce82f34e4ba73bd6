import enum
from typing import NamedTuple

from ...checks import Array
from .descent import PoleProblem
from .records import Records

class Refit(enum.IntEnum):
    NOTHING = 0
    AMPLITUDES = 1
    POLES = 2

class Change(NamedTuple):
    size: float
    poles: Array

def noise_gain(records: Records) -> float: ...

class Modes:
    def __init__(self, problem: PoleProblem) -> None: ...
    def additions(self, poles: Array, refit: Refit, count: int = 1) -> list[Change]: ...
    def losses(self, poles: Array) -> tuple[Array, Array]: ...
    def removals(self, poles: Array, count: int) -> list[Change]: ...
