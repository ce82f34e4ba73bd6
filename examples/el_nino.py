"""
Take the seasons out of sea temperatures
========================================

Off Peru, the sea follows a yearly cycle that keeps its phase, and El Niño events that keep none.
``fit_exponentials`` finds the first and leaves the second in its residual.

The data, in el_nino.csv, are from the U.S. National Oceanic and Atmospheric Administration.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import slra_cy

table = pd.read_csv(Path(__file__).with_name("el_nino.csv"), comment="#", index_col="month", parse_dates=True)
sea = table["temperature"].rename("temperature (°C)")

# A warm month is followed by a warm month, so the noise needs a model. With dt in years, frequencies
# are in cycles a year.
fit = slra_cy.fit_exponentials(sea, dt=1 / 12, noise_order=2)
print(fit)

# %%
# The chosen rank holds a nearly constant level, the year and two harmonics. The two highest peaks of the
# residual are the El Niño events of 1982–83 and 1997–98.

figure, (top, bottom) = plt.subplots(2, figsize=(9, 5.5), layout="constrained")
slra_cy.plot.fit(sea["1990":], fit.p["1990":], ax=top)
bottom.fill_between(sea.index, fit.residual.clip(lower=0), color="C3", linewidth=0)
bottom.fill_between(sea.index, fit.residual.clip(upper=0), color="C0", linewidth=0)
bottom.set(ylabel="residual (°C)")
bottom.margins(x=0.01)
plt.show()
