import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, signal

from legacy_tests.records import NO_SHARED, shared_folder
from slra_cy import Hankel, InputError, NumericalError, fit_exponentials, solve

pytestmark = pytest.mark.filterwarnings("error")
NIST = pytest.mark.skipif(shared_folder() is None, reason=NO_SHARED)
TRUTH = {"frequencies": [0.4, 0.92], "decays": [0.02, -0.008], "amplitudes": [1, 0.7], "phases": [1, -2]}
DT, T = 0.25, 0.25 * np.arange(210)


def waves(t, frequencies, decays, amplitudes, phases):
    return (
        np.exp(np.outer(t, 2j * np.pi * np.array(frequencies) - decays) + 1j * np.array(phases)) * amplitudes
    )


WAVES = waves(T, **TRUTH).sum(axis=1)
Y = WAVES.real[:200] + 0.1 * np.random.default_rng(0).standard_normal(200)


def noise(seed, like=T, sigma=1.0, filter_=(1,)):
    real, imaginary = np.random.default_rng(seed).normal(0, sigma, (2, len(like) + 200, *like.shape[1:]))
    return signal.lfilter([1], filter_, real + 1j * imaginary if np.iscomplexobj(like) else real, axis=0)[
        200:
    ]


@pytest.mark.parametrize("clean", [WAVES.real, WAVES], ids=["real", "complex"])
def test_exact_data_give_their_parameters_in_the_units_of_dt(clean):
    fit = fit_exponentials(clean[:200], dt=DT)
    for name, values in TRUTH.items():
        assert_allclose(getattr(fit, name), values, atol=1e-10)
    assert fit.rank == len(fit.poles) == (4 if np.isrealobj(clean) else 2) and fit.is_white
    assert_allclose(fit.forecast(10), [clean[200:]] * 3, atol=1e-9)
    parts = waves(T[:200], **TRUTH).T
    assert_allclose(fit.components, parts if np.iscomplexobj(clean) else parts.real, atol=1e-10)


def test_the_fit_and_its_errors_are_those_of_general_least_squares():
    weights, y = np.random.default_rng(1).uniform(0.2, 5, 200), Y.copy()
    y[[0, 1, 50, 51, 52, 199]], known = np.nan, ~np.isin(np.arange(200), [0, 1, 50, 51, 52, 199])
    before, fit = y.copy(), fit_exponentials(y, 4, DT, weights)

    def model(t, *x):
        return waves(t, *np.reshape(x, (4, 2))).sum(axis=1).real

    start = np.ravel([*TRUTH.values()])
    x, covariance = optimize.curve_fit(
        model, T[:200][known], y[known], start, weights[known] ** -0.5, xtol=1e-14
    )
    assert_allclose([getattr(fit, name) for name in TRUTH], x.reshape(4, 2), rtol=1e-5)
    assert_allclose(np.ravel(fit.errors), np.sqrt(covariance.diagonal()), rtol=1e-3)
    assert_allclose([fit.p, fit.components.sum(axis=0)], [model(T[:200], *x)] * 2, atol=1e-6)
    assert_allclose(fit.residual, y - fit.p, atol=1e-14)
    assert fit.cost == pytest.approx(solve(y, Hankel(5), 4, weights=weights).cost)
    np.testing.assert_array_equal(y, before)


def certified(name):
    """The data, and the certified parameters and standard deviations."""
    lines = (shared_folder() / "data" / "nist" / f"{name}.dat").read_text().splitlines()
    table = [line.split()[-2:] for line in lines[40:49] if line.strip().startswith("b")]
    return np.loadtxt(lines[60:])[:, 0], *np.array(table, float).T


@NIST
@pytest.mark.parametrize(("name", "dt", "known"), [("Lanczos3", 0.05, []), ("MGH17", 10, [1])])
@pytest.mark.parametrize("modes", ["any", "stable", "real"])
def test_nists_decays(name, dt, known, modes, nudge):
    y, values, deviations = certified(name)
    fit = fit_exponentials(nudge(y), 3, dt, modes=modes, known_poles=known)
    order = [0, 3, 1, 4, 2, 5] if name == "Lanczos3" else [0, 1, 2, 4, 5]
    assert_allclose(np.append(fit.amplitudes * np.cos(fit.phases), fit.decays)[order], values, rtol=1e-7)
    assert_allclose(np.append(fit.errors.amplitudes, fit.errors.decays)[order], deviations, rtol=1e-5)


@NIST
def test_nists_cycles():
    """Its time starts at 1, so a missing sample goes first."""
    y, b, deviations = certified("ENSO")
    fit = fit_exponentials(
        np.append(np.nan, y), 7, modes="undamped", known_poles=[1, np.exp(2j * np.pi / 12)]
    )
    c, periods = fit.amplitudes * np.exp(-1j * fit.phases), 1 / fit.frequencies[1:3]
    found = [c[0].real, c[3].real, c[3].imag, *np.column_stack([periods, c[1:3].real, c[1:3].imag]).ravel()]
    assert_allclose(found, b, rtol=1e-7)
    assert_allclose(
        [fit.errors.amplitudes[0], *fit.errors.frequencies[1:3] * periods**2], deviations[::3], rtol=1e-5
    )
    both = np.hypot(fit.errors.amplitudes, fit.amplitudes * fit.errors.phases)[[3, 1, 2]]
    assert_allclose(both, np.hypot(deviations[1::3], deviations[2::3]), rtol=1e-5)


CASES = {
    "real": (WAVES.real, {}, {"rank": 4}),
    "complex": (WAVES, {}, {"rank": 2}),
    "coloured": (WAVES.real, {"filter_": [1, -0.8]}, {"rank": 4, "noise_order": 1}),
    "channels": (np.column_stack([WAVES.real] * 2), {}, {"rank": 4}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_intervals_cover_as_often_as_they_say(name):
    (clean, colour, options), parameters, forecasts = CASES[name], [], []
    for seed in range(300):
        y = clean + noise(seed, clean, 0.2, **colour) * ([0.2, 2] if clean.ndim > 1 else 1)
        fit = fit_exponentials(y[:200], dt=DT, **options)
        for key, values in TRUTH.items():
            parameters += list(
                np.ravel(abs(getattr(fit, key).T - values) < 1.96 * getattr(fit.errors, key).T)
            )
        _, lower, upper = fit.forecast(10)
        forecasts += [
            (part(lower) < part(y[200:])) & (part(y[200:]) < part(upper))
            for part in (np.real, np.imag)[: 1 + np.iscomplexobj(y)]
        ]
    assert 0.93 < np.mean(parameters) < 0.97 and 0.93 < np.mean(forecasts) < 0.97


@pytest.mark.slow
@pytest.mark.parametrize("clean", [WAVES.real, WAVES, 0 * T], ids=["real", "complex", "nothing"])
def test_the_rank_at_ten_decibels(clean):
    rank, sigma = (
        (0, 1) if not clean.any() else (4 // (1 + np.iscomplexobj(clean)), clean.real.std() / 10**0.5)
    )
    assert sum(fit_exponentials(clean + noise(seed, clean, sigma)).rank == rank for seed in range(50)) >= 45


@pytest.mark.slow
@pytest.mark.parametrize("filter_", [[1, -0.97], [1, -1.6, 0.9]])
def test_the_rank_does_not_chase_coloured_noise_nor_miss_a_weak_tone_in_it(filter_):
    t = np.arange(600)
    fits = [fit_exponentials(np.cos(2 * t) + noise(seed, t, 1, filter_)) for seed in range(10)]
    assert sum(fit.rank == 2 for fit in fits) >= 8 and not any(fit.is_white for fit in fits)
    assert all(abs(2 * np.pi * fit.frequencies - 2).min() < 0.01 and "not white" in str(fit) for fit in fits)


def test_the_evidence_favours_the_chosen_rank_and_an_offset_is_no_noise():
    fit = fit_exponentials(Y)
    ranks, costs, scores = fit.evidence
    assert ranks[scores.argmin()] == fit.rank == 4 < ranks[-1] and costs[4] == pytest.approx(
        fit.cost, rel=1e-3
    )
    assert fit_exponentials(Y, 4).evidence is None
    assert fit_exponentials(30 + noise(0, T, 1, [1, -0.9])).rank >= 1


def test_a_noise_model_whitens_the_residual_and_widens_the_errors():
    y = 1 + WAVES.real + noise(0, T, 0.1, [1, -1.2, 0.3])
    plain, fit = (fit_exponentials(y, 5, known_poles=[1], noise_order=order) for order in (0, 2))
    assert fit.is_white and not plain.is_white and fit.noise == pytest.approx([1.2, -0.3], abs=0.15)
    assert fit.errors.amplitudes[0] > 2.5 * plain.errors.amplitudes[0]


@pytest.mark.parametrize("rank", [None, 4])
@pytest.mark.parametrize("places", [[0, 1, 77, 199], range(5, 200, 9), range(60, 63), []])
def test_spikes_are_marked_and_left_out(places, rank):
    y, places = Y.copy(), list(places)
    y[places] += np.random.default_rng(3).choice([-1e4, -6, 3, 40], len(places))
    fit = fit_exponentials(y, rank, robust=True)
    y[places] = np.nan
    assert np.flatnonzero(fit.outliers).tolist() == places
    assert_allclose(fit.p, fit_exponentials(y, 4).p, atol=1e-8)


@pytest.mark.parametrize("y", [Y, WAVES + noise(0, WAVES, 0.1)], ids=["real", "complex"])
def test_each_family_holds_and_is_at_a_minimum_within_it(y):
    rank = 4 // (1 + np.iscomplexobj(y))
    free, stable, undamped = (
        fit_exponentials(y, rank, DT, modes=each) for each in ("any", "stable", "undamped")
    )
    assert free.cost < stable.cost < undamped.cost and not undamped.decays.any()
    assert stable.decays[0] > 0 == stable.decays[1] == stable.errors.decays[1]

    def residual(x):
        modes = np.exp(np.outer(T[: len(y)], 2j * np.pi * x[:2] - x[2:]))
        basis = modes if np.iscomplexobj(y) else np.hstack([modes.real, modes.imag])
        return (y - basis @ np.linalg.lstsq(basis, y, rcond=None)[0]).view(float)

    best = optimize.least_squares(residual, [0.4, 0.92, 0.02, 0.01], bounds=(0, 1), ftol=1e-14, xtol=1e-14)
    assert stable.cost == pytest.approx(2 * best.cost, rel=1e-7)


@pytest.mark.parametrize("factor", [1, 1j])
def test_real_modes_that_would_oscillate_meet_in_a_double_pole(factor, nudge):
    t = T / 10
    y = nudge(factor * np.exp(-t) * np.cos(0.7 * t))
    fit = fit_exponentials(y, 2, 0.025, modes="real")

    def cost(decay):
        return np.linalg.lstsq(np.exp(-decay * t)[:, None] * np.vander(t, 2), y, rcond=None)[1][0]

    start = min(np.arange(0, 5, 0.05), key=cost)
    best = optimize.minimize_scalar(cost, bounds=(start - 0.05, start + 0.05), options={"xatol": 1e-9})
    assert fit.powers.tolist() == [0, 1] and not fit.frequencies.any()
    assert fit.cost == pytest.approx(best.fun) and fit.decays == pytest.approx(best.x, rel=1e-4)


def test_known_poles_may_repeat():
    y = 3 - 0.5 * T + noise(0, T, 0.1)
    fit, ((slope, offset), covariance) = (
        fit_exponentials(y, None, DT, known_poles=[1, 1]),
        np.polyfit(T, y, 1, cov=True),
    )
    assert fit.rank == 2 and fit.powers.tolist() == [0, 1] and not np.any(fit.errors[:2])
    assert_allclose(fit.amplitudes * np.cos(fit.phases), [offset, slope])
    assert_allclose(fit.errors.amplitudes, np.sqrt(covariance.diagonal()[::-1]))


def test_exact_repeated_poles_are_found_as_such(nudge):
    fit = fit_exponentials(nudge(2 + T**2 / 100 + T * np.cos(T)), dt=DT)
    assert fit.powers.tolist() == [0, 1, 2, 0, 1]
    assert_allclose(fit.amplitudes, [2, 0, 0.01, 0, 1], atol=1e-8)


def test_a_negative_pole_is_at_nyquists_frequency_and_exact_data_get_no_spare_modes():
    fit = fit_exponentials(-2 * (-0.9) ** np.arange(30), 4)
    assert_allclose(np.ravel([fit.frequencies, fit.amplitudes, fit.phases]), [0.5, 2, np.pi])


def test_channels_share_their_modes():
    y = (waves(T, **TRUTH) @ [[1, 2j, 0], [1, -1, 3]]).real + noise(0, np.zeros((210, 3)), 0.01)
    y[:100, 0], y[150:, 1] = np.nan, np.nan
    fit = fit_exponentials(y, dt=DT)
    assert_allclose(fit.amplitudes, [[1, 2, 0], [0.7, 0.7, 2.1]], atol=0.02)
    assert fit.components.shape == (2, 210, 3) and fit.forecast(4).upper.shape == (4, 3)
    assert fit.errors.phases.shape == (2, 3) and "amplitude 3" in str(fit)


@pytest.mark.parametrize("scale", [1e-150, 1e120])
def test_the_scale_changes_nothing_else(scale):
    fit, plain = fit_exponentials(scale * Y, weights=1e-30), fit_exponentials(Y)
    assert_allclose(
        [fit.frequencies, fit.amplitudes / scale], [plain.frequencies, plain.amplitudes], rtol=1e-8
    )
    assert_allclose(fit.forecast(3).upper / scale, plain.forecast(3).upper, rtol=1e-8)


def test_a_record_of_several_blocks():
    t = np.arange(40_000)
    y = np.cos(0.01 * t + 1) + noise(0, t, 0.1, [1, -0.5])
    fit = fit_exponentials(y, 2, modes="undamped", noise_order=1)
    # The Cramér-Rao bound, with the noise's spectrum at that frequency.
    assert fit.errors.frequencies * 2 * np.pi == pytest.approx(0.1 / 0.5 * np.sqrt(24 / 40_000**3), rel=0.05)


def test_the_table():
    head, titles, first, _ = str(fit_exponentials(Y, dt=DT)).splitlines()
    assert head.startswith("2 modes (rank 4, chosen from the data), dt = 0.25, residual 0.09")
    assert titles.split() == ["frequency", "period", "decay", "amplitude", "phase"]
    assert float(first.split()[0]) == pytest.approx(0.4, abs=3 * float(first.split()[2]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": []}, "y: must be a series"),
        ({"y": np.ones((4, 4, 4))}, "y: must be a series"),
        ({"y": "data.csv"}, "y: must be numbers"),
        ({"y": np.append(Y, np.inf)}, "y: is infinite in sample 201"),
        ({"y": np.column_stack([Y, np.nan * Y])}, "y: has no known sample in channel 2"),
        ({"y": Y[:7]}, "y: has too few known samples for rank 4: 7"),
        ({"y": [Y, Y]}, "transposed"),
        ({"y": [Y, Y], "rank": None}, "transposed"),
        ({"y": 1e300 * Y}, "y: reaches"),
        ({"rank": 1.5}, "rank: must be a whole number"),
        ({"known_poles": [1, 1j, 0.5j]}, "rank: is 4, but counts the known poles, which are 5"),
        ({"known_poles": [np.nan]}, "known_poles: must be finite"),
        ({"dt": 0}, "dt: must be a positive"),
        ({"weights": [1, 2]}, "weights: has shape"),
        ({"weights": -1}, "weights: must be finite and nonnegative"),
        ({"weights": np.logspace(0, 20, 200)}, "weights: span"),
        ({"modes": "damped"}, "modes: must be one of"),
        ({"robust": "yes"}, "robust: must be True or False"),
        ({"robust": None}, "robust: must be True or False"),
        ({"noise_order": 150}, "noise_order: is 150"),
        ({"y": np.where(np.arange(200) % 3, Y, np.nan), "noise_order": 2}, "noise_order: is 2, but too few"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        fit_exponentials(**{"y": Y, "rank": 4, **change})


def test_bad_forecasts():
    fit = fit_exponentials(Y, 4)
    for arguments, name in [((0,), "steps"), ((10**15,), "steps"), ((5, 95), "level")]:
        with pytest.raises(InputError, match=f"^{name}"):
            fit.forecast(*arguments)
    with pytest.raises(NumericalError, match="overflows"):
        fit.forecast(10**6)


@pytest.mark.parametrize("modes", ["any", "undamped", "real"])
def test_further_starts_stay_in_the_family_and_never_raise_the_cost(modes):
    y = np.random.default_rng(0).standard_normal(60)
    one, many = (fit_exponentials(y, 4, modes=modes, effort="quick", starts=n, workers=2) for n in (1, 12))
    assert len(many.attempts) == len(one.attempts) + 11 and many.cost <= one.cost * (1 + 1e-12)
    assert modes != "undamped" or abs(many.decays).max() < 1e-12
    assert modes != "real" or not many.poles.imag.any()


def test_a_forecast_that_swells_with_a_late_burst_is_doubted():
    t = np.arange(200)
    burst = fit_exponentials(np.cos(0.2 * t) + np.exp(0.1 * (t - 199)) * np.cos(t), 4)
    with pytest.warns(UserWarning, match="frequency 0.1592 shows only at the end"):
        burst.forecast(30)
    with warnings.catch_warnings(action="error"):
        burst.forecast(3)
        fit_exponentials(1.1**t, 1).forecast(30)
