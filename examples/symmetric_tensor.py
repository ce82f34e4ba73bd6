"""Separate mixed sources from the third moments of their mixtures.

If x = A·s, with independent sources s of zero mean, then E[x⊗x⊗x] = Σ E[sᵢ³]·aᵢ⊗aᵢ⊗aᵢ.
The terms of that symmetric tensor are the columns of A, up to scale and order.
"""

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
