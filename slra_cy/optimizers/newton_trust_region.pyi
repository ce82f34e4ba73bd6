from .objective import Objective
from .run import Run

def minimize(objective: Objective, run: Run) -> None: ...
