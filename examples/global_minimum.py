"""
Prove that a minimum is global (made-up data)
=============================================

On this short series, one descent from the usual start ends in a local minimum. ``solve_global`` finds the
lowest one, with a bound that no fit of rank 2 can beat.
"""

from collections import Counter

import matplotlib.pyplot as plt

import slra_cy
from slra_cy.compat import slra

p = [-0.79, -2.03, 0.6, 0.74, -0.31, 0.37, 1.71, 1.06, 0.71, 0.69, -0.86, 0.96, -1.65, -0.33]
structure = slra_cy.Hankel(rows=3)

print(f"descent from the unstructured approximation: {slra(p, {'m': 3}, 2)[1].fmin:.7f}")

result = slra_cy.solve_global(p, structure, rank=2, stationary_points=True)
print(f"global minimum: {result.cost:.7f}; nothing is under {result.lower_bound:.7f}")
print("stationary points:", dict(Counter(point.kind for point in result.stationary_points)))

slra_cy.plot.cost_chart(p, structure, rank=2, result=result)
plt.show()
