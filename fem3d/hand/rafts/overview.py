"""What is worked out about a raft before and after its methods: net pressure, stress with depth, and distortion."""

import math
from collections.abc import Callable

import numpy as np
import shapely

from fem3d.hand.rafts.footing import Footing
from fem3d.hand.working import MM, Series, Step, Working

INFLUENCE_RATIO = 0.1


def net_pressure(footing: Footing) -> Working:
    base = footing.base
    shape = "" if footing.is_rectangle else " of the equivalent rectangle"
    steps = [
        Step("area", "area, as modelled", base.outline.area, "m2"),
        Step("B", f"width B{shape}", footing.width, "m"),
        Step("L", f"length L{shape}", footing.length, "m"),
        Step("depth", "founding depth Df", footing.depth, "m"),
        Step("loads", f"loads, {base.forces['loads']:,.1f} kN", base.pressure("loads"), "kPa"),
        Step("raft", "weight of the raft", base.pressure("raft"), "kPa"),
        Step("structure", "walls, beams and floors that stand on it", base.pressure("structure"), "kPa"),
        Step("excavated", "soil excavated (effective weight; fill is positive)", base.pressure("excavated"), "kPa"),
        Step("uplift", "uplift on a dry basement", base.pressure("uplift"), "kPa"),
        Step("net_pressure", "net pressure q", footing.pressure, "kPa"),
    ]
    notes = [f"The centre is at ({footing.at[0]:.2f}, {footing.at[1]:.2f}), at level {footing.level:g}."]
    if footing.depth > 0.01 and footing.after.surface > footing.level + 0.01:
        notes.append("Soil still lies on the raft: only what a phase deactivates counts as excavated.")
    if footing.strata[0].top < footing.level - 0.01:
        notes.append(f"The {footing.level - footing.strata[0].top:.3g} m of fill or void beneath it is not compressed.")
    force = footing.pressure * base.outline.area
    if force and (offset := float(np.linalg.norm(base.moment / force))) > 0.02 * footing.width:
        notes.append(f"The resultant is {offset:.2f} m off the centroid; the hand methods spread it evenly.")
    return Working("Net pressure", "q = loads + weight - soil excavated - uplift", steps, notes=notes)


def stress_profile(footing: Footing) -> Working:
    shares = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6])
    depths = shares * min(footing.width, footing.thickness)
    depths = np.r_[depths[depths < footing.thickness * 0.999], footing.thickness]
    levels = footing.level - depths
    table = [Series("z", depths, "m"), Series("p0", footing.before.effective_stress(levels), "kPa")]
    working = Working("Stress increase under the centre", "z is the depth below the base", table=table)
    trial = np.geomspace(1e-3, 1e2, 400) * footing.width
    for method in ("2to1", "boussinesq"):
        table.append(Series(f"dp_{method}", footing.increase(levels, method), "kPa"))
        if footing.has_neighbours:
            table.append(Series(f"alone_{method}", footing.increase(levels, method, footing.alone), "kPa"))
        if footing.pressure <= 0:
            continue
        spread = footing.influence.two_to_one if method == "2to1" else footing.influence.boussinesq
        ratio = spread(footing.at, footing.level - trial) / footing.pressure
        felt = np.flatnonzero(ratio > INFLUENCE_RATIO)
        if felt.size and felt[-1] + 1 < len(trial):
            pair = [felt[-1] + 1, felt[-1]]
            depth = float(np.interp(INFLUENCE_RATIO, ratio[pair], trial[pair]))
            working.steps.append(Step(f"influence_depth_{method}", f"depth at which dp_{method} = 0.1 q", depth, "m"))
    return working


def _rim(footing: Footing) -> list[tuple[float, float]]:
    """Up to eight points of the edge: corners and mid-sides."""
    corners = shapely.get_coordinates(footing.base.outline.exterior)
    points = np.stack([corners[:-1], (corners[:-1] + corners[1:]) / 2], axis=1).reshape(-1, 2)
    points = points[:: math.ceil(len(points) / 8)]
    return [(float(x), float(y)) for x, y in points if math.dist((x, y), footing.at) > 0.01 * footing.width]


def distortion(footing: Footing, method: Callable[[Footing], Working]) -> Working:
    """A method's settlement at the centre and round the edge of a perfectly flexible raft."""
    centre, rim = method(footing), _rim(footing)
    points = np.array([footing.at, *rim])
    others = [method(Footing(footing.loading, footing.name, at))["settlement"] for at in rim]
    settlements = np.array([centre["settlement"], *others])
    falls = settlements[0] - settlements[1:]
    slopes = falls / np.linalg.norm(points[1:] - points[0], axis=1) if rim else np.zeros(1)
    steepest = float(slopes[np.argmax(np.abs(slopes))])
    span = math.dist(points[np.argmax(settlements)], points[np.argmin(settlements)])
    steps = [
        Step("settlement", "largest", settlements[np.argmax(np.abs(settlements))], MM),
        Step("differential", "largest less least", float(np.ptp(settlements)), MM),
        Step("span", "distance between those two", span, "m"),
        Step("angular_distortion", "steepest mean slope from the centre; negative if hogging", steepest),
    ]
    table = [Series("x", points[:, 0], "m"), Series("y", points[:, 1], "m"), Series("settlement", settlements, MM)]
    notes = ["A perfectly flexible raft under even pressure: stiffness lessens the distortion, column loads add to it."]
    return Working(f"Centre and edges by {centre.title}", "", steps, table, notes)
