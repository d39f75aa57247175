"""The multigrid cycle that stands in for the inverse of a phase's stiffness."""

import numpy as np
from scipy import sparse

from fem3d.analysis.layout import Layout
from fem3d.analysis.structure import unknowns_of
from fem3d.arrays import Bools, Floats, Ints
from fem3d.elements.elastic_matrix import diagonal_blocks, hierarchical_matrix
from fem3d.elements.elastic_product import ElasticProduct
from fem3d.elements.shapes import TET_EDGES
from fem3d.solvers.cholesky import Cholesky
from fem3d.solvers.multigrid import Smoother, TwoLevel
from fem3d.threads import both

SMALL = 2500  # nodes: below this the whole matrix is factorised
FLAT = 9.0  # an element's longest edge over its least height; a regular one has 1.22
STIFF = 50.0  # an element's shear modulus over the median
SHIFT = 1e-12  # of the diagonal: lets a loose part move far rather than break the factorisation


class Preconditioner:
    """The coarse space is linear in the soil, and whole wherever a linear space or a point smoother would fail:
    in structures, on interfaces, in flat elements and in much stiffer ones, which bend."""

    def __init__(self, layout: Layout, held: Ints, shear: Floats) -> None:
        self.tetrahedra, count = layout.tetrahedra, layout.node_count
        nodes = self.tetrahedra.cells.nodes
        self.free = np.ones(3 * count)
        self.free[held] = 0
        self.whole = _kept_whole(layout, shear)
        kept = self.whole.copy()
        kept[nodes[:, :4]] = True
        self.number = np.where(kept, np.cumsum(kept) - 1, -1)
        ends = np.full((count, 2), -1)
        ends[nodes[:, 4:]] = self.number[nodes[:, TET_EDGES]]
        columns = np.column_stack([ends, self.number])
        row, place = np.nonzero(columns >= 0)
        entries = np.repeat(np.where(place < 2, 0.5, 1.0), 3), (unknowns_of(row), unknowns_of(columns[row, place]))
        self.coarse_free = self.free[np.repeat(kept, 3)]
        self.prolongation = sparse.csr_array(entries) @ sparse.diags_array(self.coarse_free)
        self.coarse: Cholesky | None = None
        self._pattern = np.empty(0, int)

    def build(self, bulk: Floats, shear: Floats, extra: sparse.csr_array) -> TwoLevel:
        """For soil of these moduli, with the structures and springs in `extra`."""
        lame = bulk - 2 * shear / 3
        matrix, smoother = both(
            lambda: self._coarse_matrix(lame, shear, extra), lambda: self._smoother(lame, shear, extra)
        )
        if self.coarse is None or not np.array_equal(self._pattern, matrix.indices):
            self.coarse, self._pattern = Cholesky(matrix), matrix.indices
        self.coarse.factorise(matrix)
        return TwoLevel(smoother, self.coarse, self.prolongation)

    def _coarse_matrix(self, lame: Floats, shear: Floats, extra: sparse.csr_array) -> sparse.bsr_array:
        matrix = hierarchical_matrix(self.tetrahedra, lame, shear, self.number)
        rows, free = (
            np.repeat(np.arange(len(matrix.indptr) - 1), np.diff(matrix.indptr)),
            self.coarse_free.reshape(-1, 3),
        )
        matrix.data *= free[rows, :, None] * free[matrix.indices, None, :]
        if extra.nnz:
            added = (self.prolongation.T @ extra @ self.prolongation).tocsr()
            matrix = matrix + ((added + added.T) / 2).tobsr((3, 3))  # rounding can leave the pattern lopsided
        return matrix + sparse.diags_array(SHIFT * matrix.diagonal() + 1 - self.coarse_free).tobsr((3, 3))

    def _smoother(self, lame: Floats, shear: Floats, extra: sparse.csr_array) -> Smoother | None:
        if self.whole.all():
            return None
        blocks, moves = diagonal_blocks(self.tetrahedra, lame, shear), self.free * np.repeat(~self.whole, 3)
        entries = extra.tocoo()
        felt = moves[entries.row] + moves[entries.col] > 0
        row, column, value = entries.row[felt], entries.col[felt], entries.data[felt]
        own = row // 3 == column // 3
        np.add.at(blocks, (row[own] // 3, row[own] % 3, column[own] % 3), value[own])
        both = moves.reshape(-1, 3, 1) * moves.reshape(-1, 1, 3)
        inverse = np.linalg.inv(np.where(both > 0, blocks, np.eye(3))) * both
        coupling = sparse.csr_array((value, (row, column)), shape=extra.shape)
        return Smoother(ElasticProduct(self.tetrahedra, lame, shear), coupling, inverse)


def _kept_whole(layout: Layout, shear: Floats) -> Bools:
    nodes, gradients, _ = layout.tetrahedra.cells
    edges = layout.points[nodes[:, TET_EDGES[:, 0]]] - layout.points[nodes[:, TET_EDGES[:, 1]]]
    flatness = np.einsum("nei,nei->ne", edges, edges).max(axis=1) * np.einsum("nci,nci->nc", gradients, gradients).max(
        axis=1
    )
    whole = np.arange(layout.node_count) >= layout.soil_node_count
    whole[nodes[(flatness > FLAT**2) | (shear > STIFF * np.median(shear))]] = True
    for structure in layout.structures:
        whole[layout.index[np.concatenate([structure.nodes, structure.touching(layout.active)[1]])]] = True
    return whole | (layout.soil_node_count < SMALL or whole[: layout.soil_node_count].mean() > 0.6)
