"""
Complete a table of temperatures
================================

A table of years × months is close to one of low rank, since years differ in few ways. Here a fifth of its
entries are hidden, and ``solve`` puts them back. The hidden entries also show which rank is best.

The data, in el_nino.csv, are from the U.S. National Oceanic and Atmospheric Administration.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import slra_cy

sea = pd.read_csv(Path(__file__).with_name("el_nino.csv"), comment="#")["temperature"]
table = sea.to_numpy().reshape(-1, 12)
hidden = np.random.default_rng(0).random(table.shape) < 0.2
known = np.where(hidden, np.nan, table)


def error(estimate: np.ndarray) -> float:
    return np.sqrt(np.mean((estimate - table)[hidden] ** 2))


filled = {rank: slra_cy.solve(known, slra_cy.Unstructured(), rank).p for rank in range(1, 6)}
print("rms error on the hidden entries, in °C")
print(f"  each month's mean: {error(np.nanmean(known, axis=0)):.2f}")
for rank, estimate in filled.items():
    print(f"  rank {rank}: {error(estimate):.2f}")

best = min(filled, key=lambda rank: error(filled[rank]))
figure, axes = plt.subplots(3, figsize=(9, 5.5), sharex=True, layout="constrained")
panels = {"known": known, f"completed at rank {best}": filled[best], "measured": table}
for ax, (title, values) in zip(axes, panels.items(), strict=True):
    image = ax.imshow(values.T, extent=(1949.5, 2010.5, 12.5, 0.5), aspect="auto", vmin=19, vmax=29)
    ax.set(title=title, ylabel="month", yticks=[1, 6, 12])
figure.colorbar(image, ax=axes, label="temperature (°C)")
plt.show()
