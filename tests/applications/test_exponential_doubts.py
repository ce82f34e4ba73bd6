"""What `fit_exponentials` warns of, and what it does not."""

import warnings

import numpy as np
import pytest

from slra_cy import fit_exponentials
from slra_cy.applications.exponentials import rank
from slra_cy.applications.exponentials.doubts import onset

T = np.arange(600)
NOISE = np.random.default_rng(0).standard_normal((600, 3))


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("frequency", [0, 0.3])
def test_a_record_that_begins_before_its_event(noise, frequency):
    y = 5 + (T >= 60) * np.exp(-(T - 60) / 150) * np.cos(frequency * (T - 60)) + noise * NOISE[:, 0]
    with warnings.catch_warnings(action="ignore"), pytest.warns(UserWarning, match="quiet until sample 61 "):
        fit_exponentials(y, 3, effort="quick")


def test_sums_of_exponentials_have_no_onset():
    rng, t = np.random.default_rng(0), np.arange(2000)[:, None]
    found = 0
    for _ in range(500):
        count = rng.integers(1, 5)
        exponents = rng.normal(-0.002, 0.002, count) + 1j * 10 ** rng.uniform(-2.5, 0, count)
        y = (
            np.exp(t * exponents + 1j * rng.uniform(0, 7, count)).real @ rng.random((count, 1))
        ) + rng.normal(0, 1e-3, t.shape)
        found += onset(y, np.ones(y.shape, bool)) is not None
    assert found <= 5


def test_samples_that_sway_the_fit():
    y = np.where(np.isin(T, [50, 51, 300]), -999, np.sin(T) + 0.1 * NOISE[:, 0])
    with pytest.warns(UserWarning, match="far out.*robust=True"):
        fit_exponentials(y)
    with warnings.catch_warnings(action="error"):
        assert fit_exponentials(y, robust=True).rank == 2


@pytest.mark.slow
def test_the_limit_on_the_rank_is_told_and_lifted(monkeypatch):
    monkeypatch.setattr(rank, "_MOST_WORK", 1)
    y = np.cos(np.outer(T, np.linspace(0.2, 3, 12))) @ 0.8 ** np.arange(12) + 1e-3 * NOISE[:, 0]
    with pytest.warns(UserWarning, match="the rank reached 20"):
        fit_exponentials(y)
    with warnings.catch_warnings(action="error"):
        assert fit_exponentials(y, effort="thorough").rank == 24


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_channel_brings_no_modes_and_a_quiet_one_keeps_its_own(seed):
    y = np.c_[10 * np.cos(T / 4), np.cos(T / 4 + 1), 0.02 * np.cos(T)]
    fit = fit_exponentials(y + np.random.default_rng(seed).standard_normal((600, 3)) * [2, 0.2, 0.002])
    np.testing.assert_allclose(2 * np.pi * fit.frequencies, [0.25, 1], atol=1e-3)
