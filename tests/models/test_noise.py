"""Autoregressive noise against its dense covariance matrix."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

from slra_cy.models.noise import Noise, estimates, whiteness

NOISES = pytest.mark.parametrize(
    "noise", [Noise(np.array([-0.8, 0.5])), Noise(np.array([0.7j, 0.3 - 0.2j, 0.4]))]
)


def covariance(noise, size):
    response = signal.lfilter([1], noise.filter, np.eye(2000)[0])
    return linalg.toeplitz(np.correlate(response, response, "full")[1999 : 1999 + size])


def draw(noise, shape, seed=0):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return signal.lfilter(
        [1], noise.filter, real + 1j * imaginary if np.iscomplexobj(noise.filter) else real, axis=0
    )


@NOISES
def test_each_stretch_without_a_gap_is_whitened(noise):
    known = np.arange(20) != 8
    W = noise.whiten(np.eye(20), known)
    for stretch in slice(8), slice(9, 20):
        white = (W @ covariance(noise, 20) @ W.conj().T)[stretch, stretch]
        assert_allclose(white, np.eye(len(white)), atol=1e-10)


@NOISES
def test_the_forecast_is_the_conditional_mean(noise):
    C, n = covariance(noise, 12), noise.order
    gain = np.linalg.solve(C[:n, :n], C[:n, n:]).conj().T
    assert_allclose(noise.continued(np.eye(n), 12 - n), gain, atol=1e-10)
    assert_allclose(noise.variances(12 - n), np.diag(C[n:, n:] - gain @ C[:n, n:]).real)


@NOISES
def test_the_estimate_across_gaps(noise):
    errors, known = draw(noise, (20_000, 2)), np.random.default_rng(1).random((20_000, 2)) > 0.2
    found = list(itertools.islice(estimates(errors, known), noise.order + 2))
    assert_allclose(found[noise.order][0].reflections, noise.reflections, atol=0.02)
    assert found[noise.order - 1][1] - found[noise.order][1] > 0.05 > 10 * abs(found[-1][1] - found[-2][1])


@NOISES
@pytest.mark.parametrize("centred", [False, True])
def test_the_deviance_is_the_gaussian_likelihoods(noise, centred):
    errors = draw(noise, (40, 1)) + 2
    found, deviance = list(itertools.islice(estimates(errors, np.ones((40, 1), bool), centred), 3))[-1]
    C = covariance(found, 40)
    squares = np.vdot(errors, np.linalg.solve(C, errors)).real
    assert deviance == pytest.approx(np.log(squares / 40) + np.linalg.slogdet(C)[1] / 40, abs=1e-6)


@pytest.mark.parametrize("kind", [float, complex])
def test_white_noise_fails_the_test_as_often_as_it_should(kind):
    known, white = np.random.default_rng(0).random((200, 2)) > 0.3, Noise(np.zeros(0, kind))
    chances = np.array([whiteness(draw(white, known.shape, seed), known) for seed in range(300)])
    assert 0.05 < np.mean(chances < 0.1) < 0.16
    assert whiteness(draw(Noise(np.array([-0.6], kind)), known.shape), known) < 1e-6
