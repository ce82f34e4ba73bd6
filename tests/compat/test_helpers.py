import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from slra_cy import InputError
from slra_cy.compat import R2th, blkhank, h2ss, lra, m2c, mult_mat, multmat, s2s, tls
from tests.true_systems import matrices, random_system, response


def counted(*shape):
    return np.arange(1, np.prod(shape) + 1).reshape(shape, order="F")


@pytest.mark.parametrize(
    ("function", "arguments", "want"),
    [
        (s2s, ({"m": [2, 1], "n": [2, 3]}, 12), [[1, 2, 6, 7, 8], [2, 3, 7, 8, 9], [4, 5, 10, 11, 12]]),
        (s2s, ({"m": 2, "n": 3},), [[1, 2, 3], [2, 3, 4]]),
        (s2s, ({"m": [2, 1], "n": []}, 5), [[1, 2], [2, 3], [4, 5]]),
        (blkhank, (counted(6), 2, 3), [[1, 2, 3], [2, 3, 4]]),
        (blkhank, (counted(4, 2), 2), [[1, 2, 3], [5, 6, 7], [2, 3, 4], [6, 7, 8]]),
        (blkhank, (counted(2, 2), 2), [[1], [2], [3], [4]]),
        (blkhank, (counted(2, 2, 3), 2), [[1, 3, 5, 7], [2, 4, 6, 8], [5, 7, 9, 11], [6, 8, 10, 12]]),
        (blkhank, ([[1], [2j], [3]], 2), [[1, 2j], [2j, 3]]),
        (mult_mat, ([1, 2, 3], 2, 2), [[1, 2, 3, 0, 0], [0, 0, 1, 2, 3]]),
        (mult_mat, (counted(2, 2), 1, 2), [[1, 3, 0], [2, 4, 0], [0, 1, 3], [0, 2, 4]]),
        (multmat, ([1, 2j, 3], 1), [[1, 0], [2j, 1], [3, 2j], [0, 3]]),
    ],
)
def test_matrices(function, arguments, want):
    assert_array_equal(function(*arguments), want)


@pytest.mark.parametrize("shape", [(3, 7), (6, 2)])
def test_lra(shape):
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal(shape) + 1j * rng.standard_normal(shape)
    R, P, nearest = lra(matrix, 1)
    both = np.vstack([R, P.conj().T])
    assert_allclose(both @ both.conj().T, np.eye(shape[0]), atol=1e-14)
    assert_allclose(R @ nearest, 0, atol=1e-14)
    assert_allclose(np.linalg.norm(matrix - nearest), np.linalg.norm(np.linalg.svd(matrix)[1][1:]))


def test_lra_takes_nan_as_zero_and_leaves_its_input():
    matrix = np.array([[1, 2, 3], [2, np.nan, 6]])
    assert_array_equal(lra(matrix, 1)[2], lra(np.nan_to_num(matrix), 1)[2])
    assert np.isnan(matrix[1, 1])


@pytest.mark.parametrize(("order", "inputs", "outputs"), [(2, 1, 1), (3, 1, 2), (4, 2, 3)])
@pytest.mark.slow
def test_h2ss_finds_the_order_and_the_system(order, inputs, outputs):
    system = random_system(order, inputs, outputs)
    h = np.dstack([response(system, np.outer(np.eye(20, 1), unit)) for unit in np.eye(inputs)])
    model, hh = h2ss(h.transpose(1, 2, 0))
    u = np.random.default_rng(0).standard_normal((40, inputs))
    assert len(model.A) == order
    assert_allclose(hh.reshape(h.shape), h, atol=1e-10)
    assert_allclose(response(matrices(model), u), response(system, u), atol=1e-9)
    assert len(h2ss(h.transpose(1, 2, 0), 1)[0].A) == 1


def test_R2th():
    psi = np.random.default_rng(0).standard_normal((6, 6))
    assert_allclose(R2th(counted(2, 3), None, psi) @ psi, counted(6))
    theta = R2th([1, -2, 1], blkhank(counted(8), 3), [[1, 0, 1], [0, 1, 0]])
    assert_allclose(theta * np.sign(theta[0]), np.array([1, -2]) / np.sqrt(5))


def test_tls_moves_the_data_by_the_least_singular_value():
    data = np.random.default_rng(0).standard_normal((9, 3))
    x, nearest = tls(data[:, :2], data[:, 2])
    assert_allclose(nearest[:, :2] @ x, nearest[:, 2:])
    assert_allclose(np.linalg.norm(data - nearest), np.linalg.svd(data)[1][-1])


@pytest.mark.parametrize(("eiv", "cmp", "want"), [(0, 0, 20), (1, 0, 100 / 13), (0, 1, 100 - 100 * 2**0.5)])
def test_m2c(eiv, cmp, want):
    assert m2c(1, [12, 0], [3, 4], eiv, cmp) == pytest.approx(want)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (s2s, ({"m": 2},), "np: is needed"),
        (s2s, ({"n": 2}, 3), "field m"),
        (blkhank, (counted(6), 7), "w: has 6 samples"),
        (blkhank, (counted(6), 3, 5), "need 7"),
        (lra, (np.eye(2), 3), "r: must be at most"),
        (lra, ([[1, np.inf]], 1), "d: "),
        (h2ss, ([1.0],), "h: must have at least two samples"),
        (h2ss, (counted(6), 4), "n: must be at most 3"),
        (h2ss, (counted(6), 1, None, 4, 4), "h: has 6 samples"),
        (h2ss, ([1, np.nan, 3],), "h: "),
        (R2th, ([1, 2], None, np.eye(3)), "psi: must have a column"),
        (R2th, ([1, 2, 3], np.eye(2), np.eye(2, 3)), "d: must have a row"),
        (tls, (np.eye(3), [1, 2]), "B: must have A's 3 rows"),
        (m2c, (-1, None, [1, 2], 0, 0), "M: must be nonnegative"),
        (m2c, (1, None, [2, 2], 0, 1), "y: must vary"),
        (mult_mat, ([1, 2], 1, 10**8), "GB"),
        (multmat, ([1, 2], -1), "m: must be at least 0"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
