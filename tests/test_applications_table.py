"""The 18 examples in Table 2 of Markovsky and Usevich's software paper of 2014, by the defaults of `solve`.

Each answer comes from elsewhere: a closed form, or a least-squares fit of an explicit model of the data,
started at the true parameters.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, signal

from slra_cy import Affine, Hankel, MosaicHankel, solve

T = np.arange(50)
PLANT = np.array([0.5, -0.3, 0.2, -1.2, 0.7])  # (b₀ + b₁/z + b₂/z²) / (1 + a₁/z + a₂/z²)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def check(result, cost, approximation):
    assert result.converged, result.message
    assert_allclose(result.cost, cost, rtol=1e-7)
    assert_allclose(result.p.ravel("F"), approximation, atol=1e-4)


def check_against_fit(rng, model, truth, structure, rank, *, weights=None, missing=(), constraint=None):
    """Add noise to model(truth), except where it is fixed, and approximate it in both ways."""
    clean = model(truth)
    scales = np.ones(clean.size) if weights is None else np.sqrt(weights)
    p = clean + 0.05 * rng.standard_normal(clean.size) / scales
    p[list(missing)] = np.nan
    used = np.isfinite(scales * np.where(np.isnan(p), np.nan, 1))
    fit = optimize.least_squares(lambda x: scales[used] * (model(x) - p)[used], truth, ftol=1e-13, xtol=1e-13)
    check(solve(p, structure, rank, weights=weights, constraint=constraint), 2 * fit.cost, model(fit.x))


def unstructured(rows, columns):
    return Affine(np.arange(rows * columns).reshape(columns, rows).T)


def product(x):
    """A 6×15 matrix of rank 2, by columns."""
    return (x[12:].reshape(15, 2) @ x[:12].reshape(2, 6)).ravel()


def modes(x):
    """A sum of damped sinusoids, from rows of (damping, frequency, amplitude, phase)."""
    return sum(c * np.exp(-a * T) * np.cos(w * T + phase) for a, w, c, phase in x.reshape(-1, 4))


def response(plant, state, u):
    return signal.lfilter(plant[:3], [1, *plant[3:]], u, zi=state)[0]


def experiment(plant, x):
    """Input and output, from the initial state and the input."""
    return np.concatenate([x[2:], response(plant, x[:2], x[2:])])


def test_01_unstructured(rng):
    matrix = rng.standard_normal((5, 12))
    U, s, Vh = np.linalg.svd(matrix, full_matrices=False)
    check(solve(matrix, unstructured(5, 12), 2), s[2:] @ s[2:], (U[:, :2] * s[:2] @ Vh[:2]).ravel("F"))


def test_02_element_wise_weights(rng):
    weights = 10 ** rng.uniform(-1, 1, 90)
    check_against_fit(rng, product, rng.standard_normal(42), unstructured(6, 15), 2, weights=weights)


def test_03_scalar_hankel(rng):
    check_against_fit(rng, modes, np.array([0.02, 0.4, 1, 0, 0.05, 1.1, 2, 1]), Hankel(5), 4)


def test_04_palindromic_kernel(rng):
    def undamped(x):
        return modes(np.insert(x, [0, 3], 0))

    psi = (np.eye(5) + np.eye(5)[::-1])[:3]
    check_against_fit(rng, undamped, np.array([0.4, 1, 0, 1.1, 2, 1]), Hankel(5), 4, constraint=psi)


def test_05_toeplitz_plus_hankel(rng):
    # The kernel filters the Hankel part into minus what its reverse makes of the Toeplitz part.
    def model(x):
        kernel, state, toeplitz = np.append(x[:2], 1), x[2:4], x[4:]
        forcing = np.append([0, 0], np.convolve(toeplitz, kernel, "valid"))
        return np.concatenate([signal.lfilter([-1], kernel[::-1], forcing, zi=state)[0], toeplitz])

    structure = MosaicHankel([3, 3], phi=np.c_[np.eye(3), np.eye(3)[::-1]])
    check_against_fit(rng, model, np.r_[0.3, -0.6, rng.standard_normal(27)], structure, 2)


def test_06_fixed_poles(rng):
    def trend_and_mode(x):
        return x[0] + x[1] * T + modes(x[2:])

    psi = linalg.convolution_matrix([1, -2, 1], 3).T
    check_against_fit(rng, trend_and_mode, np.array([1, 0.05, 0.02, 0.7, 1, 0]), Hankel(5), 4, constraint=psi)


def test_07_block_hankel(rng):
    def two_outputs(x):
        A, B, D, state, u = x[:4].reshape(2, 2), x[4:6, None], x[6:8, None], x[8:10], x[10:]
        return np.concatenate([u, signal.dlsim((A, B, np.eye(2), D, 1), u, x0=state)[1].ravel("F")])

    truth = np.r_[0.6, 0.5, -0.5, 0.6, 1, 0.3, 0.2, -0.4, rng.standard_normal(27)]
    check_against_fit(rng, two_outputs, truth, MosaicHankel([2, 2, 2]), 4)


def test_08_fixed_observability_indices(rng):
    # Two outputs of one input, with lags 2 and 1. The second equation has no terms in the oldest samples.
    def model(x):
        u = x[16:]
        y = np.zeros((2, u.size))
        y[0, :2], y[1, :2] = x[12:14], x[14:16]
        for t in range(2, u.size):
            y[0, t] = x[:6] @ [*u[t - 2 : t + 1], *y[0, t - 2 : t], y[1, t - 2]]
            y[1, t] = x[6:11] @ [*u[t - 1 : t + 1], y[0, t - 1], y[0, t], y[1, t - 1]]
        return np.concatenate([u, *y])

    allowed = np.array([[1, 1, 1, 1, 1, 1, 1, 0, 0], [0, 1, 1, 0, 1, 1, 0, 1, 1]], bool)
    psi = np.eye(18)[allowed.ravel("F")]
    truth = np.r_[0.2, -0.3, 0.5, -0.7, 1.2, 0.1, 1, 0.4, 0.3, -0.2, -0.5, 0, rng.standard_normal(44)]
    check_against_fit(rng, model, truth, MosaicHankel([3, 3, 3]), 7, constraint=psi)


def test_09_several_series_of_one_length(rng):
    def model(x):
        return np.concatenate([experiment(x[:5], part) for part in np.split(x[5:], 3)])

    check_against_fit(rng, model, np.r_[PLANT, rng.standard_normal(66)], MosaicHankel([3, 3], [18] * 3), 5)


def test_10_several_series_of_different_lengths(rng):
    def model(x):
        return np.concatenate([modes(x[:4]), modes(np.r_[x[:2], x[4:]])[:12]])

    check_against_fit(rng, model, np.array([0.02, 0.4, 1, 0, 2, 1]), MosaicHankel(3, [48, 10]), 2)


def test_11_output_error(rng):
    u = rng.standard_normal(50)

    def model(x):
        return experiment(x[:5], np.r_[x[5:], u])

    weights = np.repeat([np.inf, 1], 50)
    check_against_fit(rng, model, np.r_[PLANT, 1, -1], MosaicHankel([3, 3]), 5, weights=weights)


def test_12_deconvolution(rng):
    def model(x):
        return np.concatenate([x[3:], np.convolve(x[3:], x[:3], "valid")])

    check_against_fit(rng, model, np.r_[1, -0.5, 0.3, rng.standard_normal(40)], MosaicHankel([3, 1]), 3)


def test_13_fixed_initial_conditions(rng):
    def from_rest(x):
        return experiment(x[:5], np.r_[0, 0, 0, 0, x[5:]])

    weights = np.tile(np.where(np.arange(40) < 2, np.inf, 1), 2)
    truth = np.r_[PLANT, rng.standard_normal(38)]
    check_against_fit(rng, from_rest, truth, MosaicHankel([3, 3]), 5, weights=weights)


def nearest_with_a_common_root(polynomials):
    """The distance to polynomials that vanish at z is Σ p(z)² / ‖(1, z, z²)‖²; scan z."""

    def correction(z):
        powers = z ** np.arange(3)
        return np.outer(polynomials @ powers, powers) / (powers @ powers)

    def cost(z):
        return (correction(z) ** 2).sum()

    z = min(np.linspace(-20, 20, 801), key=cost)
    z = optimize.minimize_scalar(cost, (z - 0.05, z, z + 0.05), tol=1e-12).x
    return cost(z), (polynomials - correction(z)).ravel()


def shifts(k):
    """The positions in p of the two shifts of quadratic k."""
    return linalg.convolution_matrix(3 * k + np.arange(1, 4), 2).T - 1


def test_14_sylvester():
    polynomials = np.array([[5, -6, 1], [5.72, -6.3, 1]])
    result = solve(polynomials.ravel(), Affine(np.vstack([shifts(0), shifts(1)])), 3)
    check(result, *nearest_with_a_common_root(polynomials))


@pytest.mark.parametrize("form", ["square blocks", "stacked"])
def test_15_generalized_sylvester(form):
    polynomials = np.array([[5, -6, 1], [10.8, -7.4, 1], [15.6, -8.2, 1]])
    a, b, c, zero = shifts(0), shifts(1), shifts(2), np.full((2, 4), -1)
    table, rank = (
        (np.vstack([a, b, c]).T, 3) if form == "stacked" else (np.block([[b, c], [a, zero], [zero, a]]), 5)
    )
    check(solve(polynomials.ravel(), Affine(table), rank), *nearest_with_a_common_root(polynomials))


def test_16_unstructured_with_missing_elements(rng):
    missing = [6 * column + row for column in range(15) for row in rng.choice(6, 2, replace=False)]
    check_against_fit(rng, product, rng.standard_normal(42), unstructured(6, 15), 2, missing=missing)


def test_17_hankel_with_missing_elements(rng):
    truth = np.array([0.02, 0.4, 1, 0, 0.01, 1.1, 2, 1])
    check_against_fit(rng, modes, truth, Hankel(5), 4, missing=[0, *range(4, 50, 5), *range(20, 27)])


def test_18_matrix_completion(rng):
    matrix = product(rng.standard_normal(42))
    p = matrix.copy()
    p[[6 * column + row for column in range(15) for row in rng.choice(6, 2, replace=False)]] = np.nan
    check(solve(p, unstructured(6, 15), 2, weights=np.full(90, np.inf)), 0, matrix)
