"""The products, the defect and the sums over known entries, each against dense NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from slra_cy import Affine, MosaicHankel, MultilevelHankel
from slra_cy.kernels.image.defect import Defect
from slra_cy.kernels.image.lines import Lines, inverse_roots, solved
from slra_cy.kernels.image.products import Convolution, Tabulated, products_of
from tests.large_structures import normal, plane_waves

BOTH = pytest.mark.parametrize("is_complex", [False, True])
GRID = MultilevelHankel((4, 5, 2)).fitted((9, 10, 3))
STRUCTURES = {
    "multilevel": (GRID, 270, Convolution),
    "mosaic": (MosaicHankel([15, 18], [20, 31]), 164, Convolution),
    "table of sums": (Affine(GRID.indices(270)[::-1, 1:]), 273, Convolution),
    "other table": (Affine(GRID.indices(270) * 7 % 270), 270, Tabulated),
    "mixed": (Affine(GRID.indices(270) - 1, np.ones((40, 72)), np.tri(30, 40)), 270, Tabulated),
}


@BOTH
@pytest.mark.parametrize("name", STRUCTURES)
def test_products(name, is_complex):
    (structure, size, kind), rng = STRUCTURES[name], np.random.default_rng(0)
    products, (m, n) = products_of(structure, size, is_complex), structure.shape(size)
    p, U, L = (normal(rng, shape, is_complex) for shape in (size, (3, m), (3, n)))
    S, basis, Z = structure.matrix(p), structure.affine(size)[1].toarray(), products.matrix(p)
    assert isinstance(products, kind) and products.shape == (m, n)
    assert_allclose(products.across(Z, products.left(U)), U.conj() @ S, atol=1e-10)
    assert_allclose(products.down(Z, products.right(L)), L.conj() @ S.T, atol=1e-10)
    remainder = products.remainder(p, Z, (products.left(U), products.right(L)))
    assert_allclose(remainder, basis.T @ (S - U.T @ L).ravel("F"), atol=1e-9)
    assert products.squared_norm(p, Z) == pytest.approx(np.linalg.norm(S) ** 2)
    assert np.linalg.eigvalsh(np.diag(products.counts) - basis.T @ basis)[0] > -1e-8


@BOTH
def test_the_defect_has_the_derivatives_of_the_tail_of_the_singular_values(is_complex):
    structure, rank, rng = MultilevelHankel(6).fitted((12, 11)), 6 - 3 * is_complex, np.random.default_rng(1)
    data, clean = (a.ravel("F") for a in plane_waves((12, 11), missing=0, noise=0.01, is_complex=is_complex))
    products, change = products_of(structure, 132, is_complex), normal(rng, 132, is_complex)

    def defect(p):
        return Defect(products, p, np.linalg.svd(structure.matrix(p))[0][:, :rank].T)

    def tail(p):
        return np.sum(np.linalg.svd(structure.matrix(p), compute_uv=False)[rank:] ** 2)

    assert defect(data).squared_norm() == pytest.approx(tail(data))
    slope = (tail(data + 1e-6 * change) - tail(data - 1e-6 * change)) / 4e-6
    assert np.vdot(defect(data).slope, change).real == pytest.approx(slope, rel=1e-5)
    curvature = (defect(clean + 1e-6 * change).slope - defect(clean - 1e-6 * change).slope) / 2e-6
    assert_allclose(defect(clean).curvature(change), curvature, atol=1e-5)


@BOTH
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("rank", [1, 4, 5, 13])
@pytest.mark.usefixtures("instruction_set")
def test_sums_over_the_known_entries(rank, is_weighted, is_complex):
    rng = np.random.default_rng(rank)
    is_known = rng.random((17, 40)) < np.linspace(0, 1, 17)[:, None]
    X, factor, table = (normal(rng, shape, is_complex) for shape in ((17, 40), (17, rank), (40, rank)))
    W = is_known * (rng.uniform(1, 2, X.shape) if is_weighted else 1)
    lines = Lines(sparse.csr_array(X * is_known), W[is_known] if is_weighted else None)
    assert_allclose(lines.line_sums(lines.values, table), W * X @ table.conj(), atol=1e-12)
    assert_allclose(lines.place_sums(lines.values, factor), (W * X).T @ factor.conj(), atol=1e-12)
    assert_allclose(
        lines.residuals(lines.values, factor, table), (X - factor @ table.T)[is_known], atol=1e-12
    )
    assert_allclose(
        lines.transposed().grams(factor), np.einsum("ji,jk,jl->ikl", W, factor, factor.conj()), atol=1e-12
    )
    G = lines.grams(table)
    assert_allclose(
        np.einsum("jk,jkl->jl", solved(factor, inverse_roots(G, 2)), G + 2 * np.eye(rank)), factor, atol=1e-9
    )
