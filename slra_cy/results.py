"""What the entry points return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from .checks import Array, require_memory
from .errors import ConvergenceWarning, warn
from .models.recurrence import annihilator, image_of, poles_of
from .status import Status
from .structures import Affine, Hankel, MosaicHankel, MultilevelHankel, Structure, Toeplitz, Unstructured

Callback = Callable[[int, float, Array], Any]
"""Called as callback(iteration, cost, point) at the start and after each iteration. True stops the run."""


class Attempt(NamedTuple):
    """The run from one starting point, as a result's `attempts` lists it.

    Attributes
    ----------
    name : str
        The kind of start, such as "svd", "subspace" or "random". The manual lists them.
    cost : float
        The cost at which the run ended.
    iterations : int
        The number of steps that it took.
    status : Status
        Why it ended. `Status.ABANDONED` marks a run that was not going to win.

    Examples
    --------
    >>> from slra_cy import Hankel, solve
    >>> result = solve([1, 2, 0, -1, 3, 1, -2, 0], Hankel(rows=3), rank=2, starts=3)
    >>> print(result.attempts[-1].name, f"{min(each.cost for each in result.attempts) / result.cost:.3f}")
    random 1.000
    """

    name: str
    cost: float
    iterations: int
    status: Status


class _Facts:
    """Fields of every result. Each class lists them itself, in the order that its constructor has had."""

    cost: float
    iterations: int
    converged: bool
    message: str


@dataclass(eq=False, kw_only=True)
class BaseResult(_Facts):
    """The fields that every result has: its cost, and how the search for it ended.

    Results compare by identity.

    Attributes
    ----------
    cost : float
        The squared weighted distance from the data to the answer.
    iterations : int
        The number of steps in the run that gave the answer.
    status : Status
        Why that run ended.
    converged : bool
        Whether it met a test of convergence.
    message : str
        The status in words. A program should test `status`, since the words may change.
    attempts : tuple of Attempt
        Each start that was tried, in order, with its `name`, `cost`, `iterations` and `status`.

    Examples
    --------
    >>> import slra_cy
    >>> result = slra_cy.nearest_psd_toeplitz([[1, 2], [2, 1]])
    >>> print(isinstance(result, slra_cy.BaseResult), result.converged, f"{result.cost:.4f}")
    True True 1.0000
    """

    status: Status = field(default=None, repr=False)  # type: ignore[assignment]
    attempts: tuple[Attempt, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.status is None:
            self.status = _status_of_release(self.converged, self.message)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def _status_of_release(converged: bool, message: str) -> Status:
    """Release 8056b11 stored a message and no status."""
    known = {status.message: status for status in Status if status.converged == converged}
    return known.get(message, Status.CONVERGED if converged else Status.STALLED)


def ending(status: Status, remark: str = "", message: str = "") -> dict[str, Any]:
    """The fields of a result that follow from its status. A `message` replaces the status's own."""
    message = message or (f"{status.message}; {remark}" if remark else status.message)
    return {"status": status, "converged": status.converged, "message": message}


def stored_ending(result: BaseResult) -> dict[str, Any]:
    """A result's status and attempts, for JSON."""
    attempts = [[*each[:-1], each.status.name] for each in result.attempts]
    return {"status": result.status.name, "message": result.message, "attempts": attempts}


def restored_ending(facts: dict[str, Any]) -> dict[str, Any]:
    """The fields of a result, from those."""
    attempts = tuple(
        Attempt(name, cost, count, Status[status]) for name, cost, count, status in facts["attempts"]
    )
    return ending(Status[facts["status"]], message=facts.get("message", "")) | {"attempts": attempts}


AnyResult = TypeVar("AnyResult", bound=BaseResult)


def restate(result: AnyResult, status: Status, remark: str = "") -> AnyResult:
    """Change a result's status."""
    vars(result).update(ending(status, remark))
    return result


def warned(result: AnyResult) -> AnyResult:
    """The last step of an entry point: warn its caller if the result has not converged."""
    if not result.converged:
        warn(result.message, ConvergenceWarning)
    return result


def warned_of_many(results: list[AnyResult | Exception]) -> list[AnyResult | Exception]:
    """One warning for all that have not converged. A warning in another process would be lost."""
    late = [k for k, result in enumerate(results) if isinstance(result, BaseResult) and not result.converged]
    if late:
        message = f"{len(late)} of {len(results)} results have not converged; the first is at index {late[0]}"
        warn(message, ConvergenceWarning)
    return results


class LargeKernel:
    """The kernel that complements `image`. `numpy.asarray` makes it."""

    def __init__(self, image: Array) -> None:
        self.image, self.shape = image, (len(image) - image.shape[1], len(image))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        doubles = self.shape[0] * self.shape[1] * self.image.itemsize / 8
        require_memory("kernel", doubles, "its {}×{} entries".format(*self.shape), "use the image instead")
        return np.asarray(annihilator(self.image), dtype)


@dataclass(eq=False)
class Result(BaseResult):
    """A structured low-rank approximation, as `solve` returns it.

    It also has the fields of `BaseResult`.

    Attributes
    ----------
    p : ndarray, Series or DataFrame
        The approximation p̂, in the form of the data, with missing elements filled.
    kernel : ndarray
        The (m − rank)×m matrix R with R·S(p̂) = 0. Its rows are orthonormal unless a constraint forbids it.
        A large one is made when it is first read.
    history : ndarray
        The cost at the start and after each iteration.
    covariance : ndarray or None
        The estimated covariance of ``kernel.ravel("F")``, for noise whose inverse covariance is
        proportional to the weights. Only a converged run of the default method can have one.
    lower_bound : float or None
        From `solve_global`: no approximation has a lower cost.
    structure : Structure or None
        The map S. A pickle keeps it unless it is of your own class.

    Examples
    --------
    >>> from slra_cy import Hankel, solve
    >>> result = solve([1.1, 1.9, 4.1, 7.9, 16], Hankel(rows=2), rank=1)
    >>> print(result.p.round(1), result.poles.real.round(1))
    [ 1.  2.  4.  8. 16.] [2.]
    >>> print(abs(result.kernel @ result.structure.matrix(result.p)).max() < 1e-9)
    True
    """

    p: Array = field(repr=False)
    kernel: Array = field(repr=False)
    cost: float
    iterations: int
    converged: bool
    message: str
    history: Array = field(repr=False)
    covariance: Array | None = field(default=None, repr=False)
    lower_bound: float | None = field(default=None, repr=False)
    structure: Structure | None = field(default=None, repr=False, kw_only=True)
    _poles: Array | None = field(default=None, repr=False, kw_only=True)  # a kernel cannot hold close ones
    _image: Array | None = field(default=None, repr=False, kw_only=True)  # from which the kernel follows

    def __post_init__(self) -> None:
        super().__post_init__()
        if vars(self).get("kernel", ()) is None:
            del self.kernel

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name != "kernel" or self._image is None:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            self.kernel = np.asarray(LargeKernel(self._image))
            return self.kernel

    @property
    def image(self) -> Array:
        """An orthonormal basis, of m×rank, for the columns of S(p̂). It is the kernel's complement."""
        return image_of(self.kernel) if self._image is None else self._image

    @property
    def poles(self) -> Array | None:
        """The poles, the largest first, if the structure makes p̂ a sum of exponentials; else None."""
        structure = self.structure
        if self._poles is not None:
            return self._poles
        if not isinstance(structure, MosaicHankel) or len(structure.m) > 1:
            return None
        if structure.phi is None:
            return poles_of(self.kernel)
        is_recurrence = len(self.kernel) == 1 or len(structure.phi) == structure.m[0]
        return poles_of(self.kernel @ structure.phi) if is_recurrence else None

    def __getstate__(self) -> dict[str, Any]:
        """A user's own class may not be at hand where the pickle is opened."""
        is_ours = type(self.structure) in (
            Affine,
            Hankel,
            MosaicHankel,
            MultilevelHankel,
            Toeplitz,
            Unstructured,
        )
        return vars(self) if is_ours else vars(self) | {"structure": None}
