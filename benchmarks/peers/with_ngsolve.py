"""python with_ngsolve.py MESH E|C

E by conjugate gradients with a two-level preconditioner, C by PARDISO and backward Euler: the fastest ways known to us.
"""

import os
import sys

import ngsolve as ngs
import numpy as np
from footprint import DAYS, LAYERS, POINTS, PRESSURE, STEPS, WATER, Grid, answer, spans
from netgen.meshing import Mesh
from ngsolve.krylovspace import CGSolver

SUPPORTS = {"dirichletx": "x|base", "dirichlety": "y|base", "dirichletz": "base"}


def converted(grid: Grid) -> ngs.Mesh:
    mesh = Mesh(dim=3)
    mesh.AddPoints(grid.points[grid.first_corner :].copy())
    regions = [(3, layer.name, grid.tets[grid.layer == i][:, [1, 0, 2, 3]]) for i, layer in enumerate(LAYERS)]
    faces = {name: grid.faces(name)[0] for name in grid.on}
    faces["surface"] = faces["surface"][~grid.on["loaded"][faces["surface"]].all(axis=1)]
    for dimension, name, cells in regions + [(2, name, cells[:, :3]) for name, cells in faces.items()]:
        corners = np.array(cells - grid.first_corner, np.int32, order="C")
        mesh.AddElements(dim=dimension, index=mesh.AddRegion(name, dim=dimension), data=corners, base=0)
    return ngs.Mesh(mesh)


def elastic_work(mesh: ngs.Mesh, u: ngs.CF, v: ngs.CF) -> ngs.CF:
    shear = mesh.MaterialCF({layer.name: layer.E / (2 * (1 + layer.nu)) for layer in LAYERS})
    ratio = mesh.MaterialCF({layer.name: layer.nu / (1 - 2 * layer.nu) for layer in LAYERS})
    return 2 * shear * (ngs.InnerProduct(ngs.Sym(ngs.Grad(u)), ngs.Sym(ngs.Grad(v))) + ratio * ngs.div(u) * ngs.div(v))


class Cycle(ngs.BaseMatrix):
    """A Gauss-Seidel sweep each way around an exact solve on the vertices."""

    def __init__(self, stiffness: ngs.BaseMatrix, space: ngs.FESpace) -> None:
        super().__init__()
        linear = ngs.BitArray(space.FreeDofs())
        for part in map(space.Range, range(3)):
            linear[part.start + space.mesh.nv : part.stop] = False
        self.stiffness, self.sweeps = stiffness, stiffness.CreateSmoother(space.FreeDofs())
        self.exact, self.left = stiffness.Inverse(linear, inverse="sparsecholesky"), stiffness.CreateColVector()

    def Shape(self) -> tuple[int, int]:
        return self.stiffness.shape

    def CreateVector(self, column: bool) -> ngs.BaseVector:
        return self.stiffness.CreateColVector()

    def Mult(self, right: ngs.BaseVector, out: ngs.BaseVector) -> None:
        out[:] = 0
        self.sweeps.Smooth(out, right)
        self.left.data = right - self.stiffness * out
        out.data += self.exact * self.left
        self.sweeps.SmoothBack(out, right)


def drained(mesh: ngs.Mesh) -> dict[str, float]:
    space = ngs.VectorH1(mesh, order=2, **SUPPORTS)
    u, v = space.TnT()
    stiffness = ngs.BilinearForm(elastic_work(mesh, u, v) * ngs.dx, symmetric=True).Assemble().mat
    load = ngs.LinearForm(-PRESSURE * v[2] * ngs.ds("loaded")).Assemble().vec
    moved = ngs.GridFunction(space)
    moved.vec.data = CGSolver(stiffness, Cycle(stiffness, space), tol=1e-4, maxiter=500) * load
    return {name: -1e3 * moved(mesh(*POINTS[name]))[2] for name in ("centre", "corner")}


def consolidating(mesh: ngs.Mesh) -> dict[str, float]:
    space = ngs.VectorH1(mesh, order=2, **SUPPORTS) * ngs.H1(mesh, order=1, dirichlet="surface|loaded")
    (u, p), (v, q) = space.TnT()
    conductivity = mesh.MaterialCF({layer.name: layer.k / WATER for layer in LAYERS})
    coupled, flow = (
        ngs.BilinearForm(form * ngs.dx, symmetric=True, symmetric_storage=True).Assemble().mat
        for form in (
            elastic_work(mesh, u, v) - p * ngs.div(v) - q * ngs.div(u),
            conductivity * ngs.grad(p) * ngs.grad(q),
        )
    )
    load = ngs.LinearForm(-PRESSURE * v[2] * ngs.ds("loaded")).Assemble().vec
    state, matrix, right, moving = ngs.GridFunction(space), coupled.CreateMatrix(), load.CreateVector(), space.Range(0)
    factors, values = None, {}
    for (start, dt), day in zip(spans(), DAYS, strict=True):
        matrix.AsVector().data = coupled.AsVector() - dt * flow.AsVector()
        if factors is None:
            quickest = {"ordering": "metis", "refinement": 0, "iparm10": 0, "iparm26": 0}
            factors = matrix.Inverse(space.FreeDofs(), inverse="pardiso", flags=quickest)
        else:
            factors.Update()
        for step in range(1, STEPS + 1):
            right.data = coupled * state.vec
            right[moving] = min((start + step * dt) / DAYS[0], 1) * load[moving]
            state.vec.data = factors * right
        values[f"centre {day}"] = -1e3 * state.components[0](mesh(*POINTS["centre"]))[2]
        values[f"pressure {day}"] = state.components[1](mesh(*POINTS["deep"]))
    return values


if __name__ == "__main__":
    ngs.SetNumThreads(int(os.environ["OMP_NUM_THREADS"]))
    with ngs.TaskManager():
        answer({"E": drained, "C": consolidating}[sys.argv[2]](converted(Grid(sys.argv[1]))))
