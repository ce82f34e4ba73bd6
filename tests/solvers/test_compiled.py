"""The compiled path for small series gives the bits of the general one, alone and in blocks."""

import io
import sys

import numpy as np
import pytest

from benchmarks.families import make
from slra_cy import (
    ConvergenceWarning,
    Hankel,
    InputError,
    MosaicHankel,
    Toeplitz,
    fit_exponentials,
    parallel,
    solve,
    solve_many,
)
from slra_cy.solvers import many
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.search import Settings
from slra_cy.solvers.solve import compiled_path

SPECTRA = np.array([make("mrs5", seed).p for seed in range(40)])


def assert_same(
    found, expected, names=("p", "kernel", "poles", "covariance", "history", "attempts", "status")
):
    for name in names:
        np.testing.assert_equal(getattr(found, name), getattr(expected, name), err_msg=name)


def noisy_series(seed):
    """Of any kind, and faint enough that some need swaps, and some more."""
    rng = np.random.default_rng(seed)
    size, count, channels = rng.integers(12, 150), rng.integers(1, 4), rng.choice([1, 1, 3])
    modes = np.exp(
        np.outer(np.arange(size), 1j * rng.uniform(0, 3, count) + rng.uniform(-6, 4, count) / size)
    )
    p = modes / abs(modes).max(axis=0) @ (rng.standard_normal((count, channels, 2)) @ [1, 1j])
    p = p + rng.choice([0, 0.03, 0.3]) * (rng.standard_normal((*p.shape, 2)) @ [1, 1j])
    rank = min(count * (1 + seed % 2) + rng.integers(2), size // 3)
    structure = MosaicHankel(rank + 1, [size - rank] * channels)
    return p.real if seed % 2 else p, structure, int(rank), rng.uniform(0.5, 2, channels)


@pytest.mark.filterwarnings("ignore::slra_cy.ConvergenceWarning")
def test_the_compiled_search_is_the_general_one():
    lengths = []
    for seed in range(120):
        p, structure, rank, weights = noisy_series(seed)
        settings = {"effort": "normal" if seed % 7 else "quick", "max_iterations": None if seed % 5 else 12}
        (found,) = compiled_path(Problem(p, structure, rank, weights), Settings(**settings)).solve([p])
        if found:
            assert_same(
                found, solve(p, structure, rank, weights=weights, callback=lambda *_: None, **settings)
            )
        lengths.append(found and len(found.attempts))
    assert lengths.count(1) > 40 and lengths.count(None) > 5 and {2, 3} & set(lengths)


@pytest.mark.parametrize("structure", [Hankel(6), Hankel(30), Toeplitz(6)])
@pytest.mark.parametrize("workers", [1, 2])
def test_blocks_give_the_bits_of_single_calls(structure, workers, monkeypatch):
    expected, given = [solve(p, structure, 5) for p in SPECTRA], SPECTRA.copy()
    alone, general = [], many.solve_silently
    monkeypatch.setattr(many, "solve_silently", lambda **each: alone.append(each) or general(**each))
    monkeypatch.setattr(parallel, "_BLOCKS_PER_WORKER", 2)
    for pair in zip(solve_many(given, structure, 5, workers=workers), expected, strict=True):
        assert_same(*pair)
    assert len(alone) < 4 and np.array_equal(given, SPECTRA)


def test_a_block_leaves_each_odd_problem_to_the_general_path(monkeypatch):
    monkeypatch.setattr(parallel, "_BLOCKS_PER_WORKER", 1)
    p = SPECTRA[0]
    odd = [np.where(np.arange(128) == 9, np.nan, p), 1e60 * p, 1e-60 * p, 0 * p, p.real, p[:100], p[:, None]]
    odd += [
        list(p),
        p.astype(np.complex64),
        SPECTRA[1, ::-1],
        (p, Hankel(4), 3.0),
        {"p": p, "effort": "quick"},
    ]
    bad = [
        np.where(np.arange(128) == 9, np.inf, p),
        p[:3],
        "text",
        [],
        (p, Hankel(6), 6),
        (p, Hankel(6), 1.5),
    ]
    results = solve_many([*bad, *odd, p], Hankel(6), 5)
    assert [each.argument for each in results[: len(bad)]] == ["p"] * 4 + ["rank"] * 2
    for problem, result in zip([*odd, p], results[len(bad) :], strict=True):
        arguments = {"structure": Hankel(6), "rank": 5} | many._own_arguments(problem)
        assert_same(result, solve(**arguments))


def test_a_batch_that_is_cut_short_says_so():
    with pytest.warns(ConvergenceWarning, match="5 of 5"):
        results = solve_many(SPECTRA[:5], Hankel(6), 5, max_iterations=1, effort="quick")
    assert [result.iterations for result in results] == [1] * 5


@pytest.mark.parametrize("is_terminal", [False, True])
def test_only_a_terminal_is_shown_the_progress(is_terminal, monkeypatch):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(parallel, "_PATIENCE", 0)
    solve_many(SPECTRA, Hankel(6), 5)
    assert ("/40" in stream.getvalue()) if is_terminal else not stream.getvalue()


FIT = ("p", "poles", "amplitudes", "errors", "cost", "attempts", "dt")


@pytest.mark.parametrize(
    "options",
    [
        {"rank": 5, "dt": 1e-4},
        {"rank": 5, "weights": np.arange(1.0, 5)},
        {"rank": 5, "weights": np.linspace(1, 2, 128)},
        {"rank": 5, "modes": "stable", "known_poles": [1]},
        {"effort": "quick"},
    ],
)
def test_channels_that_do_not_share_poles_are_fitted_as_if_alone(options, monkeypatch):
    monkeypatch.setattr(parallel, "_BLOCKS_PER_WORKER", 1)
    fits = fit_exponentials(SPECTRA[:4].T, **options, shared_poles=False, workers=2)
    for k, (p, fit) in enumerate(zip(SPECTRA[:4], fits, strict=True)):
        own = {"weights": options["weights"][k]} if len(options.get("weights", ())) == 4 else {}
        assert_same(fit, fit_exponentials(p, **options | own), FIT)


def test_a_channel_that_fails_loses_no_other():
    y = SPECTRA[:4].T.copy()
    y[:, 1], y[5, 2], y[7, 3] = np.nan, np.inf, np.nan
    good, empty, infinite, gapped = fit_exponentials(y, 5, shared_poles=False)
    assert good.converged and gapped.converged and empty.argument == infinite.argument == "y"
    assert len(fit_exponentials(SPECTRA[0], 5, shared_poles=False)) == 1


@pytest.mark.parametrize(
    "bad", [{"rank": 100}, {"modes": "odd"}, {"weights": [1, 2]}, {"workers": 0}, {"shared_poles": "no"}]
)
def test_an_argument_that_suits_no_channel_is_raised(bad):
    with pytest.raises(InputError) as error:
        fit_exponentials(SPECTRA[:4].T, **{"rank": 5, "shared_poles": False} | bad)
    assert error.value.argument == ("y" if "rank" in bad else next(iter(bad)))
