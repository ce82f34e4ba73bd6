"""When the banded kernels leave their fast paths."""

from typing import NamedTuple


class Accuracy(NamedTuple):
    """Thresholds for `BandedCost`.

    Attributes
    ----------
    tolerance : float
        The double-precision factorization is kept while its measured relative error is at most this.
    model_tolerance : float
        The same for the Jacobian, which needs few digits.
    final_tolerance : float
        The same for p̂.
    trust : float
        A Gram matrix is used while its relative pivots are above this, and QR otherwise.
    refine : bool
        Whether the cost is corrected by the measured error.
    """

    tolerance: float
    model_tolerance: float
    final_tolerance: float
    trust: float
    refine: bool = True


BEST = Accuracy(3e-5, 1e-3, 1e-9, 1e-12)
FOR_START = BEST._replace(final_tolerance=BEST.tolerance)
# Retracing the original takes accurate steps, but a cost no more accurate than its own: some of its runs
# end where the cost's rounding hides their progress. Its steps keep six digits in J's weakest direction.
RETRACE = Accuracy(1e-3, 1e-3, 1e-6, 1e-10, refine=False)
# An unstable kernel magnifies what p̂ misses of the fixed elements' equations.
RETRACE_FIXED = RETRACE._replace(final_tolerance=BEST.final_tolerance)
