"""
Fill the gaps in a CO2 record
=============================

The weekly record of CO2 at Mauna Loa has gaps of up to 18 weeks. A Hankel matrix of rank 6 describes a
smooth trend and a yearly cycle, and the nearest series of that rank fills the gaps.

The data, in co2.csv, are those of C. D. Keeling and T. P. Whorf.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import slra_cy

RANK = 6  # two exponentials for the trend, two for the yearly cycle and two for its first harmonic
LONGEST_GAP = 18  # weeks, in 1964


def fill(series: pd.Series) -> pd.Series:
    result = slra_cy.solve(series, slra_cy.Hankel(rows=RANK + 1), RANK)
    if not result.converged:
        raise RuntimeError(result.message)
    return result.p


co2 = pd.read_csv(Path(__file__).with_name("co2.csv"), comment="#", index_col="date", parse_dates=True)["co2"]
co2.name = "CO2 (ppmv)"
fitted = fill(co2)
print(f"{co2.isna().sum()} of {len(co2)} weeks are missing")
print(f"rms residual: {(fitted - co2).std():.2f} ppmv")

figure, (whole, early) = plt.subplots(2, figsize=(9, 6), layout="constrained")
slra_cy.plot.fit(co2, fitted, ax=whole)
slra_cy.plot.fit(co2[:"1967"], fitted[:"1967"], ax=early)
whole.set_title(f"Mauna Loa, rank {RANK}", loc="left")
early.set_title("The first ten years, with most of the gaps", loc="left")
plt.show()

# %%
# To judge the fill, cut further gaps as long as the longest, and compare with the weeks that were cut.
# The gaps are 200 weeks apart, so that they fall in every season.

week = np.arange(len(co2))
held_back = (week >= 400) & (week % 200 < LONGEST_GAP) & co2.notna()
reduced = co2.mask(held_back)
print(f"rms error on {held_back.sum()} weeks held back, in ppmv:")
for name, estimate in {"low rank": fill(reduced), "straight lines": reduced.interpolate()}.items():
    print(f"  {name}: {np.sqrt(np.mean((estimate - co2)[held_back] ** 2)):.2f}")
