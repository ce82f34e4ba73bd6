import itertools
from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares

from benchmarks.tensors import noisy_tensor
from slra_cy import InputError, decompose_symmetric
from slra_cy.applications.tensors import descent
from slra_cy.applications.tensors.forms import read_form
from slra_cy.applications.tensors.moments import moment_vectors


def build(weights, vectors, order):
    return sum(w * reduce(np.multiply.outer, [v] * order) for w, v in zip(weights, vectors.T, strict=True))


def random_tensor(n, order, rank, seed, is_complex=False):
    rng = np.random.default_rng(seed)
    vectors = rng.standard_normal((n, rank)) + (1j * rng.standard_normal((n, rank)) if is_complex else 0)
    return build(rng.standard_normal(rank), vectors, order), vectors


def error(result, tensor):
    return np.linalg.norm(build(result.weights, result.vectors, tensor.ndim) - tensor) / np.linalg.norm(
        tensor
    )


def same_directions(got, want):
    return np.abs(got.conj().T @ (want / np.linalg.norm(want, axis=0))).max(axis=0)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_ternary_quartics_of_rank_six(seed, is_complex):
    tensor, _ = random_tensor(3, 4, 6, seed, is_complex)
    result = decompose_symmetric(tensor, 6)
    assert result.vectors.shape == (3, 6)
    assert error(result, tensor) < 1e-11


def test_completion_alone_finds_the_terms():
    tensor, vectors = random_tensor(3, 4, 4, 0, is_complex=True)
    found = moment_vectors(read_form(tensor), 4, np.random.default_rng(0))
    assert_allclose(same_directions(found, vectors), 1, atol=1e-12)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("n", "order", "rank"), [(5, 3, 1), (5, 3, 5), (5, 4, 3), (5, 4, 7), (5, 5, 9), (2, 7, 4)]
)
@pytest.mark.slow
def test_unique_terms_are_recovered(n, order, rank, is_complex):
    tensor, vectors = random_tensor(n, order, rank, 1, is_complex)
    result = decompose_symmetric(tensor, rank)
    assert error(result, tensor) < 1e-11
    assert_allclose(same_directions(result.vectors, vectors), 1, atol=1e-10)
    assert np.iscomplexobj(result.vectors) == np.iscomplexobj(result.weights) == is_complex
    assert (np.diff(np.abs(result.weights)) <= 0).all()


@pytest.mark.slow
def test_noisy_tensor_is_fitted_as_well_as_from_the_true_terms():
    rng = np.random.default_rng(0)
    vectors = rng.standard_normal((4, 3))
    noise = 0.01 * rng.standard_normal((4, 4, 4))
    tensor = build(np.ones(3), vectors, 3) + sum(map(noise.transpose, itertools.permutations(range(3))))
    best = least_squares(lambda x: (build(np.ones(3), x.reshape(4, 3), 3) - tensor).ravel(), vectors.ravel())
    result = decompose_symmetric(tensor, 3)
    assert_allclose(result.cost, 2 * best.cost, rtol=1e-7)
    assert_allclose(result.cost, (error(result, tensor) * np.linalg.norm(tensor)) ** 2)


@pytest.mark.parametrize(
    ("terms", "rank"),
    [
        ({(2, 1): 3}, 3),
        ({(1, 1, 1): 1}, 4),
        ({(0, 3, 0): 1, (0, 0, 3): 2j}, 4),
        ({(3,): 2}, 1),
        ({(10, 10): 1}, 11),
        ({(1, 1): 1j, (2, 0): 1}, 2),
    ],
)
@pytest.mark.slow
def test_polynomials(terms, rank):
    result = decompose_symmetric(terms, rank)
    exponents = np.array(list(terms))
    x = np.random.default_rng(0).uniform(0.7, 1, (9, exponents.shape[1]))
    want = (x[:, None] ** exponents).prod(axis=2) @ list(terms.values())
    assert result.weights.shape == (rank,)
    assert_allclose((x @ result.vectors) ** exponents[0].sum() @ result.weights, want, rtol=1e-9)


def test_a_real_matrix_gives_its_leading_eigenvalues():
    matrix, _ = random_tensor(5, 2, 5, 0)
    assert_allclose(
        decompose_symmetric(matrix, 3).weights, sorted(np.linalg.eigvalsh(matrix), key=abs)[:1:-1]
    )


@pytest.mark.parametrize("scale", [0, 1e-200, 1e120])
def test_scale_and_input_are_kept(scale):
    tensor, _ = random_tensor(3, 3, 2, 0)
    scaled = scale * tensor
    assert_allclose(decompose_symmetric(scaled, 2).weights, scale * decompose_symmetric(tensor, 2).weights)
    assert_array_equal(scaled, scale * tensor)


@pytest.mark.parametrize(
    ("tensor", "rank", "message"),
    [
        (np.arange(8).reshape(2, 2, 2), 1, "tensor: must be symmetric"),
        (np.ones((2, 3, 3)), 1, "equal, nonempty sides"),
        (np.ones(3), 1, "order"),
        (np.full((2, 2), np.nan), 1, "finite"),
        ("xy", 1, "must be numbers"),
        ({}, 1, "tuples of exponents"),
        ({(2, 1): 1, (1, 1): 1}, 1, "homogeneous"),
        ({(4, -1): 1}, 1, "at least 0"),
        ({(50,) + (0,) * 20: 1}, 1, "over the limit"),
        (np.ones((3,) * 4), 0, "rank: must be at least 1"),
        (np.ones((3,) * 4), 10, "rank above 9"),
        ({(2, 1): 1}, 2, "rank: 2 cannot be reached"),
    ],
)
@pytest.mark.slow
def test_bad_input(tensor, rank, message):
    with pytest.raises(InputError, match=message):
        decompose_symmetric(tensor, rank)


@pytest.mark.parametrize("seed", range(3))
def test_a_term_that_is_not_needed_has_no_weight(seed):
    vectors = np.random.default_rng(seed).standard_normal((5, 2))
    weights = decompose_symmetric(np.einsum("ir,jr,kr->ijk", *[vectors] * 3), 3).weights
    assert abs(weights) == pytest.approx([*sorted(np.linalg.norm(vectors, axis=0) ** 3, reverse=True), 0])


@pytest.mark.parametrize(
    "case", [(10, 4, 12, 0), (10, 3, 12, 0), (30, 3, 30, 0), (10, 3, 10, 0.01), (15, 3, 22, 0.01)]
)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_large_noisy_and_overcomplete_tensors_reach_the_noise(case, seed):
    tensor = noisy_tensor(*case, seed)
    result = decompose_symmetric(tensor, case[2])
    assert result.converged and np.isrealobj(result.vectors) and error(result, tensor) <= case[3] + 1e-12


def test_real_terms_only():
    cubic = {(3, 0): 1, (1, 2): -3}  # the real part of (x + iy)³, whose real rank is 3
    assert np.iscomplexobj(decompose_symmetric(cubic, 2).vectors)
    result = decompose_symmetric(cubic, 3, real=True)
    assert np.isrealobj(result.vectors) and result.cost < 1e-24
    with pytest.raises(InputError, match="rank: 2 cannot be reached.*allow complex"):
        decompose_symmetric(cubic, 2, real=True)
    with pytest.raises(InputError, match="real: .* the tensor is complex"):
        decompose_symmetric({(3, 0): 1j}, 1, real=True)


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_step_is_that_of_the_dense_jacobian(is_complex, monkeypatch):
    tensor, _ = random_tensor(3, 4, 4, 0, is_complex)
    point = descent._Point(read_form(tensor), random_tensor(3, 4, 2, 1, is_complex)[1])
    V, weights = point.vectors, point.weights
    steps = 1e-6 * np.eye(6).reshape(6, 3, 2) / weights
    J = np.array([(build(weights, V + E, 4) - build(weights, V - E, 4)).ravel() / 2e-6 for E in steps]).T
    residual = (build(weights, V, 4) - tensor).ravel()
    assert point.value == pytest.approx(np.linalg.norm(residual) ** 2)
    assert_allclose(point.slope.ravel(), J.conj().T @ residual, atol=1e-5)
    damping = np.diag(np.tile(0.1 * abs(weights).mean() / abs(weights), 3))
    want = np.linalg.solve(J.conj().T @ J + damping, -J.conj().T @ residual)
    assert_allclose(point.damped_step(0.1).ravel(), want, atol=1e-5)
    monkeypatch.setattr(descent, "_DIRECT", 0)
    assert np.linalg.norm(point.damped_step(0.1).ravel() - want) < 0.01 * np.linalg.norm(want)
