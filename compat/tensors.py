"""`decompose_symmetric`, in the form that hosts call."""

from collections.abc import Mapping
from typing import Any

from slra_cy.applications import tensors
from slra_cy.checks import Array, as_array, as_matrix, as_number
from slra_cy.errors import InputError


def decompose_symmetric(
    tensor: Any, rank: Any, seed: Any = 0, real: Any = False
) -> tuple[Array, Array, float]:
    """Write a symmetric tensor as a sum of terms of rank one. See `slra_cy.decompose_symmetric`.

    Parameters
    ----------
    tensor : array_like, mapping or struct
        As there. A polynomial may also be a struct with `exponents`, a row for each monomial, and
        `coefficients`.
    rank : int
        The number of terms.
    seed : int, default 0
        The source of the random starts.
    real : bool, default False
        Whether the terms of a real tensor must be real.

    Returns
    -------
    weights, vectors, cost
        Those fields of a `slra_cy.SymmetricDecomposition`.

    Examples
    --------
    >>> from slra_cy.compat import decompose_symmetric
    >>> cubic = {"exponents": [[3, 0], [0, 3]], "coefficients": [5, -2]}  # 5x³ − 2y³
    >>> print(decompose_symmetric(cubic, 2)[0].round(4))
    [ 5. -2.]
    """
    if isinstance(tensor, Mapping) and any(isinstance(key, str) for key in tensor):
        tensor = _read_terms(tensor)
    result = tensors.decompose_symmetric(tensor, rank, real=as_number("real", real) != 0, seed=seed)
    return result.weights, result.vectors, result.cost


def _read_terms(struct: Mapping[str, Any]) -> dict[tuple[float, ...], complex]:
    if not {"exponents", "coefficients"} <= struct.keys():
        raise InputError("tensor", "as a struct must have the fields exponents and coefficients")
    exponents = as_matrix("tensor.exponents", struct["exponents"])
    coefficients = as_array("tensor.coefficients", struct["coefficients"], allow_complex=True).ravel()
    if len(coefficients) != len(exponents):
        raise InputError(
            "tensor.coefficients", f"must be {len(exponents)} numbers, one for each row of exponents"
        )
    terms: dict[tuple[float, ...], complex] = {}
    for key, coefficient in zip(map(tuple, exponents), coefficients, strict=True):
        terms[key] = terms.get(key, 0) + coefficient
    return terms
