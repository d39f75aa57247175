"""Find the plan axes along which nothing varies, so that one element can span them."""

import numpy as np
import shapely

from fem3d.case import Case, LineLoad
from fem3d.meshing.layout import Layout, Terrain


def varying_axes(case: Case, layout: Layout, terrain: Terrain) -> tuple[int, ...]:
    """(0, 1, 2) for a solid, one plan axis and 2 for plane strain, and (2,) for a column."""
    if case.piles or case.beams or any(case.point_loads(name) for name in case.loads):
        return 0, 1, 2
    tests = (_sides_are_mirrors, _shapes_span, _loads_span)
    plain = [
        all(test(case, layout, axis) for test in tests) and _ground_spans(layout, terrain, axis) for axis in (0, 1)
    ]
    return (*(axis for axis in (0, 1) if not plain[axis]), 2)


def _sides_are_mirrors(case: Case, _: Layout, axis: int) -> bool:
    sides = [f"{'xy'[axis]}{end}" for end in ("min", "max")]
    return all(getattr(case.boundaries, side) == "roller" and case.flow[side] == "closed" for side in sides)


def _spans(plan: shapely.Geometry, layout: Layout, axis: int) -> bool:
    """Whether each part is a strip or a line right across the box."""
    return all(
        part.equals(shapely.MultiPoint(np.reshape(part.bounds, (2, 2))).convex_hull if thin else part.envelope)
        and (part.area > 0 or thin)
        and part.bounds[axis] <= layout.low[axis]
        and part.bounds[axis + 2] >= layout.high[axis]
        for part in shapely.get_parts(plan)
        for thin in [part.bounds[1 - axis] == part.bounds[3 - axis]]
    )


def _shapes_span(_: Case, layout: Layout, axis: int) -> bool:
    return all(_spans(each.plan, layout, axis) for each in layout.outlined)


def _loads_span(case: Case, layout: Layout, axis: int) -> bool:
    for load in case.loads.values():
        if isinstance(load, LineLoad):
            line = np.round(np.array(load.line) - layout.origin, 8)
            if load.force[axis] or np.ptp(line[:, 2]) or not _spans(shapely.LineString(line[:, :2]), layout, axis):
                return False
    return not any((each.ux, each.uy)[axis] for each in case.displacements.values())


def _ground_spans(layout: Layout, terrain: Terrain, axis: int) -> bool:
    xy = terrain.samples(layout.plan)
    moved = xy.copy()
    moved[:, axis] = layout.low[axis]
    ground, origin = terrain.ground, layout.origin[:2]
    here, there = (
        np.column_stack([ground.boundaries(p + origin), ground.water_level(p + origin)]) for p in (xy, moved)
    )
    return bool(np.allclose(here, there, rtol=0, atol=1e-6))
