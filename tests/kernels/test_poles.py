"""The pole cost against dense least squares, and its derivatives against finite differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from slra_cy.kernels.eigenvalues import eigenvalues_of
from slra_cy.kernels.poles.subspace import Subspace
from slra_cy.models.subspace import shift_matrix
from slra_cy.solvers.poles.chart import PoleChart
from slra_cy.solvers.poles.descent import PoleProblem
from slra_cy.solvers.poles.families import PolarChart, upper, whole
from slra_cy.solvers.poles.modes import Modes, Refit
from slra_cy.solvers.poles.records import Records

pytestmark = pytest.mark.usefixtures("instruction_set")
NONE = np.zeros(0, complex)
FORMS = ["plain", "weights", "gaps", "records", pytest.param("blocks", marks=pytest.mark.slow)]
BOTH = pytest.mark.parametrize("is_complex", [False, True])


def case(form, is_complex):
    """Records, each element's weight, and poles of which some run backwards."""
    rng = np.random.default_rng(len(form))
    sizes = np.array({"records": [40, 25, 40, 9], "blocks": [60_001]}.get(form, [50]))
    size, n = sizes.sum(), sizes.max()
    p = rng.standard_normal(size) + (1j * rng.standard_normal(size) if is_complex else 0)
    weights = rng.uniform(0.5, 2, size if form in ("weights", "gaps") else len(sizes))
    if form == "gaps":
        weights[[0, 1, 7, 8, 9, 30, 49]] = 0
    modes = np.exp(np.array([-3, 0, 9, -12, 14]) / n + [0.4j, 1.3j, 2j, 0, 0])
    each = weights if len(weights) == size else np.repeat(weights, sizes)
    return Records(p * (each > 0), sizes, weights), each, whole(modes, is_complex)


def dense(records, weights, poles):
    """The cost and the fit, in the basis of powers. A pole that repeats brings a power of t."""
    fits, powers = [], [list(poles[:k]).count(z) for k, z in enumerate(poles)]
    for start, size in zip(records.offsets, records.sizes, strict=True):
        t, span = np.arange(size)[:, None], slice(start, start + size)
        basis = poles ** (t - (size - 1) * (abs(poles) > 1)) * (t / size) ** powers
        roots = np.sqrt(weights[span])
        fits.append(basis @ np.linalg.lstsq(roots[:, None] * basis, roots * records.p[span], rcond=None)[0])
    fit = np.concatenate(fits)
    return weights @ abs(records.p - fit) ** 2, fit


@BOTH
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("known", [NONE, np.array([1, 1, 0.5 + 0j])], ids=["free", "known"])
def test_cost_and_fit(form, is_complex, known):
    records, weights, poles = case(form, is_complex)
    cost, (want, fit) = records.new_cost(), dense(records, weights, np.append(poles, known))
    assert cost.value(poles, known) == pytest.approx(want, rel=1e-8)
    assert_allclose(cost.fitted()[weights > 0], fit[weights > 0], atol=1e-6)


@BOTH
def test_weights_that_need_the_qr_factorization(is_complex):
    records, _, poles = case("weights", is_complex)
    weights = np.where(np.arange(50) % 20 == 3, 1e10, 1)
    records = Records(records.p, records.sizes, weights)
    assert records.new_cost().value(poles) == pytest.approx(dense(records, weights, poles)[0], rel=1e-8)


@BOTH
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("known", [NONE, np.array([1 + 0j])], ids=["free", "known"])
def test_gradient_and_hessian(form, is_complex, known):
    records, _, poles = case(form, is_complex)
    chart = PoleChart(records.new_cost(), poles, known, 0)
    f, gradient, H = chart.cost_at(np.zeros(chart.n))
    for step in 1e-3 * np.random.default_rng(0).standard_normal((3, chart.n)):
        up, down = chart.cost_at(step)[0], chart.cost_at(-step)[0]
        slope = (chart.cost_at(step / 10)[0] - chart.cost_at(-step / 10)[0]) * 5
        assert slope == pytest.approx(gradient @ step, rel=1e-3)
        assert (up + down) / 2 - f == pytest.approx(step @ H @ step, rel=1e-2)


@BOTH
@pytest.mark.parametrize("form", FORMS[:4])
@pytest.mark.parametrize("weakest", [1, 1e-6], ids=["by the Gram matrix", "by QR"])
def test_the_model_is_the_cost_near_an_exact_fit(form, is_complex, weakest):
    records, weights, poles = case(form, is_complex)
    strong, exact = (dense(records, weights, some)[1] for some in (whole(poles[:1], is_complex), poles))
    p = strong + weakest * (exact - strong)
    cost = Records((p if is_complex else p.real) * (weights > 0), records.sizes, weights).new_cost()
    chart = PoleChart(cost, poles, NONE, 0)
    C = cost.gauss_newton()[0]
    for step in 1e-5 * np.linalg.svd(C)[2][[0, -1] if weakest == 1 else [0, 3]]:
        assert chart.cost_at(step)[0] == pytest.approx(np.sum((C @ step) ** 2), rel=1e-2, abs=0)


@BOTH
@pytest.mark.parametrize("family", ["undamped", "real", "stable"])
def test_the_polar_charts_gradient(family, is_complex):
    records, _, poles = case("gaps", is_complex)
    problem = PoleProblem(records, family)
    poles = whole(upper(poles, is_complex)[:4], is_complex)
    poles = 0.7 * poles if family == "stable" else problem.allowed(poles)
    chart = PolarChart(problem.cost, poles, NONE, 0, family, records)
    chart._value(np.zeros(chart.n))
    C, c = chart._model()
    step = 1e-5 * np.random.default_rng(0).standard_normal(chart.n)
    assert (chart._value(step) - chart._value(-step)) / 2 == pytest.approx(2 * c @ C @ step, rel=1e-5)


@BOTH
@pytest.mark.parametrize("form", FORMS[:4])
def test_the_loss_without_each_mode(form, is_complex):
    records, weights, poles = case(form, is_complex)
    (modes, losses), base = Modes(PoleProblem(records)).losses(poles), dense(records, weights, poles)[0]
    assert_allclose(np.sort_complex(modes), np.sort_complex(upper(poles, is_complex)))
    rests = [whole(np.delete(modes, k), is_complex) for k in range(len(modes))]
    want = [dense(records, weights, rest)[0] - base for rest in rests]
    assert_allclose(losses, want, rtol=1e-6)


@BOTH
@pytest.mark.parametrize("refit", Refit)
@pytest.mark.parametrize("form", FORMS[:3])
def test_each_gain_of_the_scan_is_that_of_dense_projections(form, refit, is_complex):
    records, weights, poles = case(form, is_complex)
    first, size, poles = records.starts[0], records.longest, poles[abs(poles) < 1.01]
    t, roots = np.arange(size)[:, None], np.sqrt(weights[first : first + size])
    residual = roots * (records.p - dense(records, weights, poles)[1])[first : first + size]
    Q = np.linalg.qr(
        roots[:, None] * np.hstack([poles**t * t**k for k in range(2)])[:, : refit * len(poles)]
    )[0]
    found = Modes(PoleProblem(records)).additions(poles, refit, 3)
    assert len(found) > 2 and [each.size for each in found] == sorted(
        (each.size for each in found), reverse=True
    )
    for gain, larger in found:
        mode = larger[len(poles)] ** t[:, 0]
        mode = roots * mode * (abs(mode) > np.exp(-8.0001))
        outside = np.linalg.norm(mode) ** 2 - np.linalg.norm(mode.conj() @ Q) ** 2
        assert gain == pytest.approx(
            (len(larger) - len(poles)) * abs(np.vdot(mode, residual)) ** 2 / outside, 1e-6
        )


@BOTH
@pytest.mark.parametrize("lengths", [[9], [64], [65], [301], [1500], [40, 40, 31, 25]])
def test_the_subspace_estimate_is_that_of_a_dense_svd(lengths, is_complex):
    rng, lengths, rows = np.random.default_rng(2), np.array(lengths), (min(lengths[:2]) + 1) // 2
    poles = np.exp(np.array([0.7j, -0.7j, 2.1j if is_complex else 0]) + np.array([-1, -1, 2]) / lengths[0])
    series = [
        poles ** np.arange(n)[:, None] @ (rng.normal(2, 0.3) * np.array([1 + 1j, 1 - 1j, 0.3]))
        for n in lengths
    ]
    series = [(each if is_complex else each.real) + 1e-3 * rng.standard_normal(len(each)) for each in series]
    scales = np.linspace(1, 0.5, len(lengths))
    used = [series[0][: 2 * rows - 1]] if len(series) == 1 else series
    H = np.hstack([s * linalg.hankel(y[:rows], y[rows - 1 :]) for s, y in zip(scales, used, strict=True)])
    want = np.linalg.eigvals(shift_matrix(np.linalg.svd(H)[0][:, :3]))
    got = Subspace(np.cumsum(lengths) - lengths, lengths, scales, rows, 3, is_complex).poles(
        np.concatenate(series)
    )
    assert abs(got[:, None] - want).min(axis=0).max() < 0.01 * abs(poles[:, None] - want).min(axis=0).max()


@pytest.mark.parametrize("p", [np.zeros(21), np.ones(21), np.eye(21)[0], np.eye(21)[-1], np.eye(21)[-1] * 1j])
def test_data_of_a_lower_rank_give_finite_poles(p):
    one = np.ones(1, np.intp)
    assert np.isfinite(Subspace(0 * one, 21 * one, np.ones(1), 11, 4, np.iscomplexobj(p)).poles(p)).all()


@pytest.mark.parametrize("kind", ["random", "triangular", "repeated", "cycle", "graded", "huge", "real"])
@pytest.mark.parametrize("n", [1, 2, 3, 5, 16, 17])
def test_eigenvalues_are_those_of_a_matrix_nearby(n, kind):
    A = np.random.default_rng(n).standard_normal((n, n, 2)) @ [1, 1j]
    A = {
        "triangular": np.tril(A),
        "repeated": np.tril(A, -1) + 0.5j * np.eye(n) + 1e-9 * A,
        "cycle": np.roll(np.eye(n), 1, 0) + 0j,
        "graded": A * 0.1 ** np.arange(n),
        "huge": 1e120 * A,
        "real": A.real,
    }.get(kind, A)
    values, size = eigenvalues_of(A), np.linalg.norm(A, 2)
    assert max(np.linalg.norm(A - z * np.eye(n), -2) for z in values) < 1e-14 * n * size
    assert_allclose(np.poly(values / size), np.poly(np.linalg.eigvals(A) / size), atol=1e-13 * n)


@pytest.mark.parametrize("form", FORMS[:3])
def test_the_gain_of_a_new_mode(form):
    records, weights, poles = case(form, True)
    gain, larger = Modes(PoleProblem(records)).additions(poles, Refit.AMPLITUDES)[0]
    assert gain == pytest.approx(
        dense(records, weights, poles)[0] - dense(records, weights, larger)[0], rel=1e-4
    )
