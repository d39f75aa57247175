"""The mesh as plain arrays."""

from dataclasses import dataclass

from fem3d.arrays import Floats, Ints


@dataclass(frozen=True)
class Mesh:
    """A conforming mesh of straight-sided quadratic cells in VTK node order. Every node belongs to a tetrahedron.

    Points are local: survey coordinates are `points + origin`. Levels are not shifted, so `origin[2]` is zero.
    """

    origin: Floats  # (3,)
    points: Floats  # (nodes, 3)
    tets: Ints  # (elements, 10), positive volume; mid-side nodes on edges 01, 12, 02, 03, 13, 23
    layer: Ints  # (elements,) index into `layers`; -1 for a volume above the ground
    layers: tuple[tuple[str, str], ...]  # name and material of each layer
    volumes: dict[str, Ints]  # the elements of each named volume; volumes may overlap
    surfaces: dict[str, Ints]  # (triangles, 6) faces of tetrahedra: each raft, wall, area load and displacement
    lines: dict[str, Ints]  # (segments, 3) edges of tetrahedra, mid-side node last: each beam
    notes: tuple[str, ...] = ()  # what was snapped or merged, in words for the user
