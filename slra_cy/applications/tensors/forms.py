"""Symmetric tensors, or homogeneous polynomials, held as one entry for each monomial.

A monomial is the ascending tuple of its variables, so x₀²·x₂ is (0, 0, 2). Those of one degree are listed
in lexicographic order. The multiples of x₀ then come first, in the order of the degree below.
"""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...checks import Array, as_array, as_integer, require_finite
from ...errors import InputError

MAX_ENTRIES = 200_000
MAX_ORDER = 100
_SYMMETRY = 1e-6  # admits the rounding of single precision


def count(n: int, degree: int) -> int:
    """The number of monomials in `n` variables."""
    return math.comb(n + degree - 1, degree)


def positions(n: int, keys: Array) -> Array:
    """Those of the monomials along the last axis: all of their degree, less the ones that follow them."""
    degree = keys.shape[-1]
    later = np.array([[count(n - 1 - v, degree - k) for v in range(n)] for k in range(degree)], np.intp)
    return np.asarray(count(n, degree) - 1 - later.reshape(degree, n)[np.arange(degree), keys].sum(axis=-1))


@lru_cache(maxsize=32)
def monomials(n: int, degree: int) -> Array:
    """The monomials, one a row."""
    keys = itertools.chain.from_iterable(itertools.combinations_with_replacement(range(n), degree))
    return np.fromiter(keys, np.intp).reshape(count(n, degree), degree)


@lru_cache(maxsize=32)
def products(n: int, first: int, second: int) -> Array:
    """The position of each monomial of degree `first` times each of degree `second`."""
    keys = np.empty((count(n, first), count(n, second), first + second), np.intp)
    keys[..., :first], keys[..., first:] = monomials(n, first)[:, None], monomials(n, second)
    return positions(n, np.sort(keys))


@lru_cache(maxsize=32)
def multiplicities(n: int, degree: int) -> Array:
    """How many entries of the full tensor each monomial stands for."""
    keys = monomials(n, degree)
    ways, run = np.ones((2, len(keys)))
    for k in range(1, degree):
        run = np.where(keys[:, k] == keys[:, k - 1], run + 1, 1)
        ways = ways * (k + 1) / run
    return np.asarray(ways)


def powers(vectors: Array, degree: int) -> Array:
    """Each monomial (a row) at each of the vectors (a column)."""
    keys = monomials(len(vectors), degree)
    values = np.ones((len(keys), vectors.shape[1]), vectors.dtype)
    for variable in keys.T:
        values *= vectors[variable]
    return values


@dataclass(frozen=True)
class Form:
    """The distinct entries of a symmetric tensor of dimension `n`."""

    entries: Array
    n: int
    order: int

    @property
    def scales(self) -> Array:
        """The factors that make the entries' 2-norm the tensor's Frobenius norm."""
        return np.sqrt(multiplicities(self.n, self.order))

    @cached_property
    def norm(self) -> float:
        """The tensor's Frobenius norm."""
        return float(np.linalg.norm(self.scales * self.entries))

    @cached_property
    def unfolding_scales(self) -> Array:
        """`scales`, for the monomials of the degree below."""
        return np.asarray(np.sqrt(multiplicities(self.n, self.order - 1)))

    @cached_property
    def unfolding(self) -> Array:
        """A matrix of n rows with the singular values and left vectors of the tensor's unfolding."""
        return np.asarray(self.entries[products(self.n, 1, self.order - 1)] * self.unfolding_scales)

    def transformed(self, Q: Array) -> "Form":
        """The tensor with each term v⊗…⊗v replaced by that of Q·v."""
        size = len(Q)
        mixed = self.entries[None, :]  # rows: monomials in the new variables; columns: in the old
        for done in range(self.order):
            moved = mixed[:, products(self.n, self.order - done - 1, 1)] @ Q.T
            mixed = np.empty((count(size, done + 1), moved.shape[1]), moved.dtype)
            mixed[products(size, done, 1)] = moved.transpose(0, 2, 1)
        return Form(mixed[:, 0], size, self.order)


def read_form(tensor: Any) -> Form:
    """Check a full tensor, or a mapping from exponents to a polynomial's coefficients."""
    return _read_polynomial(tensor) if isinstance(tensor, Mapping) else _read_tensor(tensor)


def _read_tensor(tensor: Any) -> Form:
    full = _finite(tensor)
    if len(set(full.shape)) > 1 or full.size == 0:
        raise InputError("tensor", f"must have equal, nonempty sides, but has shape {full.shape}")
    _require_size(max(full.shape, default=1), full.ndim)
    for axis in range(1, full.ndim):
        difference = np.abs(full / 2 - full.swapaxes(0, axis) / 2).max()
        if difference > _SYMMETRY * np.abs(full).max():
            raise InputError(
                "tensor",
                f"must be symmetric, but swapping two indices changes an entry by {2 * difference:.3g}; "
                "average it over the permutations of its indices",
            )
    return Form(full[tuple(monomials(len(full), full.ndim).T)], len(full), full.ndim)


def _read_polynomial(terms: Mapping[Any, Any]) -> Form:
    if not terms or not all(isinstance(key, tuple) for key in terms):
        raise InputError("tensor", "as a polynomial must map one or more tuples of exponents to coefficients")
    exponents = [[as_integer("tensor's exponents", power) for power in key] for key in terms]
    coefficients = _finite(list(terms.values()))
    if coefficients.ndim != 1:
        raise InputError("tensor", "must have one number for each coefficient")
    n, order = len(exponents[0]), sum(exponents[0])
    for key in exponents:
        if (len(key), sum(key)) != (n, order):
            raise InputError(
                "tensor", f"must be homogeneous in one set of variables, but has {exponents[0]} and {key}"
            )
    _require_size(n, order)
    entries = np.zeros(count(n, order), coefficients.dtype)
    entries[positions(n, np.array([np.repeat(np.arange(n), key) for key in exponents]))] = coefficients
    return Form(entries / multiplicities(n, order), n, order)


def _finite(values: Any) -> Array:
    array = as_array("tensor", values, allow_complex=True)
    require_finite("tensor", array)
    return array if array.imag.any() else array.real


def _require_size(n: int, order: int) -> None:
    if not 2 <= order <= MAX_ORDER:
        raise InputError("tensor", f"must have an order (degree) from 2 to {MAX_ORDER}, not {order}")
    if count(n, order) > MAX_ENTRIES:
        raise InputError("tensor", f"has {count(n, order)} distinct entries, over the limit of {MAX_ENTRIES}")
