"""Which faces of a mesh touch, which lie on the box, and how nodes part where faces are cut.

A face is numbered 4 x element + its place in `TET_FACES`.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem3d.arrays import Bools, Floats, Ints
from fem3d.elements.shapes import TET_FACES

BOX_FACES = {"xmin": (0, -1), "xmax": (0, 1), "ymin": (1, -1), "ymax": (1, 1), "zmin": (2, -1)}  # axis, direction


class Faces:
    def __init__(self, points: Floats, tets: Ints) -> None:
        self.tets = tets
        is_corner = np.zeros(len(points), bool)
        is_corner[tets[:, :4]] = True
        self._corner = np.cumsum(is_corner) - 1
        keys = self._keys(tets[:, TET_FACES[:, :3]].reshape(-1, 3))
        self._order = np.argsort(keys)
        self._sorted = keys[self._order]
        twins = np.flatnonzero(self._sorted[1:] == self._sorted[:-1])
        self.opposite = np.full(len(keys), -1)  # the same triangle as a face of the neighbour; -1 on the outside
        self.opposite[self._order[twins]] = self._order[twins + 1]
        self.opposite[self._order[twins + 1]] = self._order[twins]
        outside = np.flatnonzero(self.opposite < 0)
        corners, slack = points[self.nodes(outside, tets)[:, :3]], 1e-7 * np.ptp(points, axis=0).max()
        self.box = {
            name: outside[(way * corners[..., axis] > (way * points[:, axis]).max() - slack).all(axis=1)]
            for name, (axis, way) in BOX_FACES.items()
        }

    def _keys(self, corners: Ints) -> Ints:
        low, middle, high = np.sort(self._corner[corners], axis=1).T
        return (low << 42) | (middle << 21) | high

    @staticmethod
    def nodes(faces: Ints, tets: Ints) -> Ints:
        """The six nodes of faces, with outward normals, in any numbering of the elements' nodes."""
        return tets[faces[:, None] // 4, TET_FACES[faces % 4]]

    def sides(self, triangles: Ints) -> Ints:
        """(n, 2): the one or two faces that each triangle of mesh nodes is; the second may be -1."""
        first = self._order[np.searchsorted(self._sorted, self._keys(triangles[:, :3]))]
        return np.column_stack([first, self.opposite[first]])

    def places(self, faces: Ints, triangles: Ints) -> Ints:
        """Where each node of these triangles stands in the element that the face belongs to."""
        return (self.tets[faces // 4, None, :] == triangles[:, :, None]).argmax(axis=2)

    def facing(self, elements: Bools) -> Bools:
        """For every face, whether one of these elements lies across it."""
        return (self.opposite >= 0) & elements[self.opposite // 4]

    def split(self, cut: Ints, per_element: int) -> tuple[Ints, Ints]:
        """Give the elements on the two sides of the cut faces nodes of their own, unless they meet round an edge.

        Returns the first `per_element` nodes of each element, 4 or 10, and the mesh node that each number stands for.
        """
        nodes, count = self.tets[:, :per_element].copy(), self.tets.max() + 1
        if not len(cut):
            return nodes, np.arange(count)
        on_cut, joined = np.zeros(count, bool), self.opposite >= 0
        on_cut[self.nodes(cut, self.tets)] = True
        joined[cut] = joined[self.opposite[cut][self.opposite[cut] >= 0]] = False
        faces = np.flatnonzero(joined & np.repeat(on_cut[nodes].any(axis=1), 4))
        shared = self.nodes(faces, self.tets)[:, : 3 if per_element == 4 else 6]
        uses = np.flatnonzero(on_cut[nodes])
        here, there = (
            np.searchsorted(uses, (per_element * (side[:, None] // 4) + self.places(side, shared))[on_cut[shared]])
            for side in (faces, self.opposite[faces])
        )
        group = groups(len(uses), here, there)
        origin = nodes.ravel()[uses[np.unique(group, return_index=True)[1]]]
        added = np.ones(len(origin), bool)
        added[np.unique(origin, return_index=True)[1]] = False
        nodes.ravel()[uses] = np.where(added, count + np.cumsum(added) - 1, origin)[group]
        return nodes, np.concatenate([np.arange(count), origin[added]])


def groups(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` things, equal for those linked by pairs."""
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]
