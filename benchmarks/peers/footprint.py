"""The footprint problem as every program in the comparison is given it. Units: kN, m, day.

Variants: E is elastic and drained, P is Mohr-Coulomb and drained, C is elastic consolidation.
"""

import json
from typing import NamedTuple

import meshio
import numpy as np


class Layer(NamedTuple):
    name: str
    thickness: float
    E: float
    nu: float
    c: float
    phi: float
    weight: float  # saturated
    k: float


LAYERS = (Layer("layer1", 14, 32000, 0.3, 11, 22, 18.6, 1e-5), Layer("layer2", 16, 44000, 0.25, 20, 24, 15, 5e-6))
PRESSURE, WATER = 150.0, 10.0
DAYS = (100, 1000, 10000)  # on which C is read; the load grows until the first
POINTS = {"centre": (30, 30, 0), "corner": (20, 20, 0), "deep": (30, 30, -10)}
STEPS = 10  # of load in P, and of time up to each of the days in C


class Grid:
    """A Gmsh file of ten-node tetrahedra, with the points and faces that carry the boundary conditions.

    Mid-side nodes come first and each kind is numbered upwards, an order in which incomplete factorisations work.
    """

    def __init__(self, path: str) -> None:
        source = meshio.read(path, "gmsh")
        tets = source.cells_dict["tetra10"]
        self.layer = (source.cell_data_dict["gmsh:physical"]["tetra10"] == source.field_data["layer2"][0]).astype(int)
        kind = np.full(len(source.points), 2)
        kind[tets[:, 4:]], kind[tets[:, :4]] = 0, 1
        order = np.lexsort([*source.points.T, kind])
        self.tets, self.points = np.argsort(order)[tets], source.points[order[: np.sum(kind < 2)]]
        self.first_corner = int(np.sum(kind == 0))
        off_centre, z = np.abs(self.points[:, :2] - 30).round(6), self.points[:, 2].round(6)
        self.on = {"x": off_centre[:, 0] == 30, "y": off_centre[:, 1] == 30, "base": z == -30, "surface": z == 0}
        self.on["loaded"] = self.on["surface"] & (off_centre.max(axis=1) <= 10)
        outward = [[1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6], [0, 1, 3, 4, 8, 7], [0, 2, 1, 6, 5, 4]]
        self.sides = self.tets[:, outward]

    def faces(self, where: str) -> tuple[np.ndarray, np.ndarray]:
        """The six-node triangles there, and the element of each."""
        element, side = np.nonzero(self.on[where][self.sides].all(axis=2))
        return self.sides[element, side], element

    def held(self) -> list[np.ndarray]:
        """For each direction, which nodes cannot move."""
        return [self.on["x"] | self.on["base"], self.on["y"] | self.on["base"], self.on["base"]]

    def node(self, name: str) -> int:
        """The mesh has a corner node at each of the named points."""
        return int(np.linalg.norm(self.points - POINTS[name], axis=1).argmin())


def spans() -> list[tuple[float, float]]:
    """The start of each span of time in C, and its time step."""
    return [(start, (end - start) / STEPS) for start, end in zip((0, *DAYS), DAYS, strict=False)]


def answer(values: dict[str, float]) -> None:
    """Settlements in mm and pressures in kPa, on a line that the caller finds among the program's own output."""
    print("\nANSWER", json.dumps(values), flush=True)
