"""The ground on one vertical at one stage of construction."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fem3d.arrays import Floats
from fem3d.case import Case, Stage
from fem3d.ground import Ground

TOLERANCE = 1e-3  # m: levels and edges this close are the same


@dataclass(frozen=True)
class Slice:
    """Between two levels: soil of a `material`, or a void (None) that holds water unless it is `dry`."""

    top: float
    bottom: float
    material: str | None
    dry: bool


@dataclass(frozen=True)
class Column:
    """Slices from the top down. Their levels are the same at every stage."""

    case: Case
    slices: tuple[Slice, ...]
    water_level: float

    @property
    def surface(self) -> float:
        """The level of the top of the soil."""
        return next((each.top for each in self.slices if each.material), self.slices[-1].bottom)

    def total_stress(self, levels: ArrayLike) -> Floats:
        """The weight of the soil and water above these levels."""
        z, water = np.asarray(levels, dtype=float), self.case.site.water_unit_weight
        stress = np.full(z.shape, 0.0 if self.slices[0].dry else water * max(self.water_level - self.slices[0].top, 0))
        for each in self.slices:
            above, below = 0.0, 0.0 if each.dry else water
            if each.material:
                soil = self.case.materials[each.material]
                above, below = soil.gamma_unsat, soil.gamma_unsat if soil.drainage == "non_porous" else soil.gamma_sat
            lowest = np.clip(z, each.bottom, each.top)
            table = np.clip(self.water_level, lowest, each.top)
            stress += above * (each.top - table) + below * (table - lowest)
        return stress

    def effective_stress(self, levels: ArrayLike) -> Floats:
        """Total stress less the hydrostatic pore pressure."""
        head = np.maximum(self.water_level - np.asarray(levels, dtype=float), 0)
        return self.total_stress(levels) - self.case.site.water_unit_weight * head


def column_at(case: Case, ground: Ground, at: tuple[float, float], stage: Stage) -> Column:
    """The column at a point in plan, with the volumes that the phases up to `stage` have dug, placed or dried."""
    xy = np.array([at])
    bounds = ground.boundaries(xy)[0]
    extents = {name: (bounds[index + 1], bounds[index]) for index, (name, _) in enumerate(ground.layers)}
    natural = dict(ground.layers)
    for name, volume in case.volumes.items():
        if volume.z and volume.has_shape and shapely.intersects_xy(volume.outline(), *at):
            extents[name] = volume.z
    levels = sorted({max(float(level), float(bounds[-1])) for extent in extents.values() for level in extent})
    slices = []
    for top, bottom in pairwise(reversed(levels)):
        if top - bottom < 1e-9:
            continue
        names = [name for name, (low, high) in extents.items() if low < (top + bottom) / 2 < high]
        layers = [natural[name] for name in names if name in natural]
        fills = [fill for name in names if name in case.volumes and (fill := case.volumes[name].material)]
        present = [bool(layers), *(on for name, on in stage.switched if name in names)][-1]
        materials = [None, *(layers or fills), *(material for name, material in stage.assigned if name in names)]
        slices.append(Slice(top, bottom, materials[-1] if present else None, bool(stage.dry.intersection(names))))
    return Column(case, tuple(slices), float(ground.water_level(xy, stage.water_depth)[0]))
