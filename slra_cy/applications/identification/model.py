"""An identified system, with the trajectory that it fits to the data."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, as_array, as_integer, as_number, require_finite, require_memory
from ...errors import InputError
from ...labels import unlabelled
from ...models.recurrence import largest_first
from ...models.statespace import System
from ...results import BaseResult
from .arguments import read_data, read_experiments, with_pasts
from .experiments import Experiments, transposition_hint
from .smoothing import Fit, require_variables, smooth


@dataclass(repr=False, eq=False)
class Model(BaseResult):
    """A discrete-time system x(t + 1) = A·x(t) + B·u(t), y(t) = C·x(t) + D·u(t), fitted to data.

    Attributes
    ----------
    A, B, C, D : ndarray
        The state-space matrices.
    kernel : ndarray
        R, with lag + 1 columns for each variable, oldest sample first: Σₖ Rₖ·w(t + k) = 0. With no inputs
        it is the one recurrence that every output obeys.
    lag : int
        The lag that was asked for.
    trajectory : ndarray, DataFrame or list
        The system's nearest trajectory, in the form of the data, with missing samples filled.
    initial_states : ndarray
        The state at the first sample of each experiment, one a column.
    cost : float
        The squared weighted distance from the data to the trajectory.
    fit : float
        100·(1 − ‖w − ŵ‖/‖w − mean(w)‖), over the samples that are neither missing nor exact.
    iterations, status, converged, message, attempts, history
        As in `Result`.
    """

    A: Array
    B: Array
    C: Array
    D: Array
    kernel: Array
    lag: int
    trajectory: Any
    initial_states: Array
    cost: float
    fit: float
    iterations: int
    converged: bool
    message: str
    history: Array
    _variable_weights: Array | None = field(default=None)

    def __repr__(self) -> str:
        return (
            f"Model(inputs={self.inputs}, outputs={self.outputs}, order={self.order}, "
            f"cost={self.cost:.6g}, fit={self.fit:.2f}, converged={self.converged})"
        )

    @property
    def inputs(self) -> int:
        """The number of inputs."""
        return self._system.inputs

    @property
    def outputs(self) -> int:
        """The number of outputs."""
        return self._system.outputs

    @property
    def order(self) -> int:
        """The number of states."""
        return self._system.order

    @property
    def poles(self) -> Array:
        """The eigenvalues of A, the largest in magnitude first."""
        return largest_first(np.linalg.eigvals(self.A))

    @property
    def _system(self) -> System:
        return System(self.A, self.B, self.C, self.D)

    def simulate(self, u: ArrayLike, initial_state: ArrayLike | None = None) -> Array:
        """The outputs, samples × outputs, for the given inputs.

        Parameters
        ----------
        u : array_like or int
            Samples × inputs. For a model with no inputs, the number of samples.
        initial_state : array_like, optional
            By default zero; but with no inputs, the initial state of the first experiment.
        """
        samples = as_array("u", unlabelled("u", u))
        if not self.inputs and samples.ndim == 0:
            length = as_integer("u", u)
            require_memory("u", 3.0 * length * (self.order + self.outputs), "the simulation", "shorten it")
            samples = np.zeros((length, 0))
        samples = samples[:, None] if samples.ndim == 1 else samples
        if samples.ndim != 2 or samples.shape[1] != self.inputs:
            form = f"samples × {self.inputs}" if self.inputs else "a number of samples"
            hint = transposition_hint([samples]) if samples.ndim == 2 else ""
            raise InputError("u", f"must be {form}, but has shape {np.shape(u)}{hint}")
        if initial_state is None:
            initial_state = np.zeros(self.order) if self.inputs else self.initial_states[:, 0]
        start = as_array("initial_state", initial_state).ravel()
        if start.size != self.order:
            raise InputError("initial_state", f"must have {self.order} elements, but has {start.size}")
        require_finite("u", samples)
        require_finite("initial_state", start)
        return self._system.simulate(samples, start)

    def smooth(self, w: Any, *, exact: Any = None, initial: Any = None, weights: Any = None) -> "Model":
        """This system on other data: a copy with their `trajectory`, `initial_states`, `cost` and `fit`.

        The arguments are those of `identify`. Without `exact` and `weights`, each variable is treated as
        in the identification, if it had one weight throughout.
        """
        if exact is None and weights is None:
            require_variables("w", self.inputs + self.outputs, read_experiments(w))
            weights = self._variable_weights
        data = read_data(w, self.inputs, weights, exact)
        require_variables("w", self.inputs + self.outputs, data)
        data = with_pasts(data, initial, self.lag)
        return replace(self, **fitted_fields(smooth(self._system, data), data))

    def score(self, w: Any, *, exact: Any = None, initial: Any = None, weights: Any = None) -> float:
        """The percent fit to other data: ``smooth(w, ...).fit``."""
        return self.smooth(w, exact=exact, initial=initial, weights=weights).fit

    def to_scipy(self, dt: float = 1.0) -> Any:
        """The system as a `scipy.signal.dlti` in state-space form, with the sample time `dt`."""
        return scipy_system(self._system, _checked_sample_time(dt))

    def to_control(self, dt: float = 1.0) -> Any:
        """The system as a `control.StateSpace`, with the sample time `dt`. It needs the extra `control`."""
        try:
            import control
        except ImportError:
            raise ImportError("to_control needs python-control: pip install 'slra-cy[control]'") from None
        return control.ss(*self._system, _checked_sample_time(dt))


def scipy_system(system: System, dt: float) -> Any:
    """A `scipy.signal.StateSpace` with copies of the matrices."""
    from scipy import signal

    return signal.StateSpace(*(matrix.copy() for matrix in system), dt=dt)


def outgrows(model: Model, data: Experiments) -> bool:
    """Whether a mode grows a million times faster than the data over a record, as a spare pole may."""
    if not model.order:
        return False
    longest = max(data.records, key=len)
    w = abs(longest[:, model.inputs :])
    early, late = (np.fmax.reduce(half, axis=None, initial=1e-300) for half in np.array_split(w, 2))
    growth = 2 * max(np.log(late) - np.log(early), 0)
    return bool(len(w) * np.log(max(abs(model.poles[0]), 1)) > growth + np.log(1e6))


def fitted_fields(fit: Fit, data: Experiments) -> dict[str, Any]:
    """The fields of a `Model` that depend on the data."""
    first = data.weights[0]
    is_uniform = all(len(v) == 1 and (v == first).all() for v in data.weights)
    return {
        "trajectory": data.shaped_as_given(fit.records),
        "initial_states": fit.states,
        "cost": fit.cost,
        "fit": data.percent_fit(fit.records),
        "_variable_weights": first[0].copy() if is_uniform else None,
    }


def _checked_sample_time(dt: Any) -> float:
    dt = as_number("dt", dt)
    if not 0 < dt < np.inf:
        raise InputError("dt", f"must be a positive number, not {dt}")
    return float(dt)
