"""From places as they were drawn to places in the mesh, which snaps outlines and levels and facets the ground."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import shapely

from fem3d.analysis.plates import PlateStructure
from fem3d.arrays import Bools, Floats, Ints
from fem3d.case import Case
from fem3d.case.bodies import TOUCH, UNEVEN_SLACK
from fem3d.meshing.snapping import LEVEL_TOLERANCE, PLAN_TOLERANCE

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout


def drawn_on(case: Case, name: str, xyz: Floats) -> Bools:
    """Which points, in survey coordinates, touch a raft or a wall as the case draws it."""
    raft, wall = case.rafts.get(name), case.walls.get(name)
    if raft and raft.has_shape and raft.z is not None:
        plan, (bottom, top) = raft.outline(), (raft.z, raft.z)
    elif wall and wall.line and wall.z:
        plan, (bottom, top) = shapely.LineString(wall.line), wall.z
    else:
        return np.zeros(len(xyz), bool)
    touching = (xyz[:, 2] >= bottom - TOUCH) & (xyz[:, 2] <= top + TOUCH)
    touching[touching] = shapely.dwithin(plan, shapely.points(xyz[touching, :2]), TOUCH)
    return touching


def nearest_on(plate: PlateStructure, places: Floats) -> Floats:
    """The nearest points of a level or an upright plate."""
    plans, points = shapely.convex_hull(shapely.multipoints(plate.corners[..., :2])), shapely.points(places[:, :2])
    xy = shapely.get_coordinates(shapely.shortest_line(plans[shapely.STRtree(plans).nearest(points)], points))[::2]
    return np.column_stack([xy, np.clip(places[:, 2], plate.points[:, 2].min(), plate.points[:, 2].max())])


def in_soil(layout: "Layout", places: Floats) -> tuple[Ints, Floats]:
    """As `Locator.locate` in the active soil, but a place that just misses it is taken to the soil beside or below."""
    model = layout.model
    element, barycentric = model.locator.locate(places, layout.active)
    uneven = model.ground is not None and not model.ground.is_level
    drops = np.r_[0, np.geomspace(1e-3, UNEVEN_SLACK if uneven else LEVEL_TOLERANCE, 20) + 1e-3]
    sideways = PLAN_TOLERANCE * np.array(list(product((0, 1, -1), repeat=2)))
    for (x, y), drop in product(sideways, drops):
        if not len(missed := np.flatnonzero(element < 0)):
            break
        element[missed], barycentric[missed] = model.locator.locate(places[missed] + [x, y, -drop], layout.active)
    return element, barycentric
