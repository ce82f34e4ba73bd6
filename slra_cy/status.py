"""Why a run ended."""

import enum
from typing import Any


class Status(enum.Enum):
    """Why a run ended. A result's `converged` and `message` follow from it.

    A run has converged with any of these:

    - `CONVERGED`: the cost can fall by no more than a negligible fraction.
    - `EXACT`: the cost is zero to working accuracy.
    - `ROUNDING`: any further gain is lost in rounding.
    - `OPTIMAL`: the answer is the global minimum.
    - `LOW_RANK`: the structured matrix has reached the rank.
    - `OPEN_GAPS`: the model is at a minimum, but some missing samples are not determined.
    - `SMALL_STEP`, `SMALL_GRADIENT`, `SMALL_SIMPLEX`: a tolerance of `slra_cy.compat.slra` was met.

    It has not converged with these:

    - `ITERATION_LIMIT`: it reached `max_iterations`.
    - `STOPPED`: the callback stopped it.
    - `STALLED`: no step lowers the cost, though no test of convergence is met.
    - `UNDETERMINED`: the data are too sparse to determine every missing element.
    - `INFEASIBLE`: the answer does not have the rank to working accuracy.
    - `UNCERTIFIED`: `solve_global` has not proved the answer to be the global minimum.
    - `ABANDONED`: it was given up, since another start had reached a lower cost.
    - `OUT_OF_BOUNDS`: it passed the limit `maxx` of `slra_cy.compat.slra`.
    - `ILL_CONDITIONED`: its coordinates for the kernel became too ill-conditioned.
    - `FAILED`: the cost is not defined at its start.

    Attributes
    ----------
    converged : bool
        Whether the run met a test of convergence.
    reason : str
        The test that it met, or what stopped it.
    message : str
        The verdict and the reason.

    Examples
    --------
    >>> from slra_cy import Status, nearest_psd_toeplitz
    >>> nearest_psd_toeplitz([[1, 3], [3, 1]]).status
    Status.OPTIMAL
    >>> Status.ITERATION_LIMIT.message
    'not converged: the iteration limit was reached'
    """

    CONVERGED = True, "the cost can fall by no more than a negligible fraction"
    EXACT = True, "the cost is zero to working accuracy"
    ROUNDING = True, "what the cost could still fall by is lost in rounding"
    SMALL_STEP = True, "the step is within epsabs and epsrel"
    SMALL_GRADIENT = True, "the gradient is under epsgrad"
    SMALL_SIMPLEX = True, "the simplex is smaller than epsx"
    LOW_RANK = True, "the structured matrix is of low rank"
    OPTIMAL = True, "the answer is the global minimum"
    OPEN_GAPS = True, "the model is at a minimum, but the data do not determine every missing sample"

    ITERATION_LIMIT = False, "the iteration limit was reached"
    STOPPED = False, "stopped by the callback"
    STALLED = False, "no step lowers the cost"
    UNDETERMINED = False, "the data are too sparse to determine every missing element"
    INFEASIBLE = False, "S(p̂) is not of low rank to working accuracy"
    UNCERTIFIED = False, "the answer is not proved to be the global minimum"
    ABANDONED = False, "given up, since another start had reached a lower cost"
    OUT_OF_BOUNDS = False, "an element of X exceeds maxx"
    ILL_CONDITIONED = False, "the coordinates are too ill-conditioned"
    FAILED = False, "the cost is not defined at the start"

    def __init__(self, converged: bool, reason: str) -> None:
        self.converged, self.reason = converged, reason
        self.message = f"{'converged' if converged else 'not converged'}: {reason}"

    def __repr__(self) -> str:
        return f"Status.{self.name}"

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """Pickles hold the name, so that a reason may be reworded."""
        return getattr, (Status, self.name)

    def without_determination(self) -> tuple["Status", str]:
        """Give the status that this one becomes if missing elements prove undetermined.

        Returns
        -------
        status : Status
            `UNDETERMINED` in place of a converged status. Any other stays.
        remark : str
            What to add to the message of a status that stays, or else "".

        Examples
        --------
        >>> from slra_cy import Status
        >>> Status.CONVERGED.without_determination()
        (Status.UNDETERMINED, '')
        """
        return (Status.UNDETERMINED, "") if self.converged else (self, Status.UNDETERMINED.reason)

    @property
    def is_settled(self) -> bool:
        """Whether the model has converged, whatever became of the missing elements."""
        return self.converged or self is Status.UNDETERMINED
