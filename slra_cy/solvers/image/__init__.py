"""Methods that work on the image of S(p̂): the factorization S ≈ P·L, and Cadzow's iteration."""
