"""
Separate mixed sources (made-up data)
=====================================

If x = A·s, with independent sources s of zero mean, then E[x⊗x⊗x] = Σ E[sᵢ³]·aᵢ⊗aᵢ⊗aᵢ. So the terms of
the tensor of third moments are the columns of A, up to scale and order.
"""

import matplotlib.pyplot as plt
import numpy as np

import slra_cy

rng = np.random.default_rng(0)
mixing = rng.standard_normal((5, 3))
mixing /= np.linalg.norm(mixing, axis=0)
samples = mixing @ (rng.exponential(size=(3, 100_000)) - 1)
moments = np.einsum("it,jt,kt->ijk", samples, samples, samples) / samples.shape[1]

result = slra_cy.decompose_symmetric(moments, rank=3)

cosines = np.abs(result.vectors.T @ mixing).max(axis=0)
print("third moments of the sources (2 in theory):", np.abs(result.weights).round(2))
print("angles to the true columns, in degrees:    ", np.degrees(np.arccos(cosines)).round(2))

found = np.linalg.pinv(result.vectors * np.sign(result.weights)) @ samples[:, :2000]
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 4), layout="constrained")
left.plot(*samples[:2, :2000], ".", markersize=2)
left.set(title="Two mixtures are dependent", xlabel="mixture 1", ylabel="mixture 2")
right.plot(*found[:2], ".", markersize=2)
right.set(title="Two recovered sources are not", xlabel="source 1", ylabel="source 2")
plt.show()
