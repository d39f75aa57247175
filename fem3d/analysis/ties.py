"""Stiff ties from a member to a plate or another member that it meets without sharing a node."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fem3d.analysis.grips import Hold, interpolation
from fem3d.analysis.members import Member
from fem3d.arrays import Floats, Ints

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout

STIFFER = 50.0  # than a piece of the member as long as it is wide


class Ties(Hold):
    """Each tied node follows the mean translation and rotation of its footprint on the other structure."""

    grounded = False

    def __init__(self, member: Member, layout: "Layout", own: Ints, others: sparse.csr_array, kind: str) -> None:
        """`others` carries the model's unknowns to the translations, then the rotations, that `own` nodes follow."""
        count, section, width = len(member.points), member.section, 2 * member.half_width
        rows = np.concatenate([own, own + count])
        super().__init__(layout, f"{kind} ties/{member.name}", (rows, 2 * count))
        self.relative = on_nodes(layout, member.first + own) - others
        each = STIFFER * section.E / width * np.array([section.area, max(section.I2, section.I3)])
        self.stiffness, self.weight = np.outer(np.repeat(each, len(own)), np.ones(3)), np.ones(len(rows))


def on_plates(layout: "Layout", centres: Floats, footprint: Floats) -> sparse.csr_array:
    """The mean movement of the plates under footprints, whose points must come in opposite pairs.

    A pair counts only if both its points are on a plate, so the mean stays centred at an edge or on a wall.
    """
    model, offsets = layout.model, np.vstack([np.zeros((2, 3)), footprint])
    places, flips = model.mirrored(centres[:, None] + offsets)
    nodes, shapes = layout.structure_at(places.reshape(-1, 3))
    found = np.repeat((nodes[:, 0] >= 0).reshape(len(centres), -1, 2).all(axis=2), 2, axis=1)
    found[found[:, 2:].any(axis=1), :2] = False
    weights = (found / found.sum(axis=1, keepdims=True))[..., None]
    mean = sparse.kron(sparse.eye_array(len(centres)), np.tile(np.eye(3), len(offsets)), "csr")
    turns = flips * flips.prod(axis=-1, keepdims=True)  # a mirror reverses the rotations about axes in its plane
    parts = [
        mean
        @ sparse.diags_array((weights * signs).ravel())
        @ interpolation(np.maximum(nodes, 0) + shift, shapes, model.node_count)
        for signs, shift in ((flips, 0), (turns, model.to_rotation))
    ]
    return sparse.vstack(parts, "csr")


def on_nodes(layout: "Layout", nodes: Ints) -> sparse.csr_array:
    """The translations, then the rotations, of structures' nodes."""
    blocks = np.concatenate([nodes, nodes + layout.model.to_rotation])[:, None]
    return interpolation(blocks, np.ones(blocks.shape), layout.model.node_count)
