"""The cost of a mosaic Hankel problem with diagonal weights, linear in the length of the data."""
