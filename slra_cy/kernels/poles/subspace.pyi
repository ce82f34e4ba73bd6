from ...checks import Array

class Subspace:
    def __init__(
        self, starts: Array, lengths: Array, scales: Array, rows: int, order: int, is_complex: bool
    ) -> None: ...
    def poles(self, p: Array) -> Array: ...
