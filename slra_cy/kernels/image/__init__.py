"""S(p) near a matrix of low rank, reached only through products with a few vectors."""
