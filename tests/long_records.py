"""Records on which Γ is ill-conditioned, or the optimum's basin is narrow."""

import numpy as np

TREND_START = np.array([1, -3, 3, -1]) + 1e-6


def trend(size):
    """Zvonarev and Golyandina's test: a parabola, and data for which it is a stationary point at rank 3."""
    x = np.linspace(-1, 1, size)
    signal, noise = x**2 / np.linalg.norm(x**2), abs(x) / np.linalg.norm(x)
    polynomials = np.linalg.qr(np.polynomial.legendre.legvander(x, 5))[0]
    return signal, signal + noise - polynomials @ (noise @ polynomials)


def gappy_sinusoids(frequencies, size=20_000, seed=0):
    """The signal, the data, and the error that the noise makes unavoidable (four parameters a sinusoid)."""
    rng = np.random.default_rng(seed)
    signal = sum(rng.uniform(0.5, 1.5) * np.sin(f * np.arange(size) + rng.uniform(0, 6)) for f in frequencies)
    noise = 0.05 * signal.std()
    p = signal + noise * rng.standard_normal(size)
    p[rng.random(size) < 0.2] = np.nan
    p[size // 3 : size // 3 + 600] = np.nan
    return signal, p, noise * np.sqrt(4 * len(frequencies) / np.isfinite(p).mean())
