import numpy as np
import pytest
from scipy import optimize

import slra_cy
from slra_cy import Affine, Hankel, InputError, MosaicHankel, Toeplitz, solve
from slra_cy.solvers.problem import Problem
from tests.dense_mosaic import Dense, distance
from tests.long_records import TREND_START, gappy_sinusoids, trend

T = np.arange(60)
CLEAN = np.sin(0.4 * T) + 0.97**T * np.cos(1.3 * T)
P = CLEAN + 0.05 * np.random.default_rng(0).standard_normal(60)


def test_result_is_consistent():
    seen = []
    result = solve(P, Hankel(5), 4, callback=lambda *arguments: seen.append(arguments))
    assert result.converged and result.message.startswith("converged")
    assert result.cost == pytest.approx(np.sum((P - result.p) ** 2), rel=1e-12)
    assert abs(result.kernel @ Hankel(5).matrix(result.p)).max() < 1e-13
    assert [iteration for iteration, _, _ in seen] == list(range(result.iterations + 1))
    assert [cost for _, cost, _ in seen] == pytest.approx(result.history)
    assert np.array_equal(seen[-1][2], result.kernel)


EXACT = {
    "sinusoid": (lambda t: np.sin(t), 2),
    "slow sinusoid": (lambda t: np.sin(0.01 * t), 2),
    "constant": (lambda t: 0.3 + 0 * t, 1),
    "parabola": (lambda t: 0.1 + (t / t.size) ** 2, 3),
    "offset": (lambda t: 100 + np.sin(0.2 * t), 3),
    "complex": (lambda t: np.exp(0.3j * t), 1),
    "gaps": (lambda t: np.where(t % 7 == 3, np.nan, np.sin(0.4 * t)), 2),
}


@pytest.mark.parametrize("method", ["auto", "trust-region", "constraint", "penalty"])
@pytest.mark.parametrize("length", [100, 3000])
@pytest.mark.parametrize("name", EXACT)
def test_exact_data_converge(name, length, method, nudge):
    signal, rank = EXACT[name]
    p = nudge(signal(np.arange(length)))
    result = solve(p, Hankel(rank + 1), rank, method=method)
    assert result.converged, result.message
    assert np.nanmax(abs(result.p - p)) < 1e-8


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("length", "cycle"), [(300, 0), (1000, 0), (5000, 0), (730, 1), (1095, 1)])
def test_slow_signals_converge_below_the_true_signals_cost(length, cycle, seed, nudge):
    t = np.arange(length)
    signal = 10 + 3 * t / length + (np.sin(2 * np.pi * t / 365) if cycle else (t / length) ** 2)
    noise = 0.1 * np.random.default_rng(seed).standard_normal(length)
    result = solve(nudge(signal + noise), Hankel(4 + cycle), 3 + cycle)
    assert result.converged and result.cost <= noise @ noise, result.message


@pytest.mark.parametrize("structure", [Hankel, Toeplitz])
@pytest.mark.parametrize("rank", [4, 5, 6])
def test_exact_data_are_extended_whatever_the_rank(rank, structure, nudge):
    t = np.arange(2000)
    signal = np.sin(0.7 * t) + 0.999**t
    result = solve(np.where((t < 200) | (t > 1600), np.nan, nudge(signal)), structure(rank + 1), rank)
    assert result.converged and abs(result.p - signal).max() < 1e-8
    assert abs(result.kernel @ structure(rank + 1).matrix(result.p)).max() < 1e-12


def test_a_run_that_is_cut_short_says_so():
    limited = solve(P, Hankel(5), 4, max_iterations=1)
    stopped = solve(P, Hankel(5), 4, callback=lambda iteration, *_: iteration == 1)
    assert (limited.iterations, limited.converged, stopped.iterations, stopped.converged) == (1, False) * 2
    assert "limit" in limited.message and "callback" in stopped.message


def test_unstructured_problem_is_the_truncated_svd():
    data = np.random.default_rng(0).standard_normal((30, 7))
    U, s, V = np.linalg.svd(data, full_matrices=False)
    result = solve(data, MosaicHankel([1] * 7), 3, kernel0=np.eye(4, 7))
    assert distance(result.p, U[:, :3] * s[:3] @ V[:3]) < 1e-6
    assert result.kernel @ result.kernel.T == pytest.approx(np.eye(4))


@pytest.mark.parametrize("scale", [1e-9, 1e9, 1e-140, 1e140])
@pytest.mark.parametrize("gaps", [[], [0, 7, 8, 30, 59]])
def test_scaling_changes_nothing_else(scale, gaps):
    p = P.copy()
    p[gaps] = np.nan
    plain, scaled = solve(p, Hankel(5), 4), solve(scale * p, Hankel(5), 4)
    assert (scaled.iterations, scaled.message) == (plain.iterations, plain.message)
    assert distance(scaled.p / scale, plain.p) < 1e-11
    assert scaled.history / scale**2 == pytest.approx(plain.history, rel=1e-10)


@pytest.mark.parametrize(("size", "bound"), [(100, 1e-7), (1000, 1e-7), (5000, 1e-7), (50_000, 1e-7)])
def test_long_trend(size, bound, nudge):
    signal, p = trend(size)
    result = solve(nudge(p), Hankel(4), 3, kernel0=TREND_START)
    assert result.converged
    assert np.linalg.norm(result.p - signal) <= bound


@pytest.mark.parametrize(
    ("frequencies", "size"),
    [([0.3, 1.9], 20_000), ([0.05, 0.08, 0.2], 20_000), ([0.8, 0.81, 2.4, 3], 20_000), ([0.1, 0.9], 150_000)],
)
def test_long_sinusoids_with_gaps_need_no_start(frequencies, size):
    signal, p, unavoidable = gappy_sinusoids(frequencies, size)
    result = solve(p, Hankel(2 * len(frequencies) + 1), 2 * len(frequencies))
    assert result.converged
    assert np.linalg.norm(result.p - signal) < 1.7 * unavoidable


@pytest.mark.parametrize(("degree", "size"), [(1, 1_000_000), (2, 50_000), (3, 10_000), (4, 2000)])
@pytest.mark.slow
def test_noisy_polynomial_is_fitted_no_worse_than_by_least_squares(degree, size, nudge):
    x = np.linspace(-1, 1, size)
    p = np.polyval(np.ones(degree + 1), x) + 0.01 * np.random.default_rng(0).standard_normal(size)
    least_squares = np.sum((p - np.polynomial.Legendre.fit(x, p, degree)(x)) ** 2)
    assert solve(nudge(p), Hankel(degree + 2), degree + 1).cost <= least_squares * (1 + 1e-6)


def test_slow_signal_in_much_noise():
    x = np.linspace(0, 1, 30_000)
    signal = np.exp(-x) * np.sin(20 * x) + np.exp(x)
    p = signal + 0.5 * np.random.default_rng(0).standard_normal(x.size)
    assert solve(p, Hankel(4), 3).cost <= np.sum((p - signal) ** 2)


def test_long_record_whose_first_part_is_silent():
    signal, p, _ = gappy_sinusoids([0.7], 40_000)
    p[:33_000] = np.nan
    assert distance(solve(p, Hankel(3), 2).p[33_000:], signal[33_000:]) < 0.01


def test_missing_and_fixed_elements_agree_with_a_dense_solution():
    p, weights = P.copy(), np.random.default_rng(1).uniform(0.5, 2, 60)
    p[[0, 1, 2, *range(20, 33), 58, 59]] = np.nan
    weights[[5, 40]] = np.inf
    result, dense = solve(p, Hankel(5), 4, weights=weights), Dense(Problem(p, Hankel(5), 4, weights))
    assert result.converged and np.array_equal(result.p[[5, 40]], p[[5, 40]])
    assert distance(result.p, dense.p - dense.correction(result.kernel)) < 1e-9
    best = optimize.least_squares(lambda R: dense.residual(R[None]), result.kernel[0], xtol=1e-14)
    assert result.cost == pytest.approx(2 * best.cost, rel=1e-9)


@pytest.mark.parametrize("step", [1, -1])
def test_an_end_gap_in_which_the_signal_explodes(step):
    t = np.arange(-100.0, 20)[::step]
    assert solve(np.where(t < 0, np.nan, 0.5**t), Hankel(2), 1).p == pytest.approx(0.5**t, rel=1e-9)
    noisy = np.where(t < 0, np.nan, 0.5**t + 1e-3 * np.sin(t**2))
    assert solve(noisy, Hankel(2), 1).cost == pytest.approx(solve(noisy[t >= 0], Hankel(2), 1).cost)
    with pytest.raises(InputError, match="p: has a gap at an end .* overflows"):
        solve(np.r_[np.full(1000, np.nan), 0.5**T][::step], Hankel(2), 1)


def test_undetermined_elements_are_named_and_filled_with_the_least_norm():
    w = np.c_[P, np.convolve(P, [1, 0.5])[:60] + 0.01 * np.sin(T**2)]
    w[20:30] = np.nan
    result = solve(w, MosaicHankel([2, 2]), 3)
    dense = Dense(Problem(w, MosaicHankel([2, 2]), 3))
    assert not result.converged and "too sparse" in result.message
    assert distance(result.p.ravel("F"), dense.p - dense.correction(result.kernel)) < 1e-8


def test_a_whole_fixed_column_constrains_the_kernel():
    weights = np.where(T < 5, np.inf, 1)
    result = solve(np.where(T < 5, CLEAN, P), Hankel(5), 4, weights=weights)
    assert result.converged and result.p[:5] == pytest.approx(CLEAN[:5], abs=1e-12)
    assert result.cost <= np.sum((P - CLEAN)[5:] ** 2)


@pytest.mark.parametrize("structure", [Hankel(25), Toeplitz(40)])
def test_tall_hankel_matrix_is_reshaped(structure):
    result = solve(P, structure, 4)
    assert result.converged and distance(result.p, solve(P, Hankel(5), 4).p) < 1e-12
    assert result.kernel.shape == (structure.m[0] - 4, structure.m[0])
    assert abs(result.kernel @ structure.matrix(result.p)).max() < 1e-12
    assert solve(P, structure, 4, kernel0=result.kernel, max_iterations=0).cost == pytest.approx(result.cost)


@pytest.mark.parametrize("structure", [Hankel(3), Affine(Hankel(3).indices(60))])
def test_complex_data_reaches_the_best_sum_of_exponentials(structure):
    rng, exponents = np.random.default_rng(2), np.array([-0.01 + 0.5j, 1.1j])
    p = np.exp(np.outer(T, exponents)) @ [1, 2j] + 0.05 * rng.standard_normal((60, 2)) @ [1, 1j]
    p[[9, 10]], known = np.nan, (T < 9) | (T > 10)

    def residual(x):
        basis = np.exp(np.outer(T[known], x.view(complex)))
        return (p[known] - basis @ np.linalg.lstsq(basis, p[known], rcond=None)[0]).view(float)

    result = solve(p, structure, 2)
    assert result.converged
    assert result.cost == pytest.approx(2 * optimize.least_squares(residual, exponents.view(float)).cost)


def test_constraint_is_obeyed_in_both_forms():
    w = np.random.default_rng(3).standard_normal((40, 4))
    psi = np.array([[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]]) / np.sqrt([[2], [1], [1]])
    for constraint in (psi, np.kron(psi, np.eye(2))):
        result = solve(w, MosaicHankel([1] * 4), 2, constraint=constraint)
        assert result.kernel[:, 0] == pytest.approx(result.kernel[:, 3])
        assert result.cost == pytest.approx(np.sum(np.linalg.svd(w @ psi.T)[1][1:] ** 2))


def test_seeded_starts_find_the_global_minimum():
    p = [-0.79, -2.03, 0.6, 0.74, -0.31, 0.37, 1.71, 1.06, 0.71, 0.69, -0.86, 0.96, -1.65, -0.33]
    first, second = (solve(p, Hankel(3), 2, starts=30, seed=1) for _ in range(2))
    assert first.cost == pytest.approx(8.2229068)
    assert np.array_equal(first.p, second.p)


def test_covariance_matches_the_scatter_of_repeated_experiments():
    rng = np.random.default_rng(4)
    results = [solve(CLEAN + 0.02 * rng.standard_normal(60), Hankel(5), 4) for _ in range(400)]
    kernels = [result.kernel[0] * np.sign(result.kernel[0, -1]) for result in results]
    predicted = np.mean([result.covariance for result in results], axis=0)
    assert distance(np.cov(kernels, rowvar=False), predicted) < 0.2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure": 5}, "structure: must be a Structure"),
        ({"rank": None}, "rank: must be numbers"),
        ({"p": []}, "p: must have from 1"),
        ({"p": [[1, 2], [3]]}, "p: must be a rectangular"),
        ({"p": np.where(T < 5, P, np.nan)}, "p: is too sparse .* 5 elements are known"),
        ({"weights": np.where(T < 20, np.inf, 1)}, "weights: the fixed elements are infeasible"),
        ({"weights": np.full(60, np.nan)}, "weights: must be nonnegative"),
        ({"weights": np.eye(60) + np.eye(60, k=1) + np.eye(60, k=-1)}, "weights: .* indefinite"),
        ({"weights": np.eye(60) + np.eye(60, k=1)}, "weights: must be a symmetric"),
        ({"kernel0": np.ones((2, 5))}, "kernel0: must be 1×5"),
        (
            {"p": np.sqrt(np.arange(10**5)), "kernel0": [1, -4, 6, -4, 1], "constraint": np.eye(5)},
            "kernel0: .* too ill-conditioned",
        ),
        ({"method": "fast"}, "method: must be one of"),
        ({"starts": 0}, "starts: must be at least 1"),
        ({"starts": 2, "seed": "x"}, "seed: must be"),
        ({"callback": 1}, "callback: must be a function"),
        ({"p": np.zeros(10**7), "structure": Hankel(5000), "rank": 4999}, "GB"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        solve(**{"p": P, "structure": Hankel(5), "rank": 4, **changes})


def test_thread_count(monkeypatch):
    monkeypatch.setenv("SLRA_NUM_THREADS", "1")
    assert slra_cy.get_threads() == 1
    slra_cy.set_threads(8)
    assert slra_cy.get_threads() == 2
    slra_cy.set_threads(None)
    with pytest.raises(InputError, match="count"):
        slra_cy.set_threads(0)
