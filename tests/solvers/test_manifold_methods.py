"""One set of tests over chart switching, trust regions, the orthonormality constraint and the penalty."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize

from slra_cy import Affine, Hankel, InputError, MosaicHankel, solve
from slra_cy.optimizers.newton_trust_region import subproblem
from slra_cy.solvers.kernel.chart_switching import bounded_basis
from slra_cy.solvers.kernel.kernel_map import KernelMap
from tests.dense_affine import dense_projection

METHODS = ["charts", "trust-region", "constraint", "penalty"]
EACH = pytest.mark.parametrize("method", METHODS)


def waves(size=40, noise=0.1):
    t = np.arange(size)
    return np.cos(0.5 * t) + np.sin(1.3 * t) + noise * np.random.default_rng(0).standard_normal(size)


@EACH
@pytest.mark.parametrize("scale", [1e-9, 1, 1e40])
def test_unstructured_problem_from_a_far_start(method, scale):
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((5, 9))
    U, s, Vh = np.linalg.svd(matrix, full_matrices=False)
    start = rng.standard_normal((2, 5))
    result = solve(scale * matrix.T, MosaicHankel([1] * 5), 3, method=method, kernel0=start)
    assert result.converged
    assert_allclose(result.cost / scale**2, s[3:] @ s[3:], rtol=1e-11)
    assert_allclose(result.p.T / scale, U[:, :3] * s[:3] @ Vh[:3], atol=1e-5)
    assert_allclose(result.kernel @ result.kernel.T, np.eye(2), atol=1e-12)
    assert (np.diff(result.history) <= 1e-12 * result.history[0]).all()


@pytest.mark.parametrize("name", ["missing and fixed", "table", "matrix", "constraint"])
def test_local_minimum_of_the_dense_cost(name):
    p, structure, weights, psi = waves(), Hankel(5), np.ones(40), np.eye(5)
    if name == "missing and fixed":
        p[[3, 20, 21]], weights[0] = np.nan, np.inf
    elif name == "table":
        structure = Affine(structure.indices(40), offset=np.full((5, 36), 0.01))
    elif name == "matrix":
        weights = linalg.toeplitz(0.4 ** np.arange(40))
    else:
        psi = (psi + psi[::-1])[:3]
    constraint = psi if name == "constraint" else None
    truth = np.linalg.lstsq(psi.T, np.poly(np.exp([0.5j, -0.5j, 1.3j, -1.3j])), rcond=None)[0]
    best = optimize.minimize(
        lambda x: dense_projection(structure, p, x[None] @ psi, weights)[0], truth, tol=1e-3
    )
    for method in METHODS:
        result = solve(p, structure, 4, weights=weights, constraint=constraint, method=method)
        assert result.converged, method
        assert_allclose(result.cost, best.fun, rtol=1e-7, err_msg=method)


@pytest.mark.parametrize("method", ["trust-region", "constraint", "penalty"])
def test_complex_data(method):
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((4, 7)) + 1j * rng.standard_normal((4, 7))
    result = solve(matrix.T, MosaicHankel([1] * 4), 2, method=method, kernel0=np.eye(4)[:2])
    assert result.converged
    assert_allclose(result.cost, (linalg.svdvals(matrix)[2:] ** 2).sum(), rtol=1e-10)


@EACH
def test_exact_data_and_rank_zero(method):
    p = waves(noise=0)
    exact = solve(p, Hankel(5), 4, method=method, kernel0=[1, -2.3, 3, -2.3, 1])
    assert exact.converged and exact.cost < 1e-20
    assert_allclose(solve(p, Hankel(1), 0, method=method).cost, p @ p)


@EACH
def test_limit_and_callback(method):
    seen, start = [], [1, -2, 3, -2, 1]
    result = solve(
        waves(),
        Hankel(5),
        4,
        method=method,
        kernel0=start,
        max_iterations=2,
        callback=lambda *s: seen.append(s),
    )
    assert not result.converged and [state[0] for state in seen] == [0, 1, 2]
    assert linalg.subspace_angles(seen[-1][2].T, result.kernel.T) < 1e-12


def test_trust_region_leaves_a_saddle_point():
    matrix = np.diag([3.0, 2, 1, 0])[:3]
    result = solve(matrix.T, MosaicHankel([1] * 3), 2, method="trust-region", kernel0=[0, 1, 0])
    assert_allclose(result.history[[0, -1]], [4, 1])


@pytest.mark.parametrize("values", [[1, 4], [-1, 2], [0, 1]])
@pytest.mark.parametrize("slope", [[0.3, -0.2], [0, 0.5], [3, 3], [1e-30, 0.1]])
def test_subproblem_against_a_grid(values, slope):
    values, slope = np.array(values, float), np.array(slope)
    disc = np.outer(np.linspace(0, 1, 200), np.exp(1j * np.linspace(0, 7, 1000))).view(float).reshape(-1, 2)
    step, gain = subproblem(values, slope, 1.0)
    assert np.linalg.norm(step) <= 1.001
    assert_allclose(gain, -(2 * disc @ slope + disc**2 @ values).min(), rtol=5e-3)


@pytest.mark.parametrize("seed", range(20))
def test_every_kernel_has_a_bounded_chart(seed):
    kernel = np.random.default_rng(seed).standard_normal((4, 12))
    theta = kernel @ bounded_basis(kernel, None).T
    assert np.abs(np.linalg.solve(theta[:, -4:], theta)).max() <= 1 + 1e-9


def test_slopes_of_the_orthonormality_equations():
    rng = np.random.default_rng(0)
    mapping, theta = (
        KernelMap(rng.standard_normal((6, 8)), rng.standard_normal((2, 4))),
        rng.standard_normal(6),
    )
    R = mapping.kernel(theta)
    assert_allclose(np.linalg.norm(mapping.defect(theta)), np.linalg.norm(R @ R.T - np.eye(2)))
    assert_allclose(mapping.defect_slopes(theta), optimize.approx_fprime(theta, mapping.defect).T, atol=1e-5)


@EACH
def test_refusals(method):
    with pytest.raises(InputError, match="rank: .*too many for this method"):
        solve(waves(), Hankel(9), 4, method=method)
    with pytest.raises(InputError, match="infeasible"):
        solve(waves(), Hankel(3), 2, weights=np.where(np.arange(40) < 9, np.inf, 1), method=method)


def test_kernels_that_a_method_cannot_describe():
    shifts = [linalg.convolution_matrix(unit, 2).T.ravel("F") for unit in np.eye(5)]
    for method, message in ("charts", "6 columns"), ("constraint", "rule out"), ("penalty", "rule out"):
        with pytest.raises(InputError, match=message):
            solve(waves(), Hankel(6), 4, constraint=shifts, method=method)
    with pytest.raises(InputError, match="must be real"):
        solve(1j * waves(), Hankel(5), 4, method="charts")
