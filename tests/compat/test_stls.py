import numpy as np
import pytest
from scipy.optimize import minimize

from slra_cy import InputError
from slra_cy.compat.stls import stls, tls

rng = np.random.default_rng(0)


def block_indices(kind, rows, columns, k, width):
    """Which parameter each entry of a block Toeplitz (1) or block Hankel (2) matrix holds."""
    (i, a), (j, b) = np.divmod(np.arange(rows)[:, None], k), np.divmod(np.arange(columns), width)
    return ((i + j if kind == 2 else i - j + columns // width - 1) * k + a) * width + b


@pytest.mark.parametrize(("kind", "k", "width"), [(1, 1, 1), (2, 1, 2), (1, 2, 2), (2, 3, 1)])
def test_blocks_against_a_dense_cost(kind, k, width):
    left = block_indices(kind, 24, 4, k, width)
    index = np.hstack([left, left.max() + 1 + np.arange(48).reshape(24, 2)])
    p = rng.standard_normal(index.max() + 1)
    p[index[:, 4:]] = p[left] @ rng.standard_normal((4, 2)) + 0.1 * rng.standard_normal((24, 2))
    C = p[index]

    def cost(x):
        G = (np.eye(p.size)[:, index] @ np.vstack([x.reshape(4, 2), -np.eye(2)])).reshape(p.size, -1).T
        return G @ p @ np.linalg.solve(G @ G.T, G @ p)

    X, info, covariance = stls(C[:, :4], C[:, 4:], {"k": k, "A": [[kind, 4, width], [3, 2, 1]]})
    assert info["fmin"] == pytest.approx(cost(X), rel=1e-9)
    assert info["fmin"] == pytest.approx(minimize(cost, X.ravel()).fun, rel=1e-6)
    assert covariance.shape == (8, 8)


def test_an_exact_a_gives_least_squares_and_its_covariance():
    A, B = rng.standard_normal((20, 3)), rng.standard_normal((20, 2))
    X, _, covariance = stls(A, B, [[4, 3, 1], [3, 2, 1]])
    np.testing.assert_allclose(X, np.linalg.lstsq(A, B, rcond=None)[0], atol=1e-6)
    np.testing.assert_allclose(covariance, np.kron(np.eye(2), np.linalg.inv(A.T @ A)), atol=1e-9)


@pytest.mark.parametrize(
    ("s", "X0", "argument"),
    [
        ([[2, 3, 1]], None, r"s\$A: .* lack"),
        ([[3, 2, 1]], None, r"s\$A"),
        ([[5, 3, 1]], None, r"s\$A"),
        ([[2, 3, 2]], None, r"s\$A"),
        ({"k": 4, "A": [[3, 3, 1]]}, None, r"s\$k"),
        ([[3, 3, 1]], [1, 2, 3], "X0"),
    ],
)
def test_bad_input(s, X0, argument):
    with pytest.raises(InputError, match=argument):
        stls(rng.standard_normal((10, 2)), rng.standard_normal(10), s, X0)


def test_tls_with_no_solution():
    with pytest.raises(InputError, match="no total least squares solution"):
        tls([[1, 0], [0, 0], [0, 0]], [0, 0, 1])
