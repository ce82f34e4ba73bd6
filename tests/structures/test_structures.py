import pickle

import numpy as np
import pytest
from scipy import linalg

from slra_cy import Affine, Hankel, InputError, MosaicHankel, Structure, Toeplitz, solve

P = np.arange(1.0, 11)


class Circulant(Structure):
    def matrix(self, p):
        return linalg.circulant(p)


STRUCTURES = [
    (Hankel(3), linalg.hankel(P[:3], P[2:])),
    (Toeplitz(3), linalg.toeplitz(P[2::-1], P[2:])),
    (MosaicHankel([2, 1], [1, 3]), [[1, 4, 5, 6], [2, 5, 6, 7], [3, 8, 9, 10]]),
    (MosaicHankel([1, 1], phi=[[1, 2]]), [P[:5] + 2 * P[5:]]),
    (Affine([[0, -1], [9, 0]], offset=[[0, 7], [1, 0]], phi=[[0, 1], [1, 0]]), [[11, 1], [1, 7]]),
    (Circulant(), linalg.circulant(P)),
]


@pytest.mark.parametrize(("structure", "matrix"), STRUCTURES)
def test_matrix_shape_and_affine_form_agree(structure, matrix):
    structure = pickle.loads(pickle.dumps(structure))
    offset, basis = structure.affine(P.size)
    assert np.array_equal(structure.matrix(P), matrix)
    assert structure.shape(P.size) == np.shape(matrix)
    assert np.array_equal(offset.ravel("F") + basis @ P, np.ravel(matrix, "F"))


def test_a_users_structure_is_solved():
    p = np.random.default_rng(0).standard_normal(6)
    power = abs(np.fft.fft(p)) ** 2 / 6  # the eigenvalues: only those at 0 and π can vanish alone
    result = solve(p, Circulant(), 5, kernel0=np.ones(6))
    assert result.converged
    assert result.cost == pytest.approx(power[0])


class Squares(Structure):
    def matrix(self, p):
        return np.reshape(p, (2, -1)) ** 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Hankel(0), "rows: must be at least 1"),
        (lambda: Hankel(2.5), "rows: must be a whole number"),
        (lambda: Toeplitz(10**6), "rows: .* limit"),
        (lambda: MosaicHankel([2, -1]), "m: must hold positive"),
        (lambda: MosaicHankel("ab"), "m: must be numbers, not text"),
        (lambda: MosaicHankel(2, phi=np.ones((2, 2))), "phi: must have full row rank"),
        (lambda: MosaicHankel(2, phi=np.eye(3)), "phi: must have 2 columns"),
        (lambda: MosaicHankel([2, 2], 3).matrix(P), "p: has 10 elements, .* need 8"),
        (lambda: MosaicHankel([2, 1]).matrix(P), "p: .* do not split"),
        (lambda: Affine([[0.5]]), "indices: must hold positions"),
        (lambda: Affine([[10]]).matrix(P), "p: .* needs 11"),
        (lambda: Affine([[0]], offset=[[1, 2]]), "offset: has shape"),
        (lambda: Structure().shape(3), "must define matrix"),
        (lambda: Squares().affine(4), "must be affine"),
    ],
)
def test_bad_structures_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
