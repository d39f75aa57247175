"""What frictional soil sees of the volume strain while its water cannot escape.

A linear pore pressure governs the volume around each corner node, but not at each stress point. Left to the skeleton,
the remainder would raise the effective stress wherever the soil flows, and it would never fail. In real soil the
water carries that part too, until it has had time to cross the element.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from fem3d.analysis.pressures import MASS, Pressures
from fem3d.arrays import Floats, Ints
from fem3d.elements.shapes import GAUSS
from fem3d.solvers.cholesky import Cholesky


class Sealing:
    def __init__(self, pressures: Pressures) -> None:
        self.layout, self.flows = pressures.layout, pressures.flows
        self.frictional = pressures.pore & (self.layout.soil.strength()[1] > 0)
        self.share = self.frictional * float(not self.flows)  # of the remainder that each element's water carries

    def follow(self, crossed: Floats) -> None:
        """`crossed` is the time so far over the time that water takes to cross each element.

        Once most elements have been crossed, those left are large ones far from the load, and are let be.
        """
        recent = self.frictional.any() and np.median(crossed[self.frictional]) < 1
        self.share = np.where(self.frictional & recent, np.maximum(1 - crossed, 0), 0.0)

    @property
    def projects(self) -> bool:
        """Without flow, the part of the volume strain that the pressure governs is zero."""
        return self.flows and bool(self.share.any())

    @cached_property
    def _projection(self) -> tuple[Ints, Cholesky]:
        """For linear fields that jump only at plates and changes of material: their numbering and mass matrix."""
        layout = self.layout
        plates = np.concatenate([np.empty(0, int), *(plate.sides[:, 0] for plate in layout.plates)])
        corners, originals = layout.model.faces.split(plates, 4)
        keys = corners[layout.elements] + len(originals) * layout.soil.material[:, None].astype(np.int64)
        slots = np.unique(keys, return_inverse=True)[1].reshape(-1, 4)
        entries = np.outer(layout.tetrahedra.cells.volume, MASS).ravel()
        mass = sparse.coo_array((entries, (np.repeat(slots, 4), np.tile(slots, 4).ravel()))).tobsr((1, 1))
        factor = Cholesky(mass)
        factor.factorise(mass)
        return slots, factor

    def governed(self, swelling: Floats) -> Floats:
        """That part at the stress points, (elements, 4), from each corner's share of the volume gained."""
        slots, mass = self._projection
        return mass.solve(np.bincount(slots.ravel(), swelling.ravel()).astype(float))[slots] @ GAUSS

    def relieve(self, part: slice, strain: Floats, governed: Floats | None) -> None:
        """Take the water's share out of the strains of these elements."""
        if self.share[part].any():
            rest = strain[..., 0] + strain[..., 1] + strain[..., 2] - (0 if governed is None else governed[part])
            rest *= self.share[part, None] / 3
            for axis in range(3):
                strain[..., axis] -= rest
