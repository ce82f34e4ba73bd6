"""
Find the period of the solar cycle
==================================

The sunspot cycle wanders in phase and in height, so no few exponentials describe it well. This example shows
what to expect from such a series.

The data, in sunspots.csv, are from the U.S. National Geophysical Data Center.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import slra_cy

spots = pd.read_csv(Path(__file__).with_name("sunspots.csv"), comment="#", index_col="year")["sunspots"]

# %%
# Left to itself, ``fit_exponentials`` takes the cycle for coloured noise, and keeps only the mean level.

print(slra_cy.fit_exponentials(spots))

# %%
# Rank 3 asks for a level and one oscillation, which has a period of about 11 years. The singular values fall
# slowly after the third: the rest of the cycle is spread over many weak modes.

fit = slra_cy.fit_exponentials(spots, rank=3)
print(fit)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), width_ratios=[2, 1], layout="constrained")
left.plot(spots, color="0.8", linewidth=0.8)
slra_cy.plot.fit(spots, fit, ax=left)
slra_cy.plot.singular_values(spots, rank=3, ax=right)
plt.show()
