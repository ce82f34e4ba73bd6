"""Prove that a fit of order 2 is the best, for a series on which descent from the usual start is not."""

import sys
from collections import Counter

import slra_cy
from slra_cy.compat import slra

p = [-0.79, -2.03, 0.6, 0.74, -0.31, 0.37, 1.71, 1.06, 0.71, 0.69, -0.86, 0.96, -1.65, -0.33]
structure = slra_cy.Hankel(rows=3)

print(f"descent from the unstructured approximation: {slra(p, {'m': 3}, 2)[1].fmin:.7f}")

result = slra_cy.solve_global(p, structure, rank=2, stationary_points=True)
print(f"global minimum: {result.cost:.7f}; nothing is under {result.lower_bound:.7f}")
print("stationary points:", dict(Counter(point.kind for point in result.stationary_points)))

if len(sys.argv) > 1:  # python global_minimum.py chart.png
    slra_cy.plot.cost_chart(p, structure, rank=2, result=result).savefig(sys.argv[1])
