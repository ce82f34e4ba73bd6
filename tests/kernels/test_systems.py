"""The output-error cost against dense least squares, and its derivatives against finite differences."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from slra_cy.kernels.systems.cost import SystemCost
from slra_cy.models import blocks
from slra_cy.solvers.systems.chart import SystemChart

pytestmark = pytest.mark.usefixtures("instruction_set")
PLAIN = {"m": 1, "p": 1, "lengths": [60], "weights": None, "delays": 0, "is_free": True, "before": 0}
PLAIN |= {"trend": 0, "is_shared": True, "feedthrough": True, "growing": False}
FORMS = {
    "plain": {},
    "several variables": {"m": 2, "p": 3, "trend": 1},
    "own trends": {"p": 2, "lengths": [40, 25, 50], "trend": 2, "is_shared": False},
    "steady, with delays": {"m": 2, "lengths": [40, 30], "is_free": False, "before": 1, "delays": [3, 35]},
    "at rest, strict": {"p": 2, "is_free": False, "feedthrough": False, "trend": 2},
    "shared gaps": {"p": 2, "weights": 1, "delays": 2, "before": 1},
    "own weights": {"m": 2, "p": 2, "weights": 2, "lengths": [50, 40]},
    "growing": {"p": 2, "growing": True, "lengths": [60, 45], "trend": 1},
    "many blocks of samples": {"lengths": [700], "growing": True, "weights": 1},
}
EACH = pytest.mark.parametrize("form", [PLAIN | form for form in FORMS.values()], ids=FORMS)


def case(m, p, lengths, weights, delays, is_free, before, trend, is_shared, feedthrough, growing):
    """The cost's arguments; and blocks that are complex, real, close, and perhaps run backwards."""
    rng, edges = np.random.default_rng(m + p), np.cumsum([0, *lengths], dtype=np.intp)
    u, y = rng.standard_normal((edges[-1], m)), rng.standard_normal((edges[-1], p))
    roots = weights and rng.uniform(0.5, 1, (weights, len(y))) * (rng.random((weights, len(y))) > 0.2)
    growth = np.exp(6 / lengths[0])
    poles = [0.9 * np.exp(0.5j), -0.4, 0.8, 0.75, *[growth * np.exp(1j), -growth] * growing]
    shapes = rng.standard_normal((len(poles), p, 2)) @ [1, 1j]
    table = np.vstack([blocks.mode(complex(pole), shape) for pole, shape in zip(poles, shapes, strict=True)])
    delays, earlier = np.full(m, delays, np.intp), before * u[edges[:-1]]
    return (u, y, edges, roots, earlier, delays, is_free, trend, is_shared, feedthrough, np.inf), table


def dense(A, C, u, y, edges, roots, before, delays, is_free, trend, is_shared, feedthrough, _):
    """The cost and the residual, from a column for each element of B, D, the states and the trends."""
    (p, n), m, columns = C.shape, u.shape[1], {}
    for e, (first, last) in enumerate(itertools.pairwise(edges)):
        late = [np.append([before[e, j]] * delays[j], u[first:last, j])[: last - first] for j in range(m)]
        X = np.zeros((n, n + m * n))
        X[:, :n] = np.eye(n) * is_free
        X[:, n:] = np.kron(before[e], np.linalg.inv(np.eye(n) - A)) * (not is_free)
        for t, sample in enumerate(np.transpose(late)):
            parts = {("x", e): C @ X[:, :n], "B": C @ X[:, n:], "D": np.kron(sample, np.eye(p)) * feedthrough}
            parts["trend", e * (not is_shared)] = np.kron((t / 100) ** np.arange(trend), np.eye(p))
            for name, rows in parts.items():
                columns.setdefault(name, np.zeros((len(y), *rows.shape)))[first + t] = rows
            X = A @ X + np.hstack([np.zeros((n, n)), np.kron(sample, np.eye(n))])
    M = np.concatenate(list(columns.values()), axis=2).reshape(y.size, -1)
    w = np.broadcast_to(1 if roots is None else roots.T, y.shape).ravel()
    M = M / (np.linalg.norm(M, axis=0) + 1e-300)
    residual = y.ravel() - M @ np.linalg.lstsq(w[:, None] * M, w * y.ravel(), rcond=None)[0]
    return np.sum((w * residual) ** 2), residual.reshape(y.shape)


@EACH
def test_cost_and_residual(form):
    arguments, table = case(**form)
    cost, (want, residual) = SystemCost(*arguments), dense(*blocks.matrices(table), *arguments)
    assert cost.value(table, 1e-3) == pytest.approx(want, rel=1e-3)
    assert cost.value(table) == pytest.approx(want, rel=1e-9)
    assert_allclose(cost.residual(), residual, atol=1e-6)


@EACH
def test_gradient(form):
    arguments, table = case(**form)
    chart = SystemChart(SystemCost(*arguments), table, 0, 1e-14)
    gradient = chart.cost_at(np.zeros(chart.n))[1]
    for step in 1e-4 * np.random.default_rng(0).standard_normal((3, chart.n)):
        slope = (chart.cost_at(step)[0] - chart.cost_at(-step)[0]) / 2
        assert slope == pytest.approx(gradient @ step, abs=1e-4 * np.linalg.norm(gradient * step))


def test_a_repeated_pole_is_as_good_as_any():
    arguments, table = case(**PLAIN)
    table = np.array([[2, 0.9, 0, 1], [0, 0, 0, 0.0]])
    assert SystemCost(*arguments).value(table) == pytest.approx(dense(*blocks.matrices(table), *arguments)[0])


def test_poles_are_held_within_the_bound():
    arguments, table = case(**PLAIN | {"growing": True})
    cost = SystemCost(*arguments[:-1], 0.85)
    cost.value(table)
    assert np.sort(abs(blocks.modes(cost.table())[0])) == pytest.approx([0.4, 0.75, 0.8, *[0.85] * 5])
