"""The interface between a plate and the soil: it slips by Coulomb's law on effective stress, and it opens."""

from copy import copy
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fem3d.analysis.structure import Springs, unknowns_of
from fem3d.arrays import Floats
from fem3d.elements.plate import plate_axes
from fem3d.elements.shapes import TRIANGLE_POINTS, TRIANGLE_WEIGHTS, at_corners, triangle_shape

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout
    from fem3d.analysis.plates import PlateStructure

# Two shear stiffnesses and the normal one, in units of the soil's shear modulus over the element's size. The give of a
# closed interface is that of a few per cent of one element, and vanishes as the mesh is refined.
STIFFNESS = np.array([25.0, 25.0, 100.0])
TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


class Interface(Springs):
    """Six points for each triangle and each side with soil. The third spring is normal, positive when it opens."""

    def __init__(self, plate: "PlateStructure", layout: "Layout") -> None:
        model, factor = layout.model, plate.plate.interface or 0.0
        self.key, self.touching = f"interface/{plate.name}", plate.beside(layout.active)
        triangle, side = np.nonzero(self.touching)
        element, corners = plate.sides[triangle, side] // 4, plate.places[triangle, side, :3]
        axes = plate_axes(plate.corners[triangle])
        inwards = model.points[model.tets[element, :4]].mean(axis=1) - plate.corners[triangle, 0]
        axes[:, 2] *= np.sign(np.einsum("ij,ij->i", axes[:, 2], inwards))[:, None]

        def on_face(values: Floats) -> Floats:
            """From the Gauss points of the layout's elements to the interface's points."""
            at = at_corners(values[layout.element_index[element]])[np.arange(len(element))[:, None], corners]
            return np.einsum("gc,nc...->ng...", TRIANGLE_POINTS, at)

        area, soil = plate.area[triangle], layout.soil
        self.weight = np.outer(area, TRIANGLE_WEIGHTS).ravel()
        shear = soil.moduli(soil.start)[1][layout.element_index[element]]
        self.stiffness = np.repeat(np.outer(shear / np.sqrt(2 * area), STIFFNESS), 6, axis=0)
        cohesion, tan_phi = soil.strength()
        finite = np.maximum(on_face(np.minimum(cohesion, 1e30)), 0).ravel()
        self.cohesion, self.friction = factor * finite, factor * np.repeat(tan_phi[layout.element_index[element]], 6)

        nodes = np.hstack([plate.soil[triangle, side], plate.first + plate.cells[triangle]])
        shapes = np.hstack([triangle_shape(TRIANGLE_POINTS), -triangle_shape(TRIANGLE_POINTS)])
        values = np.einsum("ga,nij->ngiaj", shapes, axes)
        columns = np.broadcast_to(unknowns_of(nodes)[:, None], (len(nodes), 18, 36)).ravel()
        rows = np.arange(0, len(columns) + 1, 36)
        self.relative = sparse.csr_array((values.ravel(), columns, rows), shape=(18 * len(nodes), 3 * model.node_count))
        self.relative.eliminate_zeros()
        slots = np.repeat(4 * element[:, None] + corners, 6, axis=0).ravel()
        shares = (self.weight[:, None] * np.tile(TRIANGLE_POINTS, (len(nodes), 1))).ravel()
        shape = (4 * len(model.tets), len(self.weight))
        self.opening = sparse.csr_array((shares, (slots, np.arange(len(slots)) // 3)), shape) @ self.relative[2::3]

        fresh = np.einsum("nij,ngjk,nk->ngi", axes, on_face(soil.start.stress)[..., TENSOR], axes[:, 2])
        fresh[..., 2] = np.minimum(fresh[..., 2], 0)
        kept = layout.before.internal[self.key][self.touching] if self.key in layout.before.internal else fresh
        self.start = np.where(np.isnan(kept), fresh, kept).reshape(-1, 3)

    def respond(self, memory: Floats, elastic: Floats) -> tuple[Floats, Floats]:
        trial = memory + elastic
        normal = trial[:, 2]
        # Adhesion fades over a minute gap rather than at once, which keeps the law continuous.
        limit = np.maximum(self.cohesion - normal * np.where(normal < 0, self.friction, 1.0), 0)
        kept = np.minimum(limit / np.maximum(np.hypot(trial[:, 0], trial[:, 1]), 1e-100), 1)
        memory = np.column_stack([kept * trial[:, 0], kept * trial[:, 1], normal])
        return memory, np.column_stack([memory[:, :2], np.minimum(normal, 0)])

    def saved(self, memory: Floats) -> dict[str, np.ndarray]:
        everywhere = np.full((*self.touching.shape, 6, 3), np.nan)
        everywhere[self.touching] = memory.reshape(-1, 6, 3)
        return {self.key: everywhere}

    def weakened(self, factor: float) -> "Interface":
        weaker = copy(self)
        weaker.cohesion, weaker.friction = self.cohesion / factor, self.friction / factor
        return weaker
