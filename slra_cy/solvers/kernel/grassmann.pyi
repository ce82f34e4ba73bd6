from ...checks import Array
from ...kernels.cost import Cost
from .charts import Chart

class GrassmannChart(Chart):
    def __init__(self, cost: Cost, kernel: Array, floor: float) -> None: ...
