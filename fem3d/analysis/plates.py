"""Rafts and walls as structures."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem3d.analysis.faces import Faces
from fem3d.analysis.interfaces import Interface
from fem3d.analysis.structure import Springs, Structure
from fem3d.arrays import Bools, Floats, Ints
from fem3d.case import Plate
from fem3d.elements.plate import PlateSection, plate_forces, plate_stiffness
from fem3d.elements.shapes import area_vectors
from fem3d.meshing.mesh import Mesh

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout

TURNED_OVER = [0, 2, 1, 5, 4, 3]


class PlateStructure(Structure):
    def __init__(self, name: str, plate: Plate, mesh: Mesh, faces: Faces, tets: Ints) -> None:
        """`tets` are the elements in the model's numbering, with nodes doubled along interfaces."""
        self.name, self.plate, self.bonded = name, plate, plate.interface is None
        triangles = _oriented(mesh.points, mesh.surfaces[name])
        self.anchors, cells = np.unique(triangles, return_inverse=True)
        self.cells, self.points = cells.reshape(-1, 6), mesh.points[self.anchors]
        self.section = PlateSection(plate.thickness, plate.E, plate.nu)
        self.corners = self.points[self.cells[:, :3]]
        self.area = np.linalg.norm(area_vectors(self.corners), axis=1)
        self.sides = faces.sides(triangles)  # (triangles, 2) faces of the soil; the second may be -1
        self.places = np.stack([faces.places(side, triangles) for side in self.sides.T], axis=1)
        self.soil = tets[self.sides[..., None] // 4, self.places]  # (triangles, 2, 6) the soil's nodes on each side

    def beside(self, active: Bools) -> Bools:
        """(triangles, 2): whether there is active soil on each side."""
        return (self.sides >= 0) & active[self.sides // 4]

    def node_at(self, mesh_nodes: Ints) -> Ints:
        """The model's number for the plate's node at each mesh node, or -1."""
        place = np.minimum(np.searchsorted(self.anchors, mesh_nodes), len(self.anchors) - 1)
        return np.where(self.anchors[place] == mesh_nodes, self.first + place, -1)

    def matrices(self) -> Floats:
        return plate_stiffness(self.corners, self.section)

    def weight(self) -> Floats:
        forces, each = np.zeros((2 * len(self.points), 3)), self.plate.gamma * self.plate.thickness * self.area / 3
        np.subtract.at(forces[:, 2], self.cells[:, 3:], each[:, None])
        return forces

    def touching(self, active: Bools) -> tuple[Ints, Ints]:
        triangle, side = np.nonzero(self.beside(active))
        return self.first + self.cells[triangle].ravel(), self.soil[triangle, side].ravel()

    def springs(self, layout: "Layout") -> list[Springs]:
        return [] if self.bonded or not self.beside(layout.active).any() else [Interface(self, layout)]

    def forces(self, deformation: Floats) -> Floats:
        return plate_forces(self.corners, self.section, deformation[self.cell_blocks].reshape(-1, 36))


def _oriented(points: Floats, triangles: Ints) -> Ints:
    """The triangles with their normals on one side of the plate: upwards, or outwards from a ring of wall."""
    count, start, end = len(triangles), triangles[:, :3].ravel(), triangles[:, [1, 2, 0]].ravel()
    order = np.argsort(triangles[:, 3:].ravel(), kind="stable")
    twins = np.flatnonzero(np.diff(triangles[:, 3:].ravel()[order]) == 0)
    a, b = order[twins], order[twins + 1]
    # Each triangle stands twice, as it is and turned over. Neighbours agree if they run along their edge both ways.
    agree = (start[a] == end[b]).astype(int)
    here, there = np.r_[a // 3, a // 3 + count], np.r_[b // 3 + count * (1 - agree), b // 3 + count * agree]
    links = sparse.coo_array((np.ones(len(here)), (here, there)), shape=(2 * count, 2 * count))
    sheet = connected_components(links, directed=False)[1]
    corners = points[triangles[:, :3]]
    outwards = corners.mean(axis=1) - corners.mean(axis=(0, 1)) + np.array([1e-3, 2e-3, 1.0])
    score = np.einsum("ij,ij->i", area_vectors(corners), outwards)
    keep = np.bincount(sheet, np.r_[score, -score])[sheet[:count]] >= 0
    return np.where(keep[:, None], triangles, triangles[:, TURNED_OVER])
