import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from slra_cy import InputError
from slra_cy.compat import blkhank, lra, mult_mat, multmat, s2s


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


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (s2s, ({"m": 2},), "np: is needed"),
        (s2s, ({"n": 2}, 3), "field m"),
        (blkhank, (counted(6), 7), "w: has 6 samples"),
        (blkhank, (counted(6), 3, 5), "need 7"),
        (lra, (np.eye(2), 3), "r: must be at most"),
        (mult_mat, ([1, 2], 1, 10**8), "GB"),
        (multmat, ([1, 2], -1), "m: must be at least 0"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
