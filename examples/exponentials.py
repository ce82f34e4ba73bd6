"""Find the modes of a ring-down that has a gap and spikes, and forecast the CO2 record of Mauna Loa.

Needs pandas and Matplotlib, and writes modes.png and forecast.png in the current folder.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import slra_cy

t = np.arange(600) / 200
y = np.exp(-0.8 * t) * np.cos(2 * np.pi * 5 * t) + 0.6 * np.exp(-1.5 * t) * np.cos(2 * np.pi * 12.5 * t + 1)
y += 0.07 * np.sin(np.arange(600) ** 2)
y[[90, 410]] += 1.5
y[200:260] = np.nan
fit = slra_cy.fit_exponentials(y, dt=1 / 200, robust=True)
print(fit)

figure, axes = plt.subplot_mosaic("aab;ccb", figsize=(9, 4.4), layout="constrained")
slra_cy.plot.fit(y, fit, times=t, ax=axes["a"])
axes["a"].plot(t[fit.outliers], y[fit.outliers], "kx")
for frequency, component in zip(fit.frequencies, fit.components, strict=True):
    axes["c"].plot(t, component, linewidth=1, label=f"{frequency:.2f} Hz")
axes["c"].set(xlabel="seconds", xlim=axes["a"].get_xlim())
axes["c"].legend(frameon=False, ncols=2)
slra_cy.plot.evidence(fit, ax=axes["b"])
figure.savefig("modes.png", dpi=100)

co2 = pd.read_csv(Path(__file__).with_name("co2.csv"), comment="#", index_col="date", parse_dates=True)["co2"]
week = 7 / 365.25  # in years
seasons = np.exp(2j * np.pi * week * np.arange(1, 3))
fit = slra_cy.fit_exponentials(co2[:"1996"], 7, week, known_poles=[1, 1, 1, *seasons], noise_order=8)
mean, lower, upper = fit.forecast(len(co2["1997":]))
print(fit)
print(f"{co2['1997':].between(lower, upper).mean():.0%} of the later weeks lie in the 95% intervals")

figure, ax = plt.subplots(figsize=(9, 3.2), layout="constrained")
ax.plot(co2["1990":], ".", color="0.4", markersize=2, label="measured")
ax.plot(mean, label="forecast from 1958 to 1996")
ax.fill_between(mean.index, lower, upper, alpha=0.25, label="95% interval")
ax.set(ylabel="CO2 (ppmv)")
ax.legend(frameon=False)
figure.savefig("forecast.png", dpi=100)
