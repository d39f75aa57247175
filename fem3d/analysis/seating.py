"""The displacement with which a structure starts where it is not bonded to the ground."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree

from fem3d.arrays import Bools, Floats
from fem3d.elements.shapes import tet_shape

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout

NEIGHBOURS = 6


def seat(layout: "Layout", shared: Floats, known: Bools) -> None:
    """Fill in `shared`, the displacement of the layout's nodes, for the new parts of structures.

    In the soil they take its displacement, and in the air that of the nearest parts that have one.
    """
    model, before = layout.model, layout.before
    nodes = np.unique(layout.index[np.concatenate([structure.nodes for structure in layout.structures])])
    new = nodes[~known[nodes] & (nodes >= layout.soil_node_count)]
    if not len(new) or not before.displacement.any():
        return
    element, barycentric = model.locator.locate(layout.points[new], before.active)
    shared[new] = np.einsum("na,nai->ni", tet_shape(barycentric), before.displacement[model.tets[element]])
    in_air = new[element < 0]
    seated = np.setdiff1d(nodes, in_air)
    if len(seated) and len(in_air):
        count = np.arange(min(NEIGHBOURS, len(seated))) + 1
        distance, nearest = cKDTree(layout.points[seated]).query(layout.points[in_air], count)
        weights = 1 / (distance**2 + 1e-12)
        shared[in_air] = np.einsum("nk,nki->ni", weights / weights.sum(axis=1, keepdims=True), shared[seated[nearest]])
