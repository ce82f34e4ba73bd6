"""Blind deconvolution: recover a signal from its noisy passage through three unknown short filters.

Each record is the signal convolved with a filter, so as polynomials the records nearly share a divisor.
"""

import numpy as np

import slra_cy

rng = np.random.default_rng(0)
source = np.sign(rng.standard_normal(300))
records = [
    np.convolve(source, taps) + 0.02 * rng.standard_normal(304) for taps in rng.standard_normal((3, 5))
]

found = slra_cy.approximate_gcd(records, degree=len(source) - 1)

recovered = np.sign(found.divisor) * source[-1]  # the divisor is monic
print(f"searched over the {found.method}s in {found.iterations} iterations; cost {found.cost:.3f}")
print(f"{np.count_nonzero(recovered == source)} of {len(source)} signs recovered")
