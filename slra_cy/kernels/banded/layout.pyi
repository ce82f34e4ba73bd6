from ...checks import Array

class Layout:
    def __init__(
        self,
        p: Array,
        heights: tuple[int, ...],
        widths: tuple[int, ...],
        d: int,
        block_variances: Array,
        variances: Array | None,
        missing: Array,
    ) -> None: ...
