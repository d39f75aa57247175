"""What beams and piles share: chains of two-node Timoshenko elements, with a node wherever something meets them."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from fem3d.analysis.structure import Structure
from fem3d.arrays import Bools, Floats, Ints
from fem3d.case import AreaLoad, Case, Displacement, LineLoad
from fem3d.elements.beam import BeamSection, beam_axes, beam_forces, beam_load, beam_stiffness

REACH = 0.025  # m: nearer than this is on a member, since the mesher may move a level by 20 mm
JOINT = 0.01  # m: nodes of two members this near are one
COUPLE_SIGN = np.outer([1, -1], [1, -1, 1])  # of a couple along a cell in T, M2 and M3 at its two ends


class Member(Structure):
    """It never shares a node with the soil, since a line load on a solid sinks without limit as the mesh is refined."""

    bonded = False
    section: BeamSection
    gamma: float
    half_width: float  # a load or a prescribed displacement within this of a node acts at that node
    share: Floats  # (cells,) the part of the section that is inside the model

    @cached_property
    def ends(self) -> Floats:
        return self.points[self.cells]

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @cached_property
    def axes(self) -> Floats:
        return beam_axes(self.ends)

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.points)

    def matrices(self) -> Floats:
        return beam_stiffness(self.ends, self.section) * self.share[:, None, None]

    def weight(self) -> Floats:
        return self.nodal(np.outer(self.share, [0, 0, -self.gamma * self.section.area]))

    def nodal(self, per_metre: Floats) -> Floats:
        """(2 x nodes, 3): forces, then moments, that stand for a uniform load on each cell."""
        forces = np.zeros((2 * len(self.points), 3))
        np.add.at(forces, self.cell_blocks, beam_load(self.ends, per_metre).reshape(-1, 4, 3))
        return forces

    def touching(self, active: Bools) -> tuple[Ints, Ints]:
        return np.empty(0, int), np.empty(0, int)

    def forces(self, deformation: Floats, along: Floats | None = None) -> Floats:
        """Of the whole section. `along`, (2, cells, 3), is the force and the couple per metre on the whole section."""
        force, couple = np.zeros((2, len(self.cells), 3)) if along is None else along
        forces = beam_forces(self.ends, self.section, deformation[self.cell_blocks].reshape(-1, 12), force)
        forces[..., 3:] += COUPLE_SIGN * np.einsum("n,nij,nj->ni", self.lengths / 2, self.axes, couple)[:, None]
        return forces

    def along(self, nodes: Ints) -> Bools:
        """Which of these nodes have a neighbour among them."""
        return np.isin(nodes, self.cells[np.isin(self.cells, nodes).all(axis=1)])

    def meeting(self, other: "Member") -> tuple[Ints, Ints]:
        """The nodes of each that are at one place."""
        distance, nearest = other.tree.query(self.points)
        own = np.flatnonzero(distance < JOINT)
        own = own[self.tree.query(other.points[nearest[own]])[1] == own]
        return own, nearest[own]


def marks(case: Case, origin: Floats) -> Floats:
    """Places at which a member needs a node if it passes through them."""
    places: list = [*case.probes.values(), *(point.at for name in case.loads for point in case.point_loads(name))]
    places += [vertex for load in case.loads.values() if isinstance(load, LineLoad) for vertex in load.line]
    places += [vertex for beam in case.beams.values() for vertex in beam.line]
    places += [(*at, z) for name, piles in case.piles.items() for at in case.pile_positions(name) for z in piles.z]
    for shape in (*case.displacements.values(), *case.loads.values()):
        if isinstance(shape, AreaLoad | Displacement) and shape.has_shape and shape.z is not None:
            places.append((*shape.outline().centroid.coords[0], shape.z))
    return np.array(places).reshape(-1, 3) - origin


def stations(start: Floats, end: Floats, places: Floats, reach: float = REACH) -> Floats:
    """For the places on the straight line through two points, their distance from the first; NaN for the others."""
    direction = (end - start) / np.linalg.norm(end - start)
    distance = (places - start) @ direction
    return np.where(np.linalg.norm(places - start - distance[..., None] * direction, axis=-1) < reach, distance, np.nan)


def with_breaks(fixed: Floats, wanted: Floats, gap: float = JOINT / 2) -> Floats:
    """Sorted distances: the fixed ones, and those of the wanted that lie between them and crowd no other."""
    kept = np.unique(fixed)
    for distance in np.unique(wanted[(wanted > kept[0]) & (wanted < kept[-1])]):
        if np.abs(kept - distance).min() > gap:
            kept = np.sort(np.append(kept, distance))
    return kept


def divided(breaks: Floats, counts: Ints) -> Floats:
    """Distances that cut each span between two breaks into its count of equal parts."""
    spans = zip(pairwise(breaks), counts, strict=True)
    return np.concatenate([*(np.linspace(a, b, count, endpoint=False) for (a, b), count in spans), breaks[-1:]])
