"""An identified system, with the trajectory that it fits to the data."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, as_array, as_integer, as_sample_time, require_finite, require_memory
from ...errors import InputError, NumericalError
from ...labels import by_name, check_step, unlabelled
from ...models import responses, storage
from ...models.continuous import continuous
from ...models.eigen import eigenvalues
from ...models.recurrence import largest_first
from ...models.statespace import System
from ...results import BaseResult
from ...solvers.systems.plant import Form, Start
from . import bands
from .analysis import Analysis, Errors, ResidualTests, standard_errors, unknown_changes
from .arguments import Names, matched, read_data, read_experiments, with_pasts
from .experiments import Experiments, transposition_hint
from .measurements import Given, Measurements, default_names, read_measurements, require_known_inputs
from .simulation import OperatingPoint, Simulator
from .smoothing import Fit, require_variables, smooth
from .summary import summary

_UNSET: Any = None  # for a field that `__post_init__` fills


class Continuous(NamedTuple):
    """A `scipy.signal.lti` in state-space form, and each input's dead time, which that cannot hold."""

    system: Any
    dead_time: Array


class Simulated(NamedTuple):
    """What `fit_system` adds: its simulation of the data, parts of its `Form`, and remarks to print."""

    fitted: Array
    trend: int
    is_shared: bool
    skipped: int
    remarks: tuple[str, ...]


@dataclass(repr=False, eq=False)
class Model(BaseResult):
    """A discrete-time system x(t + 1) = A·x(t) + B·u(t), y(t) = C·x(t) + D·u(t), fitted to data.

    There u is each input less its operating point, `delay` samples late; and y is each output less its
    operating point and drift. `fit_system` finds these, and `identify` gives a model with none of them.
    It also has the fields of `BaseResult`.

    Attributes
    ----------
    A : ndarray
        The state matrix, order × order.
    B : ndarray
        The input matrix, order × inputs.
    C : ndarray
        The output matrix, outputs × order.
    D : ndarray
        The feedthrough matrix, outputs × inputs.
    dt : float
        The time between samples.
    delay : ndarray
        The dead time of each input, in samples.
    operating_point : named tuple
        The `inputs` and `outputs` of a steady state.
    drift : ndarray
        The drift of each output, per unit of time from the first sample.
    initial : {"free", "steady", "rest"}
        How the experiments were taken to begin: in any state, or in the steady state of their first inputs,
        or in that of zero inputs.
    input_names : tuple or None
        The labels of pandas inputs, by which DataFrames are matched.
    output_names : tuple or None
        Those of the outputs.
    kernel : ndarray
        R, with lag + 1 columns for each variable, oldest sample first: Σₖ Rₖ·w(t + k) = 0. With no inputs
        it is the one recurrence that every output obeys.
    lag : int
        The lag that was asked for, or from `fit_system` that of the kernel.
    trajectory : ndarray, DataFrame or list
        The system's nearest trajectory, inputs first, in the form of the data, with missing samples filled.
    initial_states : ndarray
        The state at the first sample of each experiment, order × experiments.
    cost : float
        The squared weighted distance from the data to the trajectory. `fit_system` divides each output by
        its standard deviation.
    fit : float
        100·(1 − ‖w − ŵ‖/‖w − mean(w)‖), over the samples that are neither missing nor exact. From
        `fit_system` it too is in units of each output's standard deviation.
    history : ndarray
        The cost at the start and after each iteration.

    Examples
    --------
    >>> import numpy as np
    >>> from slra_cy import fit_system
    >>> t = np.arange(40)
    >>> model = fit_system(np.where(t < 5, 1, 2), 12 - 2 * 0.5 ** np.maximum(t - 8, 0))
    >>> print(model.A.round(4), model.gain.round(4), model.delay)
    [[0.5]] [[2.]] [3]
    >>> print(model.operating_point.inputs.round(4), model.operating_point.outputs.round(4))
    [1.] [10.]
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
    dt: float = field(default=1.0, kw_only=True)
    delay: Array = field(default=_UNSET, kw_only=True)
    operating_point: OperatingPoint = field(default=_UNSET, kw_only=True)
    drift: Array = field(default=_UNSET, kw_only=True)
    initial: str = field(default="free", kw_only=True)
    input_names: Names = field(default=None, kw_only=True)
    output_names: Names = field(default=None, kw_only=True)
    _data: Measurements | None = field(default=None, kw_only=True)  # release 8056b11 kept none
    _simulated: Simulated | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        p, m = np.shape(self.D)
        self.delay = np.zeros(m, int) if self.delay is None else self.delay
        self.operating_point = self.operating_point or OperatingPoint(np.zeros(m), np.zeros(p))
        self.drift = np.zeros(p) if self.drift is None else self.drift

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_analysis"}

    def __repr__(self) -> str:
        if self._simulated is not None:
            return summary(self)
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
        """The number of states, without the delays."""
        return self._system.order

    @property
    def poles(self) -> Array:
        """The eigenvalues of A, the largest in magnitude first."""
        return largest_first(eigenvalues(self.A))

    @property
    def gain(self) -> Array:
        """The static gain, outputs × inputs, which is how far each output settles after a unit step."""
        return np.asarray(
            responses.transfer(self._system, np.ones(1), unknown_changes(self._system)[:0])[0][0]
        )

    @property
    def errors(self) -> Errors:
        """The standard errors of `poles` and `gain`, which allow for coloured noise."""
        return standard_errors(self.poles, *self._changes)

    @property
    def noise(self) -> list[Array]:
        """For each output, the residual's coefficients in e(t) = Σ noise[k − 1]·e(t − k) + innovation."""
        return [-each.filter[1:] for each in self._analysis.noise[0]]

    @property
    def residual_tests(self) -> ResidualTests:
        """The `whiteness` of the simulation's residual, and its `independence` of the inputs, as p-values."""
        return self._analysis.tests

    @property
    def _system(self) -> System:
        return System(self.A, self.B, self.C, self.D)

    @property
    def _titles(self) -> tuple[list[str], list[str]]:
        """Of the inputs and the outputs, for a reader."""
        inputs = self.input_names or default_names("u", self.inputs)
        return list(map(str, inputs)), list(map(str, self.output_names or default_names("y", self.outputs)))

    @property
    def _trajectories(self) -> list[Array]:
        """Each experiment's, as a matrix without labels."""
        parts = self.trajectory if isinstance(self.trajectory, list) else [self.trajectory]
        return [np.asarray(part).reshape(len(part), -1) for part in parts]

    @property
    def _simulator(self) -> Simulator:
        return Simulator(self._system, self.delay, self.operating_point, self.drift * self.dt)

    @cached_property
    def _analysis(self) -> Analysis:
        if self._data is None:
            raise InputError("model", "was stored without its data; call its smooth(w) to give it some")
        delays, start = tuple(self.delay.tolist()), Start(self.initial)
        form = Form(delays, start, bound=math.inf)
        if self._simulated is None:
            return Analysis(self._simulator, form, self._data, self._nearest(self._data)[0])
        fitted, trend, is_shared, skipped, _ = self._simulated
        form = form._replace(
            trend=trend, is_shared=is_shared, skipped=skipped, feedthrough=bool(self.D.any())
        )
        return Analysis(self._simulator, form, self._data, fitted)

    @property
    def _changes(self) -> tuple[System, Array]:
        return (self._system, unknown_changes(self._system)) if self._data is None else self._analysis.changes

    def _nearest(self, data: Measurements) -> tuple[Array, Array]:
        """An offset that has moved within the model's own data is not known for others."""
        moves = self._simulated is not None and (self._simulated.trend > 1 or not self._simulated.is_shared)
        return self._simulator.nearest(data, (self._data or data).spreads()[1] ** -2.0, moves)

    def _measured(self, u: Any, y: Any) -> tuple[Measurements, Given]:
        check_step("u", u, self.dt)
        data, given = read_measurements(u, y, (self.input_names, self.output_names))
        for name, count, values in ("u", self.inputs, data.u), ("y", self.outputs, data.y):
            if values.shape[1] != count:
                raise InputError(name, f"must be samples × {count}, but has {values.shape[1]} variables")
        return data, given

    def simulate(self, u: ArrayLike, initial_state: ArrayLike | str | None = None) -> Array:
        """Simulate the outputs for the given inputs, with the operating point, delays and drift.

        Parameters
        ----------
        u : array_like, DataFrame or int
            Samples × inputs. For a model with no inputs, the number of samples.
        initial_state : array_like or "steady", optional
            The state at the first sample, with `order` elements. "steady" is the steady state of the first
            inputs. By default the plant has long been at its operating point; but with no inputs, it is in
            the first experiment's initial state.

        Returns
        -------
        ndarray
            Samples × outputs.

        Examples
        --------
        >>> from slra_cy import fit_system
        >>> u, y = [0, 0, 1, 1, 1, 1, 1, 1], [20, 20, 20, 36, 44, 48, 50, 51]
        >>> model = fit_system(u, y, order=1)
        >>> print(model.simulate([2, 2, 2, 2]).ravel().round(3))
        [20. 52. 68. 76.]
        >>> print(model.simulate([2, 2, 2, 2], "steady").ravel().round(3))
        [84. 84. 84. 84.]
        """
        check_step("u", u, self.dt)
        samples = as_array("u", unlabelled("u", by_name("u", u, self.input_names)))
        if not self.inputs and samples.ndim == 0:
            length = as_integer("u", u)
            require_memory("u", 3.0 * length * (self.order + self.outputs), "the simulation", "shorten it")
            samples = np.zeros((length, 0))
        samples = samples[:, None] if samples.ndim == 1 else samples
        if samples.ndim != 2 or samples.shape[1] != self.inputs:
            form = f"samples × {self.inputs}" if self.inputs else "a number of samples"
            hint = transposition_hint([samples]) if samples.ndim == 2 else ""
            raise InputError("u", f"must be {form}, but has shape {np.shape(u)}{hint}")
        require_finite("u", samples)
        simulator, point = self._simulator, self.operating_point.inputs
        first = samples[0] if len(samples) else point
        if initial_state is None or (isinstance(initial_state, str) and initial_state == "rest"):
            start, before = np.zeros(self.order) if self.inputs else self.initial_states[:, 0], point
        elif isinstance(initial_state, str) and initial_state == "steady":
            start, before = simulator.steady_state(first), first
        else:
            start, before = (
                as_array("initial_state", initial_state).ravel(),
                point if self.initial == "rest" else first,
            )
        if start.size != self.order:
            raise InputError("initial_state", f"must have {self.order} elements, but has {start.size}")
        require_finite("initial_state", start)
        return simulator.run(samples, start, before)

    def simulation_fit(self, u: Any = None, y: Any = None) -> Array:
        """Measure in percent how well a plain forward simulation fits each output.

        The simulation starts from the best initial state. If the offset drifted or differed between the
        model's own experiments, it is fitted too. The samples within the longest delay do not count, since
        they follow from unknown inputs.

        Parameters
        ----------
        u, y : array_like, Series or DataFrame, or lists of them, optional
            As for `fit_system`. By default they are the data that the model was fitted to.

        Returns
        -------
        ndarray
            For each output, 100·(1 − ‖y − ŷ‖/‖y − mean(y)‖), where ŷ is the simulation.

        Examples
        --------
        Noise of a tenth of the output's size leaves a fit of about 90% to data that were held back:

        >>> import numpy as np
        >>> from scipy.signal import lfilter
        >>> from slra_cy import fit_system
        >>> u, noise = np.random.default_rng(0).standard_normal((2, 600))
        >>> y = lfilter([0, 0.8], [1, -0.6], u) + 0.1 * noise
        >>> model = fit_system(u[:300], y[:300], order=1, delay=0)
        >>> print(model.simulation_fit(u[300:], y[300:]).round(-1))
        [90.]
        """
        if u is None and y is None:
            fitted = self._analysis.fitted
            assert self._data is not None
            return self._data.after(self._simulated.skipped if self._simulated else 0).fits(fitted)
        data = self._measured(u, y)[0]
        return data.after(self.delay.max(initial=0)).fits(self._nearest(data)[0])

    def predict(self, u: Any, y: Any, steps: int = 1) -> Any:
        """Predict each output from the inputs, and from the outputs up to `steps` samples earlier.

        The prediction is the simulation plus the forecast of its residual by the model `noise`. The initial
        state is fitted to all of an experiment.

        Parameters
        ----------
        u, y : array_like, Series or DataFrame, or lists of them
            As for `fit_system`.
        steps : int, default 1
            How many samples ahead to predict.

        Returns
        -------
        ndarray, Series, DataFrame or list
            The predictions, in the form of `y`.

        Raises
        ------
        NumericalError
            If the model is unstable, and its simulation overflows.

        Examples
        --------
        A slow disturbance of size 0.2 is predicted to within its innovations, which are of size 0.1:

        >>> import numpy as np
        >>> from scipy.signal import lfilter
        >>> from slra_cy import fit_system
        >>> u, noise = np.random.default_rng(0).standard_normal((2, 500))
        >>> y = lfilter([0, 1], [1, -0.5], u) + lfilter([0.1], [1, -0.9], noise)
        >>> model = fit_system(u, y, order=1, delay=0)
        >>> print(f"{np.std(y - model.simulate(u)[:, 0]):.1f} {np.std(y - model.predict(u, y)):.1f}")
        0.2 0.1
        """
        steps, (data, given) = as_integer("steps", steps, 1), self._measured(u, y)
        fitted = self._nearest(data)[0]
        if not np.isfinite(fitted).all():
            raise NumericalError("y", "is so long that the simulation of this unstable model overflows")
        for i, noise in enumerate(self._analysis.noise[0]):
            for rows in data.rows:
                fitted[rows, i] += noise.predicted(data.y[rows, i] - fitted[rows, i], steps)
        return given.like_outputs(data, fitted)

    def step_response(self, steps: int | None = None, level: float = 0.95) -> bands.StepResponse:
        """Compute the response to a unit step in each input, with a confidence band.

        Parameters
        ----------
        steps : int, optional
            The number of samples. By default they go on until the response has settled.
        level : float, default 0.95
            The chance that the band holds the true response, at each time.

        Returns
        -------
        times : ndarray
            The times since the step, in the unit of `dt`. This and the others form a named tuple.
        mean, lower, upper : ndarray
            The change in the outputs, and the ends of its band, as times × outputs × inputs.

        Examples
        --------
        >>> from slra_cy import fit_system
        >>> model = fit_system([0, 0, 2, 2, 2, 2, 2, 2], [5, 5, 5, 21, 29, 33, 35, 36], order=1, dt=10)
        >>> response = model.step_response(4)
        >>> print(response.times[1:], response.mean[1:, 0, 0].round(3))
        [10. 20. 30.] [ 8. 12. 14.]
        """
        return bands.step_response(self._simulator, self.dt, steps, level, self._changes)

    def frequency_response(
        self, frequencies: ArrayLike | None = None, level: float = 0.95
    ) -> bands.FrequencyResponse:
        """Compute the response to sinusoids, delays included, with confidence bands.

        Parameters
        ----------
        frequencies : array_like, optional
            In cycles per unit of time, up to half the sample rate. By default they run from well below the
            slowest pole to that limit, and lie closer around each resonance.
        level : float, default 0.95
            The chance that a band holds the true value, at each frequency.

        Returns
        -------
        frequencies : ndarray
            The frequencies. This and the others form a named tuple.
        response : ndarray
            The complex response, as frequencies × outputs × inputs.
        magnitude, phase : named tuple
            Each has `mean`, `lower` and `upper`, shaped as `response`. The magnitude is a plain ratio, and
            the phase is in radians, unwrapped.

        Examples
        --------
        The system 16/(z − 0.5), at rest and at half the sample rate:

        >>> from slra_cy import fit_system
        >>> model = fit_system([0, 0, 1, 1, 1, 1, 1, 1], [0, 0, 0, 16, 24, 28, 30, 31], order=1)
        >>> print(model.frequency_response([0, 0.5]).magnitude.mean.ravel().round(2))
        [32.   10.67]
        """
        return bands.frequency_response(self._simulator, self.dt, frequencies, level, self._changes)

    def smooth(self, w: Any, *, exact: Any = None, initial: Any = None, weights: Any = None) -> "Model":
        """Find this system's nearest trajectory to other data, which removes noise and fills gaps.

        A model from `fit_system` takes `w` alone, and is simulated from the best initial state.

        Parameters
        ----------
        w : array_like, DataFrame, or a list of them
            Samples × variables, inputs first, as for `identify`.
        exact, initial, weights : optional
            As for `identify`. Without `exact` and `weights`, each variable is treated as in the
            identification, if it had one weight throughout.

        Returns
        -------
        Model
            A copy, with the `trajectory`, `initial_states`, `cost` and `fit` of these data.

        Examples
        --------
        >>> import numpy as np
        >>> from slra_cy import identify
        >>> fibonacci = identify([1, 1, 2, 3, 5, 8, 13, 21], inputs=0, lag=2)
        >>> print(fibonacci.smooth([2, 1, np.nan, np.nan, 7, 11]).trajectory.ravel().round(4))
        [ 2.  1.  3.  4.  7. 11.]
        """
        names = self.output_names and (self.input_names or ()) + self.output_names
        w = matched("w", w, names if len(names or ()) == self.inputs + self.outputs else None)
        if self._simulated is not None:
            for name, value in ("exact", exact), ("initial", initial), ("weights", weights):
                if value is not None and not (isinstance(value, str) and value == "inputs"):
                    raise InputError(name, "does not apply to a model from fit_system, which is simulated")
            return self._simulated_on(read_experiments(w))
        if exact is None and weights is None:
            require_variables("w", self.inputs + self.outputs, read_experiments(w))
            weights = self._variable_weights
        data = read_data(w, self.inputs, weights, exact)
        require_variables("w", self.inputs + self.outputs, data)
        data = with_pasts(data, initial, self.lag)
        fields = fitted_fields(smooth(self._system, data), data)
        fields["_data"] = self._data or fields["_data"]
        return replace(self, **fields)

    def _simulated_on(self, given: Experiments) -> "Model":
        require_variables("w", self.inputs + self.outputs, given)
        data = Measurements.of(*zip(*(np.hsplit(w, [self.inputs]) for w in given.records), strict=True))
        require_known_inputs("w", data.u)
        fitted, states = self._nearest(data)
        trajectory = given.shaped_as_given([np.hstack([data.u[rows], fitted[rows]]) for rows in data.rows])
        cost, fit = data.after(self.delay.max()).distance(fitted, (self._data or data).spreads()[1])
        return replace(self, trajectory=trajectory, initial_states=states, cost=cost, fit=fit)

    def score(self, w: Any, *, exact: Any = None, initial: Any = None, weights: Any = None) -> float:
        """Measure in percent how near other data are to a trajectory of this system.

        For a model from `identify` this is no test of a simulation: an unstable model can score well.

        Parameters
        ----------
        w, exact, initial, weights
            As for `smooth`.

        Returns
        -------
        float
            ``smooth(w, ...).fit``, which is 100 for data that obey the system exactly.

        See Also
        --------
        simulation_fit : The fit of a forward simulation.

        Examples
        --------
        >>> from slra_cy import identify
        >>> doubling = identify([1, 2, 4, 8, 16], inputs=0, lag=1)
        >>> print(f"{doubling.score([3, 6, 12, 24]):.0f} {doubling.score([1, 2, 3, 4]):.0f}")
        100 41
        """
        return self.smooth(w, exact=exact, initial=initial, weights=weights).fit

    def to_scipy(self, dt: float | None = None) -> Any:
        """Convert the model to a discrete-time system of SciPy.

        Parameters
        ----------
        dt : float, optional
            The time between samples, in place of the model's own.

        Returns
        -------
        scipy.signal.StateSpace
            The system for the deviations from the operating point, with the delays as further states.

        Examples
        --------
        >>> from slra_cy import fit_system
        >>> model = fit_system([0, 0, 1, 1, 1, 1, 1, 1], [3, 3, 3, 19, 27, 31, 33, 34], order=1, dt=0.1)
        >>> system = model.to_scipy()
        >>> print(system.dt, system.A.round(4), (system.C @ system.B).round(4))
        0.1 [[0.5]] [[16.]]
        """
        return scipy_system(self._simulator.with_delays_as_states(), self._sample_time(dt))

    def to_control(self, dt: float | None = None) -> Any:
        """Convert the model to a discrete-time system of python-control.

        Parameters
        ----------
        dt : float, optional
            As for `to_scipy`.

        Returns
        -------
        control.StateSpace
            The system for the deviations from the operating point, with the delays as further states. It
            keeps the variables' names, if python-control allows them.

        Raises
        ------
        ImportError
            If python-control is not installed. The extra `control` brings it.

        Examples
        --------
        >>> import control
        >>> from slra_cy import fit_system
        >>> model = fit_system([0, 0, 4, 4, 4, 4, 4, 4], [0, 0, 0, 16, 24, 28, 30, 31], order=1)
        >>> print(f"{control.dcgain(model.to_control()):.3f}")
        8.000
        """
        try:
            import control
        except ImportError:
            raise ImportError("to_control needs python-control: pip install control") from None
        names = {"inputs": self.input_names, "outputs": self.output_names}
        usable = {
            side: list(each)
            for side, each in names.items()
            if each
            and len(set(each)) == len(each)
            and all(isinstance(name, str) and "." not in name for name in each)
        }
        return control.ss(*self._simulator.with_delays_as_states(), self._sample_time(dt), **usable)

    def to_continuous(self) -> Continuous:
        """Find the continuous-time system that gives this one when its inputs are held between samples.

        A negative pole becomes a pair at half the sample rate, which adds a state.

        Returns
        -------
        system : scipy.signal.StateSpace
            The system for the deviations from the operating point. This and `dead_time` form a named tuple.
        dead_time : ndarray
            Each input's delay, in the unit of `dt`, which `system` cannot hold.

        Raises
        ------
        NumericalError
            If the model has a pole at 0, which no continuous system gives.

        Examples
        --------
        A time constant of 20 s and a dead time of 6 s, sampled every 2 s:

        >>> import numpy as np
        >>> from slra_cy import fit_system
        >>> t = np.arange(0, 120, 2)
        >>> model = fit_system(np.where(t < 10, 0, 1), 1 - np.exp(-np.maximum(t - 16, 0) / 20), dt=2)
        >>> system, dead_time = model.to_continuous()
        >>> print((-1 / system.A).round(3), dead_time)
        [[20.]] [6.]
        """
        from scipy import signal

        matrices = (matrix.copy() for matrix in continuous(self._system, self.dt))
        return Continuous(signal.StateSpace(*matrices), self.delay * self.dt)

    def save(self, path: Any) -> None:
        """Write the model to one file, which `slra_cy.load` reads, and MATLAB's and Octave's `load` too.

        Parameters
        ----------
        path : str or path-like
            The file's name, which usually ends in ".mat". An existing file is replaced. The file holds the
            model's data too.

        Examples
        --------
        >>> import slra_cy
        >>> model = slra_cy.fit_system([0, 0, 8, 8, 8, 8, 8, 8], [0, 0, 0, 16, 24, 28, 30, 31], order=1)
        >>> model.save("plant.mat")
        >>> print(slra_cy.load("plant.mat").gain.round(4))
        [[4.]]
        """
        from .saving import stored

        storage.write(path, stored(self))

    def _sample_time(self, dt: Any) -> float:
        return self.dt if dt is None else as_sample_time("dt", dt)


def scipy_system(system: System, dt: float) -> Any:
    """A `scipy.signal.StateSpace` with copies of the matrices."""
    from scipy import signal

    return signal.StateSpace(*(matrix.copy() for matrix in system), dt=dt)


def fitted_fields(fit: Fit, data: Experiments) -> dict[str, Any]:
    """The fields of a `Model` that depend on the data."""
    first, m = data.weights[0], fit.system.inputs
    is_uniform = all(len(v) == 1 and (v == first).all() for v in data.weights)
    parts = zip(data.records, fit.records, data.weights, strict=True)
    inputs, outputs = zip(
        *(
            (
                np.where(np.isnan(w[:, :m]) | (v[:, :m] == 0), near[:, :m], w[:, :m]),
                np.where(v[:, m:], w[:, m:], np.nan),
            )
            for w, near, v in parts
        ),
        strict=True,
    )
    return {
        "trajectory": data.shaped_as_given(fit.records),
        "initial_states": fit.states,
        "cost": fit.cost,
        "fit": data.percent_fit(fit.records),
        "_variable_weights": first[0].copy() if is_uniform else None,
        "_data": Measurements.of(inputs, outputs),
    }
