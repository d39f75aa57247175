"""Extra surfaces inside the layers that consolidate.

Pore pressure is linear in an element and zero on a draining face, so a bed of clay that is one element thick would
drain at once. Flat sublayers resolve it for far fewer nodes than small elements would.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from fem3d.case import Case, Material
from fem3d.meshing.layout import Layout, Terrain
from fem3d.meshing.sizefield import SizeField

CONTRAST = 10  # a neighbour this many times more permeable acts as a drain
# As shares of the drainage path, by varying axes: the first sublayer, the growth with distance, and the thickest.
SPACING = {1: (0.01, 0.2, 0.05), 2: (0.03, 0.4, 0.15), 3: (0.08, 0.6, 0.3)}


@dataclass(frozen=True)
class Sheet:
    """A surface at a share of a layer's thickness from its top. A vertex within the `slack` share will do for it."""

    share: float
    slack: float


def consolidates(material: Material) -> bool:
    flows = material.k is not None or material.cv is not None
    return material.drainage != "non_porous" and flows


def sheets(case: Case, layout: Layout, terrain: Terrain, field: SizeField, factor: float) -> list[list[Sheet]]:
    """For each layer, top down, the sheets that the size field leaves needed."""
    materials = [case.materials[material] for _, material in terrain.ground.layers]
    if all(phase.type != "consolidation" for phase in case.phases):
        return [[] for _ in materials]
    loaded = [each.plan for each in layout.outlined]
    if not loaded or any(phase.water_depth is not None for phase in case.phases):
        loaded = [layout.plan]
    xy = shapely.get_coordinates([each.representative_point() for each in loaded])
    levels = terrain.ground.boundaries(terrain.samples(layout.plan) + layout.origin[:2])
    thickness = -np.diff(levels).min(axis=0)
    found: list[list[Sheet]] = []
    for layer in range(len(materials)):
        reach = [_to_drain(case, materials, thickness.tolist(), layer, step) for step in (-1, 1)]
        shares = _shares(float(thickness[layer]), reach, len(field.axes), factor, case.mesh.size or 0.0)
        top, bottom = terrain.level(layer, xy), terrain.level(layer + 1, xy)
        found.append([])
        for above, share, below in zip(shares, shares[1:], shares[2:], strict=False):
            gap = min(share - above, below - share)
            size = field(np.column_stack([xy, top + share * (bottom - top)])).max()
            if consolidates(materials[layer]) and 1.5 * size > (below - above) * thickness[layer]:
                found[-1].append(Sheet(share, 0.45 * gap))
    return found


def _is_drain(neighbour: Material, material: Material) -> bool:
    if not consolidates(neighbour):
        return True
    if neighbour.k and material.k:
        return neighbour.k[2] > CONTRAST * material.k[2]
    if neighbour.cv and material.cv:
        return neighbour.cv > CONTRAST * material.cv
    return True  # a permeability cannot be set against a cv here, so assume the worst


def _to_drain(
    case: Case, materials: list[Material], thickness: list[float], layer: int, step: int
) -> tuple[float, bool]:
    """The soil between a layer and the next drain or seal, up (step -1) or down (1), and whether it is a drain."""
    distance = 0.0
    for other in range(layer + step, -1 if step < 0 else len(materials), step):
        if materials[other].drainage == "non_porous":
            return distance, False
        if _is_drain(materials[other], materials[layer]):
            return distance, True
        distance += thickness[other]
    return distance, case.flow["zmax" if step < 0 else "zmin"] == "open"


def _shares(thickness: float, reach: list[tuple[float, bool]], axes: int, factor: float, size: float) -> list[float]:
    """From 0 to 1, closest together towards the drains."""
    (above, top_drains), (below, base_drains) = reach
    if not thickness or not (top_drains or base_drains):
        return [0.0, 1.0]
    path = (above + thickness + below) / (top_drains + base_drains)
    depth = np.linspace(0, thickness, 2001)
    distance = np.minimum(above + depth if top_drains else np.inf, below + thickness - depth if base_drains else np.inf)
    first, growth, thickest = SPACING[axes]
    spacing = np.minimum(
        factor * first * path + math.sqrt(factor) * growth * distance, math.sqrt(factor) * thickest * path
    )
    count = np.r_[0, np.cumsum(np.diff(depth) / np.maximum(spacing[1:] + spacing[:-1], 2 * min(size, path / 3)) * 2)]
    steps = np.linspace(0, count[-1], max(round(count[-1]), 1) + 1)
    return np.interp(steps, count, depth / thickness).tolist()
