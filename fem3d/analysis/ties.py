"""Stiff ties from a member to a plate or another member that it meets without sharing a node."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fem3d.analysis.grips import Hold, interpolation
from fem3d.analysis.members import Member
from fem3d.arrays import Floats, Ints

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout

STIFFER = 3e3  # than a piece of the member as long as it is wide
OWN_ROTATION = 1e-3  # its weight in the fit


class Ties(Hold):
    """Each tied node follows its footprint on the other structure."""

    grounded = False

    def __init__(self, member: Member, layout: "Layout", own: Ints, others: sparse.csr_array, kind: str) -> None:
        """`others` carries the model's unknowns to the translations, then the rotations, that `own` nodes follow."""
        count, section, width = len(member.points), member.section, 2 * member.half_width
        rows = np.concatenate([own, own + count])
        super().__init__(layout, f"{kind} ties/{member.name}", (rows, 2 * count))
        self.relative = on_nodes(layout, member.first + own) - others
        each = STIFFER * section.E / width * np.array([section.area, max(section.I2, section.I3)])
        self.stiffness, self.weight = np.outer(np.repeat(each, len(own)), np.ones(3)), np.ones(len(rows))


def on_plates(layout: "Layout", centres: Floats, footprints: Floats) -> sparse.csr_array:
    """The rigid movement that fits the plates best over footprints, (centres, points, 3), of opposite pairs of points.

    A pair counts only if both its points are on a plate, so the fit stays centred at an edge or on a wall. The plate's
    own rotation supplies what the remaining points cannot.
    """
    model, offsets = layout.model, np.pad(footprints, ((0, 0), (2, 0), (0, 0)))
    places, flips = model.mirrored(centres[:, None] + offsets)
    nodes, shapes = layout.structure_at(places.reshape(-1, 3))
    found = np.repeat((nodes[:, 0] >= 0).reshape(len(centres), -1, 2).all(axis=2), 2, axis=1)
    found[found[:, 2:].any(axis=1), :2] = False
    weights = (found / found.sum(axis=1, keepdims=True))[..., None, None]
    levers = np.cross(np.eye(3), offsets[:, :, None])  # the movement of each point under each unit rotation
    slight = OWN_ROTATION * np.mean(footprints**2)
    fit = np.linalg.inv((weights * levers @ levers.mT).sum(axis=1) + slight * np.eye(3))[:, None] * weights
    turns = flips * flips.prod(axis=-1, keepdims=True)  # a mirror reverses the rotations about axes in its plane

    def of(shift: int, blocks: Floats) -> sparse.csr_array:
        sums = sparse.block_diag(list(blocks.transpose(0, 2, 1, 3).reshape(len(centres), 3, -1)), "csr")
        return sparse.csr_array(sums) @ interpolation(np.maximum(nodes, 0) + shift, shapes, model.node_count)

    rotations = of(0, fit @ levers * flips[:, :, None]) + of(model.to_rotation, slight * fit * turns[:, :, None])
    return sparse.vstack([of(0, weights * np.eye(3) * flips[:, :, None]), rotations], "csr")


def on_nodes(layout: "Layout", nodes: Ints) -> sparse.csr_array:
    """The translations, then the rotations, of structures' nodes."""
    blocks = np.concatenate([nodes, nodes + layout.model.to_rotation])[:, None]
    return interpolation(blocks, np.ones(blocks.shape), layout.model.node_count)
