"""Monomials of bounded total degree, and the Bernstein basis on [−1, 1].

On a box, a polynomial lies between the least and the greatest of its Bernstein coefficients.
"""

import math
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from ...checks import Array

UNIT = 2.0**-52
"""Twice the unit roundoff, so that k·UNIT safely bounds the relative error of k operations."""


@cache
def exponents(variables: int, degree: int) -> Array:
    """The monomials up to a total degree, one a row, by rising degree: 1, t₀, t₁, …, t₀², …"""
    rows = [
        [factors.count(v) for v in range(variables)]
        for total in range(degree + 1)
        for factors in combinations_with_replacement(range(variables), total)
    ]
    return np.array(rows, int)


@cache
def products(variables: int, left: int, right: int) -> Array:
    """For each pair of monomials up to these degrees, the position of their product in `exponents`."""
    position = {tuple(row): k for k, row in enumerate(exponents(variables, left + right))}
    return np.array(
        [[position[tuple(a + b)] for b in exponents(variables, right)] for a in exponents(variables, left)]
    )


@cache
def scaled_bernstein(degree: int) -> Array:
    """Integers: row j holds the Bernstein coefficients of tʲ, the i-th multiplied by C(degree, i)."""
    table = np.zeros((degree + 1, degree + 1), object)
    # With u = (1 + t)/2 and w = (1 − t)/2, row j expands (u − w)ʲ·(u + w)^(degree − j).
    table[0] = [math.comb(degree, i) for i in range(degree + 1)]
    for j in range(degree):
        for i in range(degree + 1):
            table[j + 1, i] = -table[j, i] + (table[j, i - 1] - table[j + 1, i - 1] if i else 0)
    return table


@cache
def to_bernstein(variables: int, degree: int) -> Array:
    """The matrix from coefficients over `exponents` to Bernstein coefficients. No entry exceeds 1."""
    table = scaled_bernstein(degree)
    single = (table / table[0]).astype(float)
    powers = exponents(variables, degree)
    matrix = np.ones((len(powers), 1))
    for column in powers.T:
        matrix = (matrix[:, :, None] * single[column, None, :]).reshape(len(powers), -1)
    return matrix


def along(matrix: Array, tensor: Array, axis: int) -> Array:
    """`tensor` with its vectors along one axis multiplied by `matrix`."""
    return np.moveaxis(np.tensordot(matrix, tensor, (1, axis)), 0, axis)
