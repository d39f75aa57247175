"""What the analysis asks of a structure, and of the springs that join one to the soil."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fem3d.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout


def unknowns_of(nodes: Ints) -> Ints:
    """The three unknowns of each node; the last axis grows threefold."""
    return (3 * nodes[..., None] + np.arange(3)).reshape(*nodes.shape[:-1], 3 * nodes.shape[-1])


class Springs(ABC):
    """Points with three springs each. Their memory is the traction that they would carry without yielding further."""

    relative: sparse.csr_array  # (3 x points, the model's unknowns): relative movement along the springs
    weight: Floats  # (points,) the area or length that each stands for
    stiffness: Floats  # (points, 3) per unit of weight
    start: Floats  # (points, 3) the memory at the start of the phase
    opening: sparse.csr_array | None = None  # (4 x elements, the model's unknowns): each corner's share of a gap
    grounded = True  # they stand for the soil, and not for a joint between structures

    @abstractmethod
    def respond(self, memory: Floats, elastic: Floats) -> tuple[Floats, Floats]:
        """The new memory and the traction, given the traction that the movement would add to elastic springs."""

    @abstractmethod
    def saved(self, memory: Floats) -> dict[str, np.ndarray]:
        """Entries for `State.internal`, from which the next phase's springs start."""

    def feel(self, stress: Floats) -> None:  # noqa: B027
        """Take note of the stress, (the layout's elements, 4, 6), at which the next response is wanted."""

    def strengthless(self) -> Bools:
        """(points, 3): the springs that can never carry anything, like those along a smooth raft."""
        return self.respond(np.zeros_like(self.start), np.full_like(self.start, -1.0))[1] == 0

    def softest(self) -> float:
        """The least share of their stiffness that the preconditioner keeps when they yield."""
        return 0.0

    def weakened(self, factor: float) -> "Springs":
        """The springs of a safety phase."""
        return self


class Structure(ABC):
    """A linear-elastic structure with nodes of its own, each with a translation and a rotation."""

    name: str
    points: Floats  # (nodes, 3)
    anchors: Ints  # (nodes,) the mesh node at the same place, or -1
    cells: Ints  # (cells, nodes per cell), counted within the structure
    first: int  # the model's number for its first node
    bonded = True  # it moves with the soil that it touches

    @property
    def nodes(self) -> Ints:
        return self.first + np.arange(len(self.points))

    @abstractmethod
    def matrices(self) -> Floats:
        """The stiffness of each cell: the translations of its nodes, then their rotations."""

    @abstractmethod
    def weight(self) -> Floats:
        """(2 x nodes, 3): forces, then moments."""

    @abstractmethod
    def touching(self, active: Bools) -> tuple[Ints, Ints]:
        """Pairs of the model's nodes: its own, and that of active soil at the same place."""

    @abstractmethod
    def forces(self, deformation: Floats) -> Floats:
        """The forces within each cell, from the nodes' movement since activation, (2 x nodes, 3)."""

    def springs(self, layout: "Layout") -> list[Springs]:
        return []

    @property
    def cell_blocks(self) -> Ints:
        """Rows of an array (2 x nodes, 3) that belong to each cell."""
        return np.hstack([self.cells, self.cells + len(self.points)])

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        """For all its translations, then all its rotations."""
        matrices, unknowns = self.matrices(), unknowns_of(self.cell_blocks).astype(np.int32)
        used = matrices != 0
        rows = np.broadcast_to(unknowns[:, :, None], used.shape)[used]
        columns = np.broadcast_to(unknowns[:, None, :], used.shape)[used]
        return sparse.csr_array((matrices[used], (rows, columns)), shape=(6 * len(self.points),) * 2)
