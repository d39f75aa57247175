"""How a raft settles, tilts and distorts."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from fem3d.analysis.state import Geometry
from fem3d.arrays import Floats, Ints
from fem3d.case import Case, Stage
from fem3d.elements.shapes import TRIANGLE_POINTS, TRIANGLE_WEIGHTS, area_vectors, triangle_shape
from fem3d.results.nodal import compact
from fem3d.results.sampling import Found, locate_on_plate

FEWEST_COLUMNS = 3
LONGEST_BAY, FEWEST_BAYS = 5.0, 4  # of the grid that stands in for columns; m
NEIGHBOURS = 12  # nearest columns among which the adjacent ones are sought
TOUCH = 1e-3  # m
_SHAPES = triangle_shape(TRIANGLE_POINTS)


class Column(NamedTuple):
    name: str
    xy: Floats  # local
    load: float  # downward


class RaftShape:
    """The mesh of one raft. Values on it are given at its sorted nodes."""

    def __init__(self, geometry: Geometry, name: str) -> None:
        self.name = name
        self.nodes, self.cells = compact(geometry.plates[name])
        self.points, self.origin = geometry.points[self.nodes], geometry.origin
        self.areas = np.linalg.norm(area_vectors(self.points[self.cells[:, :3]]), axis=1)

    def mean(self, of_cells: Floats) -> float:
        """The area-weighted mean of values (triangles, 6); only mid-side nodes carry weight."""
        return float(self.areas @ of_cells[:, 3:].mean(axis=1) / self.areas.sum())

    def slope(self, values: Floats, axes: list[int]) -> Floats:
        """The gradient, (2,), of the plane that fits best over the area and may only lean along `axes`."""
        xy = (_SHAPES @ (self.points - self.points.mean(axis=0))[self.cells]).reshape(-1, 3)[:, axes]
        roots = np.sqrt(np.outer(self.areas, TRIANGLE_WEIGHTS)).ravel()
        design = np.column_stack([np.ones(len(xy)), xy]) * roots[:, None]
        gradient = np.zeros(2)
        gradient[axes] = np.linalg.lstsq(design, (values[self.cells] @ _SHAPES.T).ravel() * roots)[0][1:]
        return gradient

    def hogs(self, level: Floats) -> bool:
        """Whether the edges lie lower than the raft as a whole, given settlements without tilt."""
        sides = self.cells[:, 3:]
        outer = np.bincount(sides.ravel())[sides] == 1
        lengths = np.linalg.norm(self.points[sides] - self.points[self.cells[:, :3]], axis=2)
        return bool(np.average(level[sides[outer]], weights=lengths[outer]) > self.mean(level[self.cells]) + 1e-9)

    def locate(self, xy: Floats) -> Found:
        """Find local plan positions on the raft."""
        return locate_on_plate(self.points, self.cells, np.column_stack([xy, np.full(len(xy), self.points[0, 2])]))

    def interpolate(self, values: Floats, found: Found) -> Floats:
        return (triangle_shape(found.barycentric) * values[self.cells[found.cells]]).sum(axis=1)

    def columns(self, case: Case, stage: Stage) -> list[Column]:
        """The active point loads and the ends of beams that stand on the raft. Loads at one place add up."""
        found: list[tuple[str, Any, float]] = []
        for name in (name for name in case.loads if name in stage.active):
            loads, factor = case.point_loads(name), stage.factors.get(name, 1.0)
            for number, load in enumerate(loads, start=1):
                label = load.name or (name if len(loads) == 1 else f"{name} {number}")
                found.append((label, load.at, -factor * load.force[2]))
        for name in (name for name in case.beams if name in stage.active):
            found += [(name, case.beams[name].line[end], 0.0) for end in (0, -1)]
        xyz, z = np.array([at for _, at, _ in found]).reshape(-1, 3) - self.origin, case.rafts[self.name].z
        level = np.flatnonzero(np.abs(xyz[:, 2] - (self.points[0, 2] if z is None else z)) < TOUCH)
        columns: dict[tuple[float, ...], Column] = {}
        for row in level[self.locate(xyz[level, :2]).rows]:
            place = tuple(xyz[row, :2].round(3))
            column = columns.get(place, Column(found[row][0], xyz[row, :2], 0.0))
            columns[place] = column._replace(load=column.load + found[row][2])
        return list(columns.values())

    def grid(self) -> Floats:
        """Plan positions on the raft, in bays of at most LONGEST_BAY; closer where the shape leaves too few."""
        low, high = self.points[:, :2].min(axis=0), self.points[:, :2].max(axis=0)
        bays = np.maximum(2 * np.ceil((high - low) / LONGEST_BAY / 2), FEWEST_BAYS).astype(int)
        for finer in (1, 2, 4, 8):
            lines = [np.linspace(*along) for along in zip(low, high, finer * bays + 1, strict=True)]
            xy = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
            if len(inside := self.locate(xy).rows) > 2 * FEWEST_BAYS:
                return xy[inside]
        return self.points[np.unique(self.cells[:, :3]), :2]


def adjacent_pairs(xy: Floats) -> Ints:
    """(pairs, 2) of points with no other on or inside the circle that has them as its diameter."""
    tree = cKDTree(xy)
    near = tree.query(xy, min(NEIGHBOURS + 1, len(xy)))[1][:, 1:]
    pairs = np.unique(np.sort(np.column_stack([np.arange(len(xy)).repeat(near.shape[1]), near.ravel()])), axis=0)
    radii = np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1) / 2
    return pairs[tree.query_ball_point(xy[pairs].mean(axis=1), radii * (1 + 1e-6), return_length=True) <= 2]


def mirrored_sides(case: Case, geometry: Geometry, raft: RaftShape) -> set[str]:
    """The sides of the box, such as xmin, that are planes of symmetry through the raft."""
    return {
        f"{name}{side}"
        for axis, name in enumerate("xy")
        for side, extreme in (("min", np.min), ("max", np.max))
        if abs(extreme(raft.points[:, axis]) - extreme(geometry.points[:, axis])) < TOUCH
        and getattr(case.boundaries, f"{name}{side}") == "roller"
    }


class RaftSurvey:
    """Measures the settlements of one raft in one phase."""

    def __init__(self, case: Case, stage: Stage, geometry: Geometry, name: str) -> None:
        self.shape = raft = RaftShape(geometry, name)
        held_level = {side[0] for side in mirrored_sides(case, geometry, raft)}  # by the mirrored half
        self._axes = [axis for axis, name in enumerate("xy") if name not in held_level]
        columns = [column.xy for column in raft.columns(case, stage)]
        self._between = "columns" if len(columns) >= FEWEST_COLUMNS else "grid"
        self._stations = np.array(columns) if self._between == "columns" else raft.grid()
        self._found, self._pairs = raft.locate(self._stations), adjacent_pairs(self._stations)

    def measures(self, settlement: Floats) -> dict[str, Any]:
        raft = self.shape
        most, least = settlement.argmax(), settlement.argmin()
        differential = float(settlement[most] - settlement[least])
        span = float(np.linalg.norm(raft.points[most] - raft.points[least]))
        slope = raft.slope(settlement, self._axes)
        net = raft.interpolate(settlement, self._found) - self._stations @ slope
        first, second = self._pairs.T
        bays = np.linalg.norm(self._stations[first] - self._stations[second], axis=1)
        return {
            **extremes(raft, settlement),
            "max_settlement_at": (raft.points[most] + raft.origin).tolist(),
            "differential_settlement": differential,
            "span": span,
            "tilt": float(np.linalg.norm(slope)),
            "angular_distortion": float((np.abs(net[first] - net[second]) / bays).max(initial=0)),
            "distortion_between": self._between,
            "overall_distortion": differential / span if span else 0.0,
            "hogging": raft.hogs(settlement - raft.points[:, :2] @ slope),
        }


def extremes(raft: RaftShape, settlement: Floats) -> dict[str, float]:
    return {
        "max_settlement": float(settlement.max()),
        "min_settlement": float(settlement.min()),
        "mean_settlement": raft.mean(settlement[raft.cells]),
    }
