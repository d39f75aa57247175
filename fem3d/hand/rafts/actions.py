"""Every vertical load and structural weight that acts at a stage, as a force spread evenly over a shape."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from fem3d.case import AreaLoad, Case, LineLoad, Stage


@dataclass(frozen=True)
class Action:
    """A downward `force`, kN, on a point, line or polygon at `level` (None: the ground surface)."""

    name: str
    shape: shapely.Geometry
    level: float | None
    force: float
    kind: str = "loads"


def _along(name: str, line: tuple[tuple[float, float, float], ...], per_metre: float, kind: str) -> Iterator[Action]:
    for start, end in pairwise(line):
        plan = shapely.Point(start[:2]) if start[:2] == end[:2] else shapely.LineString([start[:2], end[:2]])
        yield Action(
            name, plan, min(start[2], end[2]), per_metre * float(np.linalg.norm(np.subtract(end, start))), kind
        )


def _loads(case: Case, stage: Stage) -> Iterator[Action]:
    for name, load in case.loads.items():
        if name not in stage.active:
            continue
        factor = stage.factors.get(name, 1.0)
        if isinstance(load, AreaLoad) and load.has_shape:
            yield Action(name, load.outline(), load.z, factor * load.pressure * load.outline().area)
        elif isinstance(load, LineLoad):
            yield from _along(name, load.line, -factor * load.force[2], "loads")
        for point in case.point_loads(name):
            shape = point.outline() if point.size else shapely.Point(point.at[:2])
            yield Action(name, shape, point.at[2], -factor * point.force[2])


def actions(case: Case, stage: Stage) -> Iterator[Action]:
    """The active loads, and the weight of active rafts, walls and beams. A wall's weight acts at its foot."""
    yield from _loads(case, stage)
    for name, raft in case.rafts.items():
        if name in stage.active and raft.has_shape:
            outline = raft.outline()
            yield Action(name, outline, raft.z, raft.gamma * raft.thickness * outline.area, "raft")
    for name, wall in case.walls.items():
        if name in stage.active and wall.line and wall.z:
            foot = tuple((x, y, wall.z[0]) for x, y in wall.line)
            yield from _along(name, foot, wall.gamma * wall.thickness * (wall.z[1] - wall.z[0]), "structure")
    for name, beam in case.beams.items():
        if name in stage.active:
            yield from _along(name, beam.line, beam.gamma * beam.section[0] * beam.section[1], "structure")
