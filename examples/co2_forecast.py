"""
Forecast CO2 with a known season
================================

A year is exactly a year, so the seasonal poles need not be estimated. Here they are given, with a triple pole
at 1 for a parabolic trend. Only the amplitudes and the noise are left to fit.

The data, in co2.csv, are those of C. D. Keeling and T. P. Whorf, from Mauna Loa.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import slra_cy

co2 = pd.read_csv(Path(__file__).with_name("co2.csv"), comment="#", index_col="date", parse_dates=True)["co2"]
past, future = co2[:"1996"], co2["1997":]

week = 7 / 365.25  # in years
seasons = np.exp(2j * np.pi * week * np.array([1, 2]))  # one and two cycles a year
fit = slra_cy.fit_exponentials(past, rank=7, dt=week, known_poles=[1, 1, 1, *seasons], noise_order=8)
print(fit)

# %%
# The intervals assume that the model holds. The true trend is no parabola, so over five years they hold
# fewer of the measurements than they promise.

mean, lower, upper = fit.forecast(len(future))
print(f"{future.between(lower, upper).mean():.0%} of the later weeks lie in the 95% intervals")

figure, ax = plt.subplots(figsize=(9, 4), layout="constrained")
ax.plot(co2["1990":], ".", color="0.4", markersize=2, label="measured")
ax.plot(mean, label="forecast from the years 1958 to 1996")
ax.fill_between(mean.index, lower, upper, alpha=0.25, label="95% interval")
ax.set(ylabel="CO2 (ppmv)")
ax.legend(frameon=False)
plt.show()
