"""Seeded data for the benchmarks."""

import numpy as np
from scipy import signal

from slra_cy.checks import Array


def plant(samples: int, lag: int = 2, seed: int = 0, radius: float = 0.9, outputs: int = 1) -> Array:
    """The input, then the outputs, of a stable system with 10% noise on each, end to end."""
    rng, design = np.random.default_rng(seed), np.random.default_rng(lag)
    w = rng.standard_normal((1 + outputs, samples))
    for output in w[1:]:
        poles = radius * np.exp(1j * design.uniform(0.2, 2.8, lag // 2))
        denominator = np.poly([*poles, *poles.conj(), *[0.5] * (lag % 2)]).real
        output[:] = signal.lfilter(design.standard_normal(lag + 1), denominator, w[0])
    for series in w:
        series += 0.1 * series[:1000].std() * rng.standard_normal(samples)
    return w.ravel()


def sinusoids(samples: int, count: int, seed: int = 0) -> Array:
    """Undamped sinusoids with 5% noise, of order 2·count."""
    rng = np.random.default_rng(seed)
    clean = np.sin(np.outer(np.linspace(0, 3, count + 2)[1:-1], np.arange(samples)) + 1).sum(axis=0)
    return clean + 0.05 * clean.std() * rng.standard_normal(samples)


def with_gaps(p: Array, share: float) -> Array:
    return np.where(np.random.default_rng(1).random(p.size) < share, np.nan, p)
