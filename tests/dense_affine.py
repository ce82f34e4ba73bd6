"""The inner problem for any affine structure, solved densely by the null-space method."""

import numpy as np
from scipy.linalg import null_space


def dense_projection(structure, p, R, weights=None):
    """(cost, p̂) for the nearest p̂ with R·S(p̂) = 0. `weights` is a vector or a matrix; NaN is missing."""
    W = np.ones(len(p)) if weights is None else np.array(weights)
    W = np.diag(W) if W.ndim == 1 else W
    free = np.isfinite(W.diagonal())
    known = ~np.isnan(p)
    W = np.where(np.outer(free & known, free & known), W, 0)[np.ix_(free, free)]
    p = np.where(known, p, 0)
    constant = (R @ structure.matrix(np.zeros(len(p)))).ravel()
    G = np.array([(R @ structure.matrix(unit)).ravel() - constant for unit in np.eye(len(p))]).T
    correction = np.linalg.lstsq(G[:, free], G @ p + constant, rcond=1e-11)[0]
    Z = null_space(G[:, free], rcond=1e-11)
    ZW = Z.conj().T @ W
    correction = correction - Z @ np.linalg.pinv(ZW @ Z, 1e-13) @ ZW @ correction
    approximation = p.astype(correction.dtype)
    approximation[free] -= correction
    return np.vdot(correction, W @ correction).real, approximation
