from ...checks import Array
from ...optimizers.run import Run

def retrace_plain(
    p: Array,
    heights: tuple[int, ...],
    widths: tuple[int, ...],
    variances: tuple[float, ...],
    d: int,
    start: Array | None,
    run: Run,
    scaled: bool,
) -> tuple[Array, Array, Array, Array, Array] | None: ...
