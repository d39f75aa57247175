"""Sizes for a new mesh, element by element, from an old one."""

import numpy as np

from fem3d.arrays import Floats
from fem3d.meshing.mesh import Mesh
from fem3d.meshing.simplices import parts
from fem3d.meshing.sizefield import Spots

EDGE_PER_SIZE = {1: 1.0, 2: 0.85, 3: 1.08}  # by varying axes: such that ratios of one give about the same mesh again


def refinement(mesh: Mesh, ratios: Floats) -> Spots:
    """For `build_mesh`: make each element's neighbourhood `ratios` times its present size, or the case's if less."""
    corners = mesh.points[mesh.tets[:, :4]]
    varying = ~np.isclose(np.ptp(corners, axis=1), np.ptp(mesh.points, axis=0)).all(axis=0)
    varying[2] = True
    edges = parts(mesh.tets[:, :4], 2)
    lengths = np.linalg.norm((mesh.points[edges[..., 0]] - mesh.points[edges[..., 1]])[..., varying], axis=2)
    edge = lengths.sum(axis=1) / np.count_nonzero(lengths, axis=1)
    return Spots(corners.mean(axis=1), ratios * edge / EDGE_PER_SIZE[int(varying.sum())], edge * (1 - ratios) / 2)
