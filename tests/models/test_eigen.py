import numpy as np
import pytest
from numpy.testing import assert_allclose

from slra_cy.models.eigen import eigenpairs, eigenvalues


@pytest.mark.parametrize(
    ("A", "kind"),
    [([[1, 2], [0, 3.0]], float), ([[0, 1], [-1, 0.0]], complex), ([[1, 2j], [0, 3]], complex)],
    ids=["real poles", "a pair", "a complex matrix with real poles"],
)
def test_the_type_is_real_only_if_the_matrix_and_its_eigenvalues_are(A, kind):
    A = np.array(A)
    values, vectors = eigenpairs(A)
    assert values.dtype == vectors.dtype == eigenvalues(A).dtype == kind
    assert_allclose(A @ vectors, vectors * values, atol=1e-14)
    assert_allclose(eigenvalues(A), values)
