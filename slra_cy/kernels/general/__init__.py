"""The cost for any affine structure and any weights, on sparse matrices."""
