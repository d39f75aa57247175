"""How a beam or a pile grips the soil: through the mean movement of patches of its real surface.

A mesh cannot follow the soil's deformation within about a tenth of an element of a patch. The springs stand for that
part, as a well index does in a reservoir model, so coarse meshes agree with fine ones and no spring is a mere penalty.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fem3d.analysis.members import Member
from fem3d.analysis.structure import Springs, unknowns_of
from fem3d.arrays import Floats, Ints
from fem3d.elements.shapes import at_corners, tet_shape

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout


# The unresolved distance, over the element's edge, beside a shaft and under a base: the values with which the
# stiffness of an elastic pile changes least as the mesh is refined.
UNRESOLVED_SHAFT, UNRESOLVED_BASE = 0.12, 0.3
SIDEWAYS = 0.6  # the soil's compliance across a line over that along it: (3 - 4 nu) / (4 - 4 nu)
BURIED_DISC = 12.5  # the stiffness of a rigid disc deep in the soil over G r: 32 (1 - nu) / (3 - 4 nu)
LEVELS = (np.arange(4) + 0.5) / 4  # along a cell, at which it is sampled


def edge_of(volume: Floats) -> Floats:
    """Of a regular tetrahedron."""
    return np.cbrt(6 * 2**0.5 * volume)


class Grip:
    """Patches of points that move with the sections of a member. Only those that touch active soil are kept."""

    def __init__(self, member: Member, layout: "Layout", cells: Ints, along: Floats, offsets: Floats) -> None:
        """A patch on each of `cells`, with points `along` it from 0 to 1 and `offsets` (patches, points, 3) aside."""
        self.member, self.layout = member, layout
        along = np.broadcast_to(along, offsets.shape[:2])
        start, end = member.ends[cells, None, 0], member.ends[cells, None, 1]
        places, flips = layout.model.mirrored(start + along[..., None] * (end - start) + offsets)
        element, barycentric = layout.model.locator.locate(places.reshape(-1, 3), layout.active)
        found = element.reshape(along.shape) >= 0
        self.kept = kept = found.any(axis=1)
        self.cells, self.along, self.offsets, self.flips = cells[kept], along[kept], offsets[kept], flips[kept]
        self.barycentric = barycentric.reshape(*along.shape, 4)[kept]
        self.element = np.where(found, element.reshape(along.shape), layout.elements[0])[kept]
        self.weights = found[kept] / found[kept].sum(axis=1, keepdims=True)
        self.buried = found[kept].mean(axis=1)

    def __len__(self) -> int:
        return len(self.cells)

    def mean(self, of_points: Floats) -> Floats:
        return (self.weights * of_points).sum(axis=1)

    def sample(self, values: Floats) -> Floats:
        """At the points, from values of the layout's elements or of their Gauss points."""
        own = values[self.layout.element_index[self.element]]
        return own if values.ndim == 1 else (own * self.gauss_weights).sum(axis=-1)

    @cached_property
    def gauss_weights(self) -> Floats:
        return self.barycentric @ at_corners(np.eye(4)[None])[0]

    @cached_property
    def _soil(self) -> tuple[Floats, Floats]:
        """The shear modulus and the element's edge at each point."""
        return self.sample(self.layout.start_moduli[1]), edge_of(self.layout.model.volume[self.element])

    def shaft_stiffness(self, radius: float) -> tuple[Floats, Floats]:
        """Per metre, (patches, 3), of the unresolved soil round a cylinder: against `sliding`, and `turning`."""
        shear, edge = self._soil
        unresolved = UNRESOLVED_SHAFT * self.mean(edge) / radius
        along = 2 * np.pi * self.mean(shear) / np.log1p(unresolved)
        turning = 4 * np.pi * self.mean(shear) * (1 + 1 / unresolved)
        return np.outer(along, [1, 1 / SIDEWAYS, 1 / SIDEWAYS]), np.outer(turning, np.ones(3))

    def base_stiffness(self, radius: float) -> Floats:
        """Of the unresolved soil under a disc."""
        shear, edge = self._soil
        return BURIED_DISC * self.mean(shear) * radius * (1 + radius / (UNRESOLVED_BASE * self.mean(edge)))

    def sliding(self) -> sparse.csr_array:
        """The mean movement of each patch relative to the soil, along the member's axes."""
        return self._means(self.member.axes[self.cells, None])

    def turning(self) -> sparse.csr_array:
        """The root-mean-square slip that each patch's relative rotation about the member's axes causes."""
        return self._means(self._levers / np.maximum(self.lever_arms, 1e-9)[:, None, :, None])

    @cached_property
    def _levers(self) -> Floats:
        return np.cross(self.member.axes[self.cells, None], self.offsets[:, :, None])

    @cached_property
    def lever_arms(self) -> Floats:
        return np.sqrt(np.einsum("np,npij->ni", self.weights, self._levers**2))

    def _means(self, directions: Floats) -> sparse.csr_array:
        """Rows of the weighted slip along `directions`, (patches, points, 3 springs, 3)."""
        member, model = self.member, self.layout.model
        weighted = self.weights[..., None, None] * directions
        rows = np.arange(3 * len(self)).reshape(-1, 1, 3, 1)
        slots = unknowns_of(np.arange(self.weights.size).reshape(len(self), -1, 1, 1))
        on_soil = _matrix(weighted * self.flips[:, :, None], rows, slots, (rows.size, 3 * self.weights.size))
        shares = np.stack([1 - self.along, self.along], axis=-1)
        bowing = np.einsum("np,npij->nij", shares.prod(axis=-1) / 2, weighted)  # the cubic part of the deflection
        bowing = np.cross(np.diff(member.ends[self.cells], axis=1), bowing)
        moved = np.einsum("npe,npij->niej", shares, weighted)
        turned = np.einsum("npe,npij->niej", shares, np.cross(self.offsets[:, :, None], weighted))
        turned += np.stack([bowing, -bowing], axis=2)
        unknowns = unknowns_of(model.blocks(member)[member.cell_blocks[self.cells]])[:, None]
        values = np.concatenate([moved, turned], axis=2).reshape(-1, 3, 12)
        matrix = _matrix(values, rows[:, 0], unknowns, (rows.size, 3 * model.node_count)) - on_soil @ self._shapes
        matrix.data[np.abs(matrix.data) < 1e-13] = 0
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _shapes(self) -> sparse.csr_array:
        model = self.layout.model
        return interpolation(model.tets[self.element.ravel()], tet_shape(self.barycentric), model.node_count)


def _matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    values, rows, columns = np.broadcast_arrays(values, rows, columns)
    used = values != 0
    return sparse.csr_array((values[used], (rows[used], columns[used])), shape=shape)


def interpolation(nodes: Ints, weights: Floats, node_count: int) -> sparse.csr_array:
    """Carries the model's unknowns to the three components at each place, given its nodes and their weights."""
    rows, columns = np.arange(3 * len(nodes)).reshape(-1, 1, 3), unknowns_of(nodes[..., None])
    return _matrix(weights.reshape(*nodes.shape, 1), rows, columns, (rows.size, 3 * node_count))


class Hold(Springs):
    """Elastic springs between a member and what holds it. The traction is what the member exerts."""

    def __init__(self, layout: "Layout", key: str, slots: tuple[Ints, int]) -> None:
        """`slots` says which of all the springs that there could ever be are present."""
        self.key, (self.present, self.possible) = key, slots
        self.start = layout.before.internal.get(key, np.zeros((self.possible, 3)))[self.present]

    def respond(self, memory: Floats, elastic: Floats) -> tuple[Floats, Floats]:
        traction = memory + elastic
        return traction, traction

    def saved(self, memory: Floats) -> dict[str, np.ndarray]:
        everywhere = np.zeros((self.possible, 3))
        everywhere[self.present] = memory
        return {self.key: everywhere}


class Shaft(Hold):
    """The springs along a member, in kN/m: against its sliding, or its turning."""

    def __init__(self, grip: Grip, radius: float, turning: bool) -> None:
        self.grip, self.turning, member = grip, turning, grip.member
        key = f"{'turning' if turning else 'sliding'}/{member.name}"
        super().__init__(grip.layout, key, (grip.cells, len(member.cells)))
        self.relative = grip.turning() if turning else grip.sliding()
        self.stiffness = grip.shaft_stiffness(radius)[turning]
        self.weight = grip.buried * (member.lengths * member.share)[grip.cells]

    def add_to(self, along: Floats, memory: Floats) -> None:
        """Add the soil's part to the force and couple per metre on the member's cells."""
        grip = self.grip
        local = memory * grip.buried[:, None] * (grip.lever_arms if self.turning else 1)
        along[int(self.turning), grip.cells] -= np.einsum("ni,nij->nj", local, grip.member.axes[grip.cells])
