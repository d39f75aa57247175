"""Where heavy columns crowd a raft's edge. The soil yields there first, and that governs the largest settlement."""

import numpy as np
import shapely

from fem3d.arrays import Floats
from fem3d.case import Case

SPREAD = 4.0  # raft thicknesses: the distance over which a raft shares a column's load
USUAL = 1.3  # the pressure at an edge over the mean, as with an even grid of columns
POWER, FINEST = 2.5, 0.15


def edge_refinement(case: Case, name: str, places: Floats) -> Floats:
    """The share of the usual size that is wanted at places (n, 2) on the raft's edge, in survey coordinates."""
    raft, outline = case.rafts[name], case.rafts[name].outline()
    level = raft.z or 0.0
    loads = [point for load in case.loads for point in case.point_loads(load) if abs(point.at[2] - level) < 1e-3]
    loads = [point for point in loads if point.force[2] < 0 and outline.dwithin(shapely.Point(point.at[:2]), 1e-3)]
    if not loads:
        return np.ones(len(places))
    at, force = np.array([point.at[:2] for point in loads]), -np.array([point.force[2] for point in loads])
    spread = max(SPREAD * raft.thickness, np.sqrt(outline.area / len(loads)) / 1.5)
    around = places[:, None] + spread * _DISC
    area = 2 * np.pi * spread**2 * shapely.contains_xy(outline, around[..., 0], around[..., 1]).mean(axis=1)
    shares = np.exp(-np.sum((places[:, None] - at) ** 2, axis=-1) / (2 * spread**2))
    weight = raft.gamma * raft.thickness
    local = shares @ force / np.maximum(area, spread**2 / 2) + weight
    return np.clip((USUAL * (force.sum() / outline.area + weight) / np.maximum(local, 1e-9)) ** POWER, FINEST, 1)


def _normal_disc(count: int) -> Floats:
    """Evenly spread points of a standard normal distribution in the plane."""
    turns = np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.sqrt(-2 * np.log((np.arange(count)[:, None] + 0.5) / count)) * np.c_[np.cos(turns), np.sin(turns)]


_DISC = _normal_disc(200)
