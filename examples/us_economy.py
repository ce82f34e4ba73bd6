"""
Model unemployment from growth
==============================

Unemployment falls when the economy grows fast, and rises when it does not. ``fit_system`` estimates that
response from the years up to 1999, and the model is then tested on the next ten. Nobody ran an experiment
here, so the model describes how the two move together, and proves no cause.

The data, in us_economy.csv, are from FRED (Federal Reserve Bank of St. Louis) and the U.S. Bureau of Labor
Statistics.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import slra_cy

economy = pd.read_csv(Path(__file__).with_name("us_economy.csv"), comment="#", index_col="quarter")
economy.index = pd.PeriodIndex(economy.index, freq="Q").to_timestamp()

# Both series wander without bound, so fit their differences.
growth = 100 * np.log(economy["gdp"]).diff().dropna().rename("growth")  # percent a quarter
change = economy["unemployment"].diff().dropna().rename("change")  # percentage points a quarter

model = slra_cy.fit_system(growth[:"1999"], change[:"1999"], dt=1)  # time in quarters
print(model)
print(f"fit to the years from 2000: {model.simulation_fit(growth['2000':], change['2000':])[0]:.0f}%")

# %%
# By the static gain, one percent of extra output lowers unemployment by about 0.4 points. The simulation
# uses growth alone, and follows the recessions of 2001 and 2008, which the fit never saw.

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), width_ratios=[2, 1], layout="constrained")
left.plot(change["1980":], color="0.6", label="measured")
left.plot(pd.Series(model.simulate(growth)[:, 0], growth.index)["1980":], label="simulated")
left.axvspan(pd.Timestamp("2000"), change.index[-1], color="C1", alpha=0.12, label="held back")
left.set(ylabel="change in unemployment (points a quarter)")
left.legend(frameon=False, loc="upper center")
slra_cy.plot.step(model, 10, ax=right)
right.set(ylim=(-0.55, 0), xlabel="quarters", ylabel="points a quarter", title="Step response")
plt.show()
