"""
Identify a plant with a noisy input (made-up data)
==================================================

Two experiments on a resonant plant have noise on the input as on the output, and 5% of their samples are
missing. ``search_lags`` chooses the lag, and ``identify`` fits one model to both.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

import slra_cy

rng = np.random.default_rng(0)
numerator, denominator = [0, 0.5, 0.3], [1, -1.4, 0.8]


def experiment(length: int) -> np.ndarray:
    u = rng.standard_normal(length)
    w = np.column_stack([u, signal.lfilter(numerator, denominator, u)])
    w += 0.1 * rng.standard_normal(w.shape)
    w[rng.random(w.shape) < 0.05] = np.nan
    return w


data = [experiment(400), experiment(250)]

search = slra_cy.search_lags(data, inputs=1, lags=range(1, 6))
for lag, fit, score in zip(search.lags, search.fits, search.scores, strict=True):
    print(f"lag {lag}: fit {fit:.1f}%, on held-back data {score:.1f}%")

model = slra_cy.identify(data, inputs=1, lag=search.lag)
print("poles:", model.poles.round(3), "true:", np.roots(denominator).round(3))

step = np.ones(40)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), width_ratios=[3, 2], layout="constrained")
left.plot(signal.lfilter(numerator, denominator, step), "o", color="0.5", markersize=4, label="true")
left.plot(model.simulate(step), label="identified")
left.set(xlabel="sample", ylabel="output", title="Step response")
left.legend(frameon=False)
slra_cy.plot.poles(model, ax=right)
plt.show()
