"""Identify a resonant plant from two noisy experiments with gaps, and check its step response."""

import numpy as np
from scipy import signal

import slra_cy

rng = np.random.default_rng(0)
numerator, denominator = [0, 0.5, 0.3], [1, -1.4, 0.8]


def experiment(length: int) -> np.ndarray:
    u = rng.standard_normal(length)
    w = np.column_stack([u, signal.lfilter(numerator, denominator, u)]) + 0.1 * rng.standard_normal(
        (length, 2)
    )
    w[rng.random(w.shape) < 0.05] = np.nan
    return w


data = [experiment(400), experiment(250)]

search = slra_cy.search_lags(data, inputs=1, lags=range(1, 6))
for lag, fit, score in zip(search.lags, search.fits, search.scores, strict=True):
    print(f"lag {lag}: fit {fit:.1f}%, on held-back data {score:.1f}%")

model = slra_cy.identify(data, inputs=1, lag=search.lag)
print(model)
print("poles:", model.poles.round(3), "true:", np.roots(denominator).round(3))

step = np.ones(40)
error = model.simulate(step)[:, 0] - signal.lfilter(numerator, denominator, step)
print(f"largest error in the step response: {abs(error).max():.3f}")
