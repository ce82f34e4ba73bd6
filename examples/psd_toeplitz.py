"""
Repair an autocorrelation (made-up data)
========================================

The unbiased estimate of an autocorrelation matrix need not be positive semidefinite. The nearest Toeplitz
matrix that is can replace it, and the nearest of rank 4 holds the two tones behind the data.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

import slra_cy

time = np.arange(60)
signal = 2 * np.cos(0.6 * time) + np.cos(1.9 * time + 1) + 0.3 * np.random.default_rng(1).standard_normal(60)

F = toeplitz([np.mean(signal[lag:] * signal[: 60 - lag]) for lag in range(24)])
print(f"least eigenvalue of the estimate: {np.linalg.eigvalsh(F)[0]:.3f}")

repaired = slra_cy.nearest_psd_toeplitz(F)
print(f"nearest semidefinite Toeplitz matrix: rank {repaired.rank}, squared distance {repaired.cost:.4f}")

# Two tones have rank 4. Their frequencies are the angles of the roots of a null vector.
tones = slra_cy.nearest_psd_toeplitz(F, rank=4)
angles = np.angle(np.roots(np.linalg.eigh(tones.matrix[:5, :5])[1][:, 0]))
print(f"at rank 4: squared distance {tones.cost:.4f}, frequencies {np.sort(angles[angles > 0]).round(3)}")

figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
for name, matrix, mark in ("estimate", F, "o"), ("repaired", repaired.matrix, "x"):
    ax.plot(range(1, 25), np.linalg.eigvalsh(matrix)[::-1], mark, fillstyle="none", label=name)
ax.axhline(0, color="0.6", linewidth=0.8)
ax.set_yscale("symlog", linthresh=1)
ax.set(xlabel="number", ylabel="eigenvalue", ylim=(-0.6, 50))
ax.legend(frameon=False)
plt.show()
