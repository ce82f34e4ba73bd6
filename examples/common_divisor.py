"""
Undo unknown filters (made-up data)
===================================

A signal is recorded through three unknown short filters, with noise. Each record is the signal convolved
with a filter, so as polynomials the records nearly share a divisor: the signal itself.
"""

import matplotlib.pyplot as plt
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

figure, (top, bottom) = plt.subplots(2, figsize=(9, 4.5), sharex=True, layout="constrained")
top.plot(np.transpose(records)[:80], linewidth=1)
top.set(title="The three records")
bottom.step(range(80), source[:80], where="mid", color="0.7", label="signal")
bottom.plot(found.divisor[:80] * source[-1], ".", label="common divisor")
bottom.set(xlabel="sample", ylim=(-1.3, 2))
bottom.legend(frameon=False, ncols=2)
plt.show()
