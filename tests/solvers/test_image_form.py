"""Images, completion, and whatever else has a rank far below both sides."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, sparse

from slra_cy import (
    Affine,
    ConvergenceWarning,
    Hankel,
    InputError,
    MosaicHankel,
    MultilevelHankel,
    Status,
    Unstructured,
    checks,
    solve,
)
from slra_cy.solvers.image.structured import Structured, _OfRank
from slra_cy.solvers.image.unstructured import Unstructured as UnstructuredForm
from slra_cy.solvers.image.unstructured import _Point
from slra_cy.solvers.problem import Problem
from tests.large_structures import THREE_WAVES, alternated, fitted_waves, low_rank, normal, plane_waves

BOTH = pytest.mark.parametrize("is_complex", [False, True])


def check(result, data, weights=1.0):
    """The result is what it says."""
    S = result.structure.matrix(result.p)
    assert result.converged and result.p.shape == data.shape
    assert result.cost == pytest.approx(
        np.nansum(np.where(weights < np.inf, weights, 0) * abs(data - result.p) ** 2)
    )
    assert np.linalg.norm(result.kernel @ S) <= 1e-10 * np.linalg.norm(S)
    basis = np.vstack([result.kernel, result.image.conj().T])
    assert_allclose(basis @ basis.conj().T, np.eye(len(S)), atol=1e-12)


@pytest.mark.parametrize(
    ("shape", "window", "wavenumbers", "is_complex"),
    [
        ((20, 17), (10, 9), THREE_WAVES, True),
        ((20, 17), 10, THREE_WAVES[:2], False),
        ((20, 17), 4, THREE_WAVES + [0.03j, 0.08j], True),
        ((14, 14), 3, THREE_WAVES, True),
        ((8, 7, 9), 4, [(0.5, 0.9, 1), (2, -1, 0.3)], True),
    ],
    ids=["square", "real", "damped", "narrow", "volume"],
)
def test_plane_waves_reach_the_weighted_minimum(shape, window, wavenumbers, is_complex):
    data, _ = plane_waves(shape, wavenumbers, 0.4, 0.05, is_complex=is_complex)
    weights, before = np.random.default_rng(1).uniform(0.1, 5, shape), data.copy()
    result = solve(data, MultilevelHankel(window), len(wavenumbers) * (2 - is_complex), weights=weights)
    cost, fit = fitted_waves(data, wavenumbers, weights)
    check(result, data, weights)
    assert result.cost == pytest.approx(cost, rel=1e-9)
    assert_allclose(result.p, fit, atol=1e-5)
    assert_array_equal(data, before)


@pytest.mark.slow
def test_a_large_image_forms_neither_its_matrix_nor_its_kernel(monkeypatch):
    monkeypatch.setattr(checks, "MEMORY_LIMIT", 1e8)
    data, clean = plane_waves((128, 128))
    shown = []
    result = solve(data, MultilevelHankel(64), 3, callback=lambda *state: shown.append(state[2].shape))
    assert result.converged and np.sqrt(np.mean(abs(result.p - clean) ** 2)) < 0.02
    assert set(shown) == {(4093, 4096)} and len(pickle.dumps(result)) < 1e6
    with pytest.raises(InputError, match=r"kernel: its 4093×4096 entries would need .* use the image"):
        _ = result.kernel


def test_a_table_of_positions_is_solved_alike():
    data, _ = plane_waves((16, 16))
    table = MultilevelHankel(8).fitted(data.shape).indices(data.size)
    assert solve(data, Affine(table), 3).cost == pytest.approx(fitted_waves(data, THREE_WAVES)[0], rel=1e-9)


def test_a_ramp_is_a_repeated_wave():
    rows, columns = np.indices((14, 12))
    ramp = 0.3 * rows - 0.1 * columns + 1
    assert_allclose(
        solve(np.where(rows % 3 == columns % 4, np.nan, ramp), MultilevelHankel(6), 2).p, ramp, atol=1e-9
    )


@pytest.mark.slow
def test_the_search_finds_waves_that_the_first_start_misses():
    wavenumbers = [(0.5, 0.9), (0.55, 0.93), (-0.7, 0.2)]
    data, _ = plane_waves((32, 32), wavenumbers, noise=0.1)
    assert solve(data, MultilevelHankel(16), 3).cost <= fitted_waves(data, wavenumbers)[0] * (1 + 1e-8)


def test_channels_share_their_poles():
    t, rng = np.arange(300), np.random.default_rng(0)
    data = np.cos(0.3 * t[:, None] + [0, 1, 2]) + 0.1 * rng.standard_normal((300, 3))
    best = solve(data, MosaicHankel(3, [298] * 3), 2).cost
    for structure in MosaicHankel([15] * 3), MultilevelHankel((15, 1)), MultilevelHankel((15, 3)):
        check(result := solve(data, structure, 2), data)
        assert result.cost == pytest.approx(best, rel=1e-9)


def test_a_window_along_one_series_gives_its_poles():
    series = 0.9 ** np.arange(20)
    assert solve(series, MultilevelHankel(5), 1).poles == pytest.approx([0.9])
    assert_array_equal(MultilevelHankel(5).matrix(series), Hankel(5).matrix(series))


def test_a_weight_matrix_and_fixed_elements():
    data, _ = plane_waves((9, 8), THREE_WAVES[:1], 0, 0.1)
    W = sparse.diags([0.3, 1, 0.3], [-1, 0, 1], (72, 72))
    weights = np.where(np.arange(72).reshape(9, 8) == 30, np.inf, 1)
    for given in W, weights:
        result = solve(data, MultilevelHankel(4), 1, weights=given)
        other = solve(data, MultilevelHankel(4), 1, weights=given, method="factorization")
        assert result.converged and result.cost == pytest.approx(other.cost, rel=1e-7)
    assert result.p[3, 6] == data[3, 6]


@pytest.mark.parametrize("known", ["rows", "squares", "one row"])
def test_waves_that_the_known_elements_do_not_fix_are_not_converged(known):
    data, _ = plane_waves((12, 12), THREE_WAVES[:1], 0, 0.1)
    i, j = np.indices(data.shape)
    data[{"rows": i % 2, "squares": (i + j) % 2, "one row": i}[known] > 0] = np.nan
    with pytest.warns(ConvergenceWarning):
        assert solve(data, MultilevelHankel(6), 1).status is Status.UNDETERMINED


@BOTH
@pytest.mark.parametrize("shape", [(30, 50), (50, 30)])
def test_completion_reaches_the_limit_of_alternation(shape, is_complex):
    data, clean = low_rank(shape, 3, 0.6, is_complex=is_complex)
    weights = np.random.default_rng(1).uniform(0.1, 5, shape)
    check(result := solve(data, Unstructured(), 3, weights=weights), data, weights)
    assert_allclose(result.p, alternated(data, clean[:, :3], 100, weights), atol=1e-5)
    again = solve(data, Unstructured(), 3, weights=weights, kernel0=result.kernel, max_iterations=1)
    assert again.history[0] == pytest.approx(result.cost)


def test_other_names_for_a_plain_matrix():
    data, _ = low_rank((40, 50), 2, 0.5)
    want, order = solve(data, Unstructured(), 2).p, np.random.default_rng(0).permutation(2000)
    assert_allclose(solve(data.T, MosaicHankel([1] * 40), 2).p.T, want, atol=1e-6)
    table = np.argsort(order).reshape(40, 50)
    assert_allclose(solve(data.ravel()[order], Affine(table), 2).p[table], want, atol=1e-6)


@pytest.mark.parametrize("shape", [(12, 9), (520, 510)])
def test_equal_weights_give_the_truncated_svd(shape):
    data = normal(np.random.default_rng(0), shape, False)
    result = solve(data, Unstructured(), 2)
    assert result.status is Status.OPTIMAL
    assert result.cost == pytest.approx(np.sum(linalg.svdvals(data)[2:] ** 2), rel=1e-12)


@pytest.mark.parametrize("weights", [None, np.full((30, 40), np.inf)])
@pytest.mark.parametrize("rank", [2, 3])
def test_exact_entries_are_completed_at_their_own_rank(rank, weights):
    data, clean = low_rank((30, 40), 2, 0.6, 0)
    check(result := solve(data, Unstructured(), rank, weights=weights), data)
    assert_allclose(result.p, clean, atol=1e-9)


@pytest.mark.parametrize("kind", ["sparse", "graded", "banded"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_hard_patterns_reach_the_noise(kind, seed):
    data, clean = {
        "sparse": low_rank((400, 400), 3, 0.05, seed=seed),
        "graded": low_rank((300, 300), 3, 0.15, 1e-4, seed, condition=1e3),
        "banded": low_rank((60, 90), 3, 1, 0.01, seed),
    }[kind]
    if kind == "banded":
        data[abs(np.arange(60)[:, None] / 60 - np.arange(90) / 90) > 0.12] = np.nan
    result = solve(data, Unstructured(), 3)
    assert result.converged and result.cost < np.nansum((data - clean) ** 2)


@pytest.mark.parametrize("kind", ["short row", "short column", "blocks"])
def test_entries_that_nothing_fixes_are_not_converged(kind):
    data, _ = low_rank((20, 30), 2, 1)
    if kind == "blocks":
        data[:10, :15] = data[10:, 15:] = np.nan
    else:
        (data if kind == "short row" else data.T)[3, 1:] = np.nan
    with pytest.warns(ConvergenceWarning):
        result = solve(data, Unstructured(), 2)
    assert result.status is Status.UNDETERMINED and abs(result.p).max() < 10 * np.nanmax(abs(data))


@BOTH
def test_each_form_has_the_slope_of_its_cost(is_complex):
    rng = np.random.default_rng(0)
    matrix = UnstructuredForm(Problem(low_rank((9, 12), 2, 0.7, is_complex=is_complex)[0], Unstructured(), 2))
    data, rank = plane_waves((10, 10), THREE_WAVES[:1], 0.2, 0.1, is_complex=is_complex)[0], 2 - is_complex
    image = Structured(Problem(data, MultilevelHankel(5), rank))
    start = image.rough(image.neglected(None, rank, rng).image)
    on_set = _OfRank(image, image.restored(image.defect_at(start), 50))
    for point in _Point(matrix, normal(rng, (9, 2), is_complex), 0.3), on_set:
        step = 1e-6 * normal(rng, point.x.shape, is_complex)
        slope = (point.moved(step).value - point.moved(-step).value) / 4
        assert np.vdot(point.slope, step).real == pytest.approx(slope, rel=1e-2 if point is on_set else 1e-6)


@pytest.mark.parametrize("structure", [Unstructured(), MultilevelHankel(5)])
def test_callback_limit_starts_and_pickles(structure):
    data, seen = plane_waves((14, 12), THREE_WAVES[:2], 0.2)[0], []
    result = solve(data, structure, 2, starts=3, workers=2)
    assert [each.name for each in result.attempts][-2:] == ["random"] * 2
    check(pickle.loads(pickle.dumps(result)), data)
    with pytest.warns(ConvergenceWarning):
        short = solve(
            data, structure, 2, effort="quick", max_iterations=1, callback=lambda *a: seen.append(a)
        )
        stopped = solve(data, structure, 2, callback=lambda *_: True)
    assert (short.status, stopped.status) == (Status.ITERATION_LIMIT, Status.STOPPED)
    assert_allclose([cost for _, cost, _ in seen], short.history)
    assert_allclose(seen[-1][2] @ structure.matrix(short.p), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MultilevelHankel((2, 0)), "window: must hold positive"),
        (lambda: solve(np.ones(9), MultilevelHankel((2, 2)), 1), "p: must have the window's 2 dimensions"),
        (lambda: solve(np.ones((3, 9)), MultilevelHankel(4), 1), "p: has shape .* does not fit"),
        (lambda: solve(np.ones(9), Unstructured(), 1), "p: must be a matrix"),
        (lambda: solve(np.ones((4, 9)), Unstructured(), 1, weights=np.ones((9, 4))), "weights: has shape"),
        (
            lambda: solve(np.eye(9), Unstructured(), 1, weights=np.full((9, 9), np.inf)),
            "weights: .* infeasible",
        ),
        (lambda: solve(np.diag([np.inf] * 9), Unstructured(), 1), "p: element 1 of 81 is infinite"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("structure", [Unstructured(), MultilevelHankel(7)])
@pytest.mark.parametrize("heavy", [1e6, 1e10, 1e30])
def test_a_few_heavy_weights_are_as_good_as_fixed(heavy, structure):
    data, _ = plane_waves((16, 14), THREE_WAVES[:2], 0, 0.01)
    is_heavy = np.isin(np.arange(data.size).reshape(data.shape), [20, 101, 170])
    result, fixed = (solve(data, structure, 2, weights=np.where(is_heavy, w, 1)) for w in (heavy, np.inf))
    assert result.converged and result.cost == pytest.approx(fixed.cost, rel=1e-3 if heavy < 1e8 else 1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_heavy_weights_do_not_lead_the_start_astray(seed):
    _, clean = low_rank((50, 30), 1, seed=seed)
    weights = np.where(np.random.default_rng(seed + 9).random(clean.shape) < 0.01, 1e4, 1)
    assert_allclose(solve(clean, Unstructured(), 1, weights=weights).p, clean, atol=1e-9)


def test_a_named_method_refuses_a_kernel_that_it_cannot_hold(monkeypatch):
    monkeypatch.setattr(checks, "MEMORY_LIMIT", 1e9)
    with pytest.raises(InputError, match=r"method: its steps would need .* use the default"):
        solve(low_rank((120, 90), 2)[0], Unstructured(), 2, method="penalty")


@pytest.mark.slow
def test_fixed_entries_that_barely_fit_and_that_do_not():
    rng = np.random.default_rng(0)
    clean = rng.standard_normal((60, 2)) @ rng.standard_normal((2, 60))
    is_fixed = rng.random(clean.shape) < 0.1
    data, weights = clean + 0.01 * rng.standard_normal(clean.shape), np.where(is_fixed, np.inf, 1)
    result = solve(np.where(is_fixed, clean, data), Unstructured(), 2, weights=weights)
    assert result.converged and abs(result.p - clean).max() < 0.05
    with pytest.raises(InputError, match="weights: the fixed elements are infeasible"):
        solve(data, Unstructured(), 2, weights=weights, effort="quick")
