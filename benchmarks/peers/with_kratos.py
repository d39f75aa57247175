"""python with_kratos.py MESH P|C

P by L-BFGS on one factorisation to a 1 % residual, C by ILU and GMRES with backward Euler: the fastest that its wheels
offer. The soil has its buoyant weight and the water none, so the pressure is the excess one.
"""

import json
import sys
from importlib import import_module
from typing import Any

import KratosMultiphysics as kratos
import numpy as np
from footprint import DAYS, LAYERS, PRESSURE, STEPS, WATER, Grid, Layer, answer, spans

*_, geo = (
    import_module(f"KratosMultiphysics.{name}Application")
    for name in ("LinearSolvers", "StructuralMechanics", "GeoMechanics")
)
named = kratos.KratosGlobals.GetVariable
NODAL = (
    *("DISPLACEMENT", "TOTAL_DISPLACEMENT", "VELOCITY", "ACCELERATION", "VOLUME_ACCELERATION", "REACTION"),
    *("SURFACE_LOAD", "WATER_PRESSURE", "DT_WATER_PRESSURE", "REACTION_WATER_PRESSURE", "HYDRAULIC_DISCHARGE"),
)


def settings(**values: Any) -> Any:
    return kratos.Parameters(json.dumps(values))


def material(layer: Layer, plastic: bool) -> dict[str, Any]:
    """With unit gravity and viscosity, half the volume as grains, and nothing compressible but the skeleton."""
    values: dict[str, Any] = {"YOUNG_MODULUS": float(layer.E), "POISSON_RATIO": layer.nu}
    values |= {"DENSITY_SOLID": 2 * (layer.weight - WATER), "DENSITY_WATER": 0.0, "POROSITY": 0.5}
    values |= {"BULK_MODULUS_SOLID": 1e20, "BULK_MODULUS_FLUID": 1e20, "BIOT_COEFFICIENT": 1.0}
    values |= {"RETENTION_LAW": "SaturatedLaw", "SATURATED_SATURATION": 1.0, "DYNAMIC_VISCOSITY": 1.0}
    values |= {f"PERMEABILITY_{a}{b}": (a == b) * layer.k / WATER for a, b in ("XX", "YY", "ZZ", "XY", "YZ", "ZX")}
    if not plastic:
        return values | {"GEO_DRAINAGE_TYPE": "FULLY_COUPLED"}
    values |= {"GEO_COHESION": float(layer.c), "GEO_FRICTION_ANGLE": float(layer.phi), "GEO_DILATANCY_ANGLE": 0.0}
    values |= {"GEO_ENABLE_TENSION_CUT_OFF": True, "GEO_TENSILE_STRENGTH": 0.0}
    return values | {"GEO_DRAINAGE_TYPE": "CONSTANT_PW_FIELD"}


class Analysis:
    def __init__(self, grid: Grid, plastic: bool) -> None:
        self.grid, self.model = grid, kratos.Model()
        self.part = part = self.model.CreateModelPart("ground", 2)
        part.ProcessInfo[kratos.DOMAIN_SIZE] = 3
        for name in NODAL:
            part.AddNodalSolutionStepVariable(named(name))
        self.nodes = [part.CreateNewNode(number, *at) for number, at in enumerate(grid.points.tolist(), start=1)]
        soils = [part.CreateNewProperties(number) for number in (1, 2)]
        law = kratos.KratosGlobals.GetConstitutiveLaw("GeoMohrCoulombLaw3D" if plastic else "LinearElastic3DLaw")
        for soil, layer in zip(soils, LAYERS, strict=True):
            soil.SetValue(kratos.CONSTITUTIVE_LAW, law.Clone())
            for name, value in material(layer, plastic).items():
                soil.SetValue(named(name), value)
        for number, (nodes, layer) in enumerate(zip(grid.tets + 1, grid.layer, strict=True), start=1):
            part.CreateNewElement("SmallStrainUPwDiffOrderElement3D10N", number, nodes.tolist(), soils[layer])
        for number, nodes in enumerate(grid.faces("loaded")[0] + 1, start=1):
            part.CreateNewCondition("SurfaceLoadDiffOrderCondition3D6N", number, nodes.tolist(), soils[0])
        for axis, held in zip("XYZ", grid.held(), strict=True):
            self._hold(f"DISPLACEMENT_{axis}", f"REACTION_{axis}", held)
        self._hold("WATER_PRESSURE", "REACTION_WATER_PRESSURE", grid.on["surface"] | plastic)

    def _hold(self, unknown: str, reaction: str, where: np.ndarray) -> None:
        kratos.VariableUtils().AddDof(named(unknown), named(reaction), self.part)
        for index in np.flatnonzero(where):
            self.nodes[index].Fix(named(unknown))

    def start(self, strategy: Any) -> None:
        self.strategy = strategy
        strategy.SetEchoLevel(0)
        strategy.SetRebuildLevel(0)
        strategy.Initialize()

    def advance(self, time: float, share: float) -> None:
        self.part.CloneTimeStep(time)
        self.part.ProcessInfo[kratos.STEP] += 1
        for index in np.flatnonzero(self.grid.on["loaded"]):
            self.nodes[index].SetSolutionStepValue(named("SURFACE_LOAD"), [0.0, 0.0, -share * PRESSURE])
        self.strategy.Predict()
        self.strategy.InitializeSolutionStep()
        if not self.strategy.SolveSolutionStep():
            raise SystemExit(f"Kratos did not converge at {time}")
        self.strategy.FinalizeSolutionStep()
        self.strategy.SetStiffnessMatrixIsBuilt(True)

    def read(self, name: str, point: str) -> float:
        return self.nodes[self.grid.node(point)].GetSolutionStepValue(named(name))


def at_rest(analysis: Analysis) -> None:
    """Gravity, and the K0 stresses that balance it."""
    part, (upper, lower) = analysis.part, LAYERS
    kratos.VariableUtils().SetVariable(kratos.VOLUME_ACCELERATION, kratos.Array3([0.0, 0.0, -1.0]), part.Nodes)
    depths = [0, upper.thickness, upper.thickness + lower.thickness]
    weights = np.cumsum([0, *((layer.weight - WATER) * layer.thickness for layer in LAYERS)])
    for element, layer in zip(part.Elements, analysis.grid.layer, strict=True):
        vertical = -np.interp([-point[2] for point in element.GetIntegrationPoints()], depths, weights)
        ratio = 1 - np.sin(np.radians(LAYERS[layer].phi))
        stresses = [kratos.Vector(row) for row in np.outer(vertical, [ratio, ratio, 1, 0, 0, 0]).tolist()]
        element.Initialize(part.ProcessInfo)
        element.SetValuesOnIntegrationPoints(kratos.CAUCHY_STRESS_VECTOR, stresses, 6, part.ProcessInfo)


def yielding(grid: Grid) -> dict[str, float]:
    analysis = Analysis(grid, plastic=True)
    at_rest(analysis)
    faces = grid.faces("loaded")[0]
    areas = np.abs(np.linalg.det(np.diff(grid.points[faces[:, :3], :2], axis=1))) / 2
    load = np.linalg.norm(np.bincount(faces[:, 3:].ravel(), np.repeat(PRESSURE * areas / 3, 3)))
    criterion = kratos.ResidualCriteria(0.0, 0.01 * load / np.sum(~np.array(grid.held())))  # it divides by the count
    criterion.SetEchoLevel(0)
    direct = kratos.LinearSolverFactory().Create(settings(solver_type="sparse_lu"))
    builder = kratos.ResidualBasedEliminationBuilderAndSolver(direct)
    method = settings(quasi_newton_type="lbfgs", quasi_newton_max_rank=30, quasi_newton_restart_interval=10000)
    parts = analysis.part, geo.GeoStaticScheme(), criterion, builder, method
    analysis.start(geo.GeoMechanicsQuasiNewtonStrategy(*parts, 100, False, False, False))
    for step in range(1, STEPS + 1):
        analysis.advance(step / STEPS, step / STEPS)
    return {point: -1e3 * analysis.read("DISPLACEMENT_Z", point) for point in ("centre", "corner")}


def consolidating(grid: Grid) -> dict[str, float]:
    analysis, values = Analysis(grid, plastic=False), {}
    method = {"krylov_type": "gmres", "smoother_type": "ilu0", "max_levels": 1, "block_size": 1, "verbosity": 0}
    solver = settings(solver_type="amgcl", tolerance=1e-6, max_iteration=2000, **method)
    builder = kratos.ResidualBasedBlockBuilderAndSolver(kratos.LinearSolverFactory().Create(solver))
    parts = analysis.part, geo.BackwardEulerQuasistaticUPwScheme(), builder
    analysis.start(kratos.ResidualBasedLinearStrategy(*parts, False, False, False, False))
    for (start, dt), day in zip(spans(), DAYS, strict=True):
        analysis.strategy.SetStiffnessMatrixIsBuilt(False)
        for time in start + dt * np.arange(1, STEPS + 1):
            analysis.advance(time, min(time / DAYS[0], 1))
        values[f"centre {day}"] = -1e3 * analysis.read("DISPLACEMENT_Z", "centre")
        values[f"pressure {day}"] = -analysis.read("WATER_PRESSURE", "deep")
    return values


if __name__ == "__main__":
    kratos.Logger.GetDefaultOutput().SetSeverity(kratos.Logger.Severity.WARNING)
    answer({"P": yielding, "C": consolidating}[sys.argv[2]](Grid(sys.argv[1])))
