"""The ground before the first phase: at rest under its own weight for the K0 procedure, or free of stress."""

import numpy as np

from fem3d.analysis.model import Model
from fem3d.analysis.state import State
from fem3d.analysis.water import Water
from fem3d.arrays import Floats, Ints
from fem3d.case import Stage
from fem3d.elements.clipping import positive_part
from fem3d.elements.shapes import GAUSS, at_corners


def virgin_state(model: Model, stage: Stage) -> State:
    count, active = len(model.tets), model.mesh.layer >= 0
    material = model.materials_in(stage)
    water = Water(model, stage, active, material)
    stress = np.zeros((count, 4, 6))
    if stage.phase.type == "k0":
        elements = np.flatnonzero(active)
        vertical = -_vertical_stress(model, stage, water, elements)
        for number in np.unique(material[elements]):
            own = material[elements] == number
            horizontal = model.soils[number].at_rest(vertical[own].ravel()).reshape(-1, 4)
            stress[elements[own], :, :3] = np.stack([horizontal, horizontal, vertical[own]], axis=-1)
    still = np.zeros((len(model.points), 3))
    return State(
        time=0.0,
        active=active,
        material=material,
        displacement=still,
        increment=still,
        stress=stress,
        yielding=np.zeros((count, 4), np.uint8),
        steady=water.steady,
        excess=np.zeros((count, 4)),
        reaction=np.zeros(3),
        applied=np.zeros(3),
        plate_forces={},
        contact={},
        bearing={},
        beam_forces={},
        placed={},
        pushes={},
        internal={},
    )


def _vertical_stress(model: Model, stage: Stage, water: Water, elements: Ints) -> Floats:
    """Effective and positive in compression, at Gauss points.

    Where the water table crosses an element, the kinked profile is replaced by the linear one with the same moments.
    That balances the weight exactly, so the mesh need not follow the water.
    """
    ground = model.ground
    if ground is None:
        return _overburden(model, elements, water.material[elements])

    def at(barycentric: Floats, chosen: Ints) -> Floats:
        places = barycentric @ model.mesh.points[model.mesh.tets[chosen, :4]] + model.mesh.origin
        total = ground.vertical_stress(places.reshape(-1, 3), stage.water_depth).reshape(places.shape[:2])
        return total - np.maximum(barycentric @ water.steady[chosen, :, None], 0)[..., 0]

    stress, head = at(GAUSS, elements), water.head[elements]
    crossed = (head.min(axis=1) < 0) & (head.max(axis=1) > 0)
    if crossed.any():
        moments = np.zeros((crossed.sum(), 4))
        for points, weights in (positive_part(head[crossed]), positive_part(-head[crossed])):
            moments += np.einsum("ng,ngc->nc", weights * at(points, elements[crossed]), points)
        stress[crossed] = 4 * at_corners(moments)
    return stress


def _overburden(model: Model, elements: Ints, material: Ints) -> Floats:
    """For a mesh file without boreholes, which is dry: its materials are taken as level layers under its top."""
    depth = model.bounds[1, 2] - model.mesh.points[model.mesh.tets[elements, :4], 2]
    numbers = np.unique(material)
    top, bottom = np.array([(depth[material == each].min(), depth[material == each].max()) for each in numbers]).T
    levels = np.unique([top, bottom])
    present = (top[:, None] <= levels[:-1]) & (levels[1:] <= bottom[:, None])
    weight = model.property_of(numbers, "gamma_unsat") @ present / np.maximum(present.sum(axis=0), 1)
    return np.interp(depth @ GAUSS, levels, np.append(0, np.cumsum(weight * np.diff(levels))))
