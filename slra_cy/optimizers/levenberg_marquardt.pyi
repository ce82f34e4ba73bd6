from ..checks import Array
from .objective import Objective
from .run import Run

def minimize(objective: Objective, start: Array, run: Run, scaled: bool) -> None: ...
