"""Approximate common divisors of polynomials."""

from .approximate import CommonDivisor, approximate_gcd

__all__ = ["CommonDivisor", "approximate_gcd"]
