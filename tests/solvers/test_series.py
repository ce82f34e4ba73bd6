"""`solve` on sums of exponentials that a recurrence's coefficients cannot hold, or a plain start misses."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from benchmarks import families
from slra_cy import Hankel, MosaicHankel, Status, Toeplitz, compat, solve
from slra_cy.kernels.poles.transfer import recurrence_of
from slra_cy.models.recurrence import free_response, poles_of

LOWEST = {
    "co2": {6: 866.74, 7: 796.68, 8: 673.02, 9: 562.89, 10: 516.23, 12: 427.70},
    "sunspots": {3: 318196, 4: 315261, 5: 243091, 6: 240615, 7: 206028, 9: 171969, 11: 142770},
}
CHORD = np.sin(2 * np.pi * np.arange(4410)[:, None] / 44100 * [261.63, 329.63, 392.0, 523.25]).sum(1)
ORDERS = np.arange(1, 14, 2)
MAINS = (np.sin(np.arange(1000)[:, None] * ORDERS * np.pi / 100) / ORDERS).sum(1)


def fit(p, rank, **options):
    return solve(p, Hankel(rank + 1), rank, **options)


def example(name):
    lines = (Path(__file__).parents[2] / "examples" / f"{name}.csv").read_text("utf-8").splitlines()
    return np.genfromtxt([line for line in lines if not line.startswith("#")][1:], delimiter=",")[:, 1]


@pytest.mark.parametrize(("clean", "rank", "sigma"), [(CHORD, 8, 0), (CHORD, 8, 0.01), (MAINS, 14, 0.01)])
def test_clustered_poles(clean, rank, sigma, nudge):
    noise = sigma * np.random.default_rng(0).standard_normal(clean.size)
    result = fit(nudge(clean + noise), rank)
    assert result.converged and result.cost <= noise @ noise + 1e-20 * (clean @ clean)
    assert abs(abs(result.poles) - 1).max() < 1e-4
    assert abs(np.convolve(result.p, result.kernel[0, ::-1], "valid")).max() < 1e-12


def test_the_method_auto_of_the_old_interface_works_on_poles():
    assert_allclose(compat.slra(CHORD, {"m": 9}, 8, method="auto")[0], CHORD, atol=1e-9)


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_exact_repeated_poles(degree, nudge):
    x = np.linspace(-1, 1, 3000)
    p = np.polyval(np.ones(degree + 1), x) * np.cos(200 * x * (degree == 1))
    assert_allclose(fit(nudge(p), degree + 1 + 2 * (degree == 1)).p, p, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", LOWEST)
def test_real_records_reach_the_lowest_known_costs_and_fall_with_the_rank(name):
    results = [fit(example(name), rank) for rank in LOWEST[name]]
    costs = np.array([result.cost for result in results])
    assert (costs <= 1.001 * np.array([*LOWEST[name].values()])).all() and (np.diff(costs) <= 0).all()
    assert all(result.converged for result in results)


@pytest.mark.slow
def test_a_higher_rank_fits_a_wandering_series_no_worse():
    rng, t = np.random.default_rng(0), np.arange(2000)
    p = 80 + 40 * np.sin(2 * np.pi * t / 130) + signal.lfilter([1], [1, -0.98], rng.normal(0, 5, 2000))
    p += rng.normal(0, 15, 2000)
    assert (np.diff([p.var() * p.size, *(fit(p, rank).cost for rank in (3, 7, 9, 11))]) < 0).all()


@pytest.mark.parametrize("seed", range(8))
def test_no_tone_is_missed_in_much_noise(seed):
    t, tones = np.arange(1000), np.array([0.3, 0.7, 1.1, 1.5])
    p = np.cos(np.outer(t, tones)) @ [1, 0.8, 0.6, 0.4] + 1.5 * np.random.default_rng(seed).standard_normal(
        t.size
    )
    result = fit(p, 8)
    truth = np.poly(np.exp(1j * np.append(tones, -tones))).real[None, ::-1]
    nearest = solve(p, Hankel(9), 8, kernel0=truth)
    assert_allclose(np.sort(np.angle(nearest.poles))[4:], tones, atol=0.005)
    assert result.cost <= nearest.cost * (1 + 1e-9)  # a peak of the noise may outweigh the weakest tone


@pytest.mark.parametrize("rank", [10, 25, 50])
def test_many_complex_lines(rank):
    rng = np.random.default_rng(0)
    exponents = 2j * np.pi * rng.random(rank) - rng.uniform(2, 10, rank) / 2048
    noise = 0.02 * rng.standard_normal(4096).view(complex)
    result = fit(np.exp(np.outer(np.arange(2048), exponents)) @ rng.uniform(0.3, 1, rank) + noise, rank)
    assert result.converged and result.cost < np.vdot(noise, noise).real and result.iterations < 30
    assert result.covariance.shape == (rank + 1,) * 2


@pytest.mark.slow
@pytest.mark.parametrize("name", families.FAMILIES)
def test_each_family_is_fitted_as_well_as_from_the_truth(name):
    case = families.make(name, 0)
    assert families.solved(case).cost <= 1.001 * families.reference(case)[0]


@pytest.mark.parametrize("kind", [Hankel, Toeplitz])
@pytest.mark.parametrize(
    "p", [CHORD[:1500], np.exp(1j * np.outer(np.arange(1500), 0.01 * np.arange(8))).sum(1)]
)
def test_a_tall_window_takes_the_short_ones_steps(kind, p):
    p = p + np.random.default_rng(0).normal(0, 0.1, 1500)
    short, tall = fit(p, 8), solve(p, kind(700), 8)
    assert tall.attempts == short.attempts and np.array_equal(tall.p, short.p)
    assert abs(tall.kernel @ kind(700).matrix(tall.p)).max() < 1e-9
    assert_allclose(tall.kernel @ tall.kernel.conj().T, np.eye(692), atol=1e-12)


@pytest.mark.parametrize(("structure", "is_complex"), [(Toeplitz(5), False), (Hankel(3), True)], ids=repr)
def test_the_covariance_matches_the_scatter(structure, is_complex):
    rng, t = np.random.default_rng(1), np.arange(40)
    clean = np.exp(np.outer(t, [0.5j, 0.15 + 1j])) @ [1, 0.01] if is_complex else 0.97**t * np.cos(t)
    noise = 0.01 * (
        rng.standard_normal((300, 80)).view(complex) if is_complex else rng.standard_normal((300, 40))
    )
    first, *others = (solve(clean + each, structure, 2) for each in noise)
    # The change of basis among a kernel's rows is no error.
    turned = [np.linalg.solve(each.kernel @ first.kernel.conj().T, each.kernel).ravel("F") for each in others]
    predicted = np.trace(np.mean([each.covariance for each in others], axis=0)).real
    assert np.trace(np.cov(turned, rowvar=False)).real == pytest.approx(predicted, rel=0.25)
    assert np.linalg.norm(np.cov(turned, rowvar=False) - first.covariance) < 0.7 * predicted


def test_records_of_their_own_lengths_gaps_and_weights_share_poles():
    rng, sizes = np.random.default_rng(2), [90, 6, 50, 70]
    clean = np.concatenate([0.98 ** np.arange(n) * np.cos(0.4 * np.arange(n) + n) + n / 50 for n in sizes])
    sigma = np.repeat([0.01, 0.01, 0.1, 0.001], sizes)
    p = clean + sigma * rng.standard_normal(clean.size)
    p[np.r_[0:9, 40:60, 100:104, 140:146, 146:150]] = np.nan
    result = solve(p, MosaicHankel(4, np.subtract(sizes, 3)), 3, weights=sigma**-2)
    assert result.converged and result.cost <= np.nansum(((p - clean) / sigma) ** 2)
    assert (abs(result.p - clean) < 2 * sigma).all()


@pytest.mark.parametrize("known", [0, 1])
def test_a_record_with_too_few_samples_is_undetermined(known):
    p = np.r_[
        np.sin(np.arange(30)) + 0.01 * np.cos(np.arange(30) ** 2), np.ones(known), np.full(8 - known, np.nan)
    ]
    with pytest.warns(UserWarning, match="too sparse"):
        result = solve(p, MosaicHankel(3, [28, 6]), 2)
    assert result.status is Status.UNDETERMINED and result.cost == pytest.approx(fit(p[:30], 2).cost)
    assert abs(result.p).max() < 3


@pytest.mark.filterwarnings("ignore::slra_cy.ConvergenceWarning")
@pytest.mark.parametrize("kernel", [[1, -4, 6, -4, 1], [0, 1, -3, 3, -1], [1, -3, 3, -1, 0]])
def test_a_given_kernel_is_evaluated_exactly(kernel, nudge):
    """A zero at an end frees that end's sample."""
    x = np.linspace(-1, 1, 10**5)
    p, inner = nudge(np.sqrt(x + 1)), slice(int(not kernel[0]), len(x) - (not kernel[-1]))
    polynomial = np.polynomial.Legendre.fit(x[inner], p[inner], np.count_nonzero(kernel) - 2)(x[inner])
    cost = fit(p, 4, kernel0=kernel, max_iterations=0).cost
    assert cost == pytest.approx(np.sum((p[inner] - polynomial) ** 2), rel=1e-8)


@pytest.mark.parametrize("is_complex", [False, True])
def test_poles_and_recurrences_are_inverses(is_complex):
    poles = np.array([2, 0.9j, 0.5 + 0.1j if is_complex else -0.9j, -0.3])
    row, product = recurrence_of(poles, is_complex), np.poly(poles)[::-1]
    assert_allclose(row[0], product / np.linalg.norm(product), atol=1e-15)
    assert_allclose(np.sort(poles_of(row).round(12)), np.sort(poles))


@pytest.mark.parametrize("count", [1, 2, 16, 37])
def test_a_free_response(count):
    F, start, output = np.split(np.random.default_rng(0).normal(0, 0.5, (5, 3)), [3, 4])
    want = [(output @ np.linalg.matrix_power(F, t) @ start.T).item() for t in range(count)]
    assert_allclose(free_response(F, start[0], output[0], count), want)


def test_exact_data_are_fitted_whatever_their_weights():
    rng = np.random.default_rng(820)
    for size in rng.integers(9, 120, 150):
        t, rank = np.arange(size), int(rng.integers(2, 5))
        p = rng.uniform(0.8, 1) ** t * np.cos(rng.uniform(0.1, 3) * t + rng.uniform(0, 6))
        result = solve(p, Hankel(rank + 1), rank, weights=10 ** rng.uniform(-2, 2, size), effort="quick")
        assert result.cost < 1e-18
