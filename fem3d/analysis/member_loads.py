"""Which loads and prescribed displacements act on beams and piles, and the forces that are left in these."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from fem3d.analysis.grips import Shaft
from fem3d.analysis.layout import Layout
from fem3d.analysis.members import JOINT, REACH, Member, stations
from fem3d.analysis.pile_springs import UNLIMITED, Base, Slipping
from fem3d.analysis.piles import PileGroup
from fem3d.analysis.structure import Springs
from fem3d.arrays import Floats, Ints
from fem3d.case import LineLoad
from fem3d.case.shapes import Shaped

if TYPE_CHECKING:
    from fem3d.analysis.driver import Driver

UNBALANCED, LEAST_FORCE = 0.03, 1.0  # of the force that a pile carries; kN


def nodes_at(layout: Layout, places: Floats, extent: Floats | float = 0.0) -> Ints:
    """For each place, or level rectangle `extent` either side of it, the member's node whose section holds it.

    It is -1 where there is none, and on a plate.
    """
    nodes, gaps = np.full(len(places), -1), np.full(len(places), np.inf)
    for member in layout.members:
        distance, nearest = member.tree.query(places)
        apart = np.abs(member.points[nearest] - places)
        held = (apart[:, 2] < REACH) & ((apart[:, :2] + extent).max(axis=1) < 1.01 * member.half_width + JOINT)
        held &= distance < gaps
        nodes[held], gaps[held] = member.first + nearest[held], distance[held]
    if (nodes >= 0).any():
        nodes[layout.structure_at(places)[0][:, 0] >= 0] = -1
    return nodes


def node_under(layout: Layout, shape: Shaped, level: float | None) -> int:
    """The node that takes the whole of a shape no wider than its member's section, or -1."""
    if not layout.members or not shape.has_shape or level is None:
        return -1
    low, high = np.reshape(shape.outline().bounds, (2, 2))
    return int(nodes_at(layout, np.r_[(low + high) / 2, level][None] - layout.model.mesh.origin, (high - low) / 2)[0])


def nodes_within(layout: Layout, shape: Shaped, level: float | None) -> Ints:
    """The members' nodes inside a shape."""
    if not layout.members or not shape.has_shape or level is None:
        return np.empty(0, int)
    nodes = np.concatenate([member.nodes for member in layout.members])
    x, y, z = (layout.model.points[nodes] + layout.model.mesh.origin).T
    return nodes[(np.abs(z - level) < REACH) & shapely.dwithin(shape.outline(), shapely.points(x, y), JOINT / 2)]


def _covered(layout: Layout, start: Floats, end: Floats) -> Iterator[tuple[Member, Ints, Floats]]:
    """The cells of each member that lie along a leg, with their ranges on it. No part of the leg counts twice."""
    length, taken = np.linalg.norm(end - start), np.empty((0, 2))
    for member in layout.members:
        ranges = np.sort(stations(start, end, member.ends), axis=1)
        middle = ranges.mean(axis=1)
        along = (middle > 0) & (middle < length) & (ranges[:, 1] - ranges[:, 0] > 0.9 * member.lengths)
        along &= ~((taken[:, 0] < middle[:, None]) & (middle[:, None] < taken[:, 1])).any(axis=1)
        taken = np.vstack([taken, ranges[along]])
        yield member, np.flatnonzero(along), ranges[along]


def bare_legs(layout: Layout, load: LineLoad) -> Iterator[tuple[Floats, Floats]]:
    """The parts of a line load that no member carries."""
    for start, end in pairwise(np.array(load.line) - layout.model.mesh.origin):
        ranges = np.vstack([np.empty((0, 2)), *(ranges for _, _, ranges in _covered(layout, start, end))])
        length = np.linalg.norm(end - start)
        for first, last in np.r_[0, np.sort(ranges, axis=0).ravel(), length].reshape(-1, 2):
            if last - first > REACH or not len(ranges):
                yield start + first / length * (end - start), start + last / length * (end - start)


def line_loads(layout: Layout) -> dict[Member, Floats]:
    """(cells, 3) per metre on each active member."""
    stage = layout.stage
    loads: dict[Member, Floats] = {member: np.zeros((len(member.cells), 3)) for member in layout.members}
    for name, load in layout.model.case.loads.items():
        if isinstance(load, LineLoad) and name in stage.active:
            for start, end in pairwise(np.array(load.line) - layout.model.mesh.origin):
                for member, cells, _ in _covered(layout, start, end):
                    loads[member][cells] += stage.factors.get(name, 1.0) * np.array(load.force)
    return loads


def carried(layout: Layout, fraction: float) -> dict[str, Floats]:
    """The weight and line loads per metre of each member's whole section, part of the way through a phase."""
    loads = {}
    for member, load in line_loads(layout).items():
        key, whole = f"carried/{member.name}", load / member.share[:, None] - [0, 0, member.gamma * member.section.area]
        loads[key] = fraction * whole + (1 - fraction) * layout.before.internal.get(key, 0.0)
    return loads


def along(member: Member, load: Floats, springs: Sequence[tuple[Springs, Floats]]) -> Floats:
    """(2, cells, 3): the force and couple per metre on a member from its load and from the soil."""
    total = np.stack([load, np.zeros_like(load)])
    for each, memory in springs:
        if isinstance(each, Shaft) and each.grip.member is member:
            each.add_to(total, memory)
    return total


def resistances(layout: Layout, springs: Sequence[tuple[Springs, Floats]]) -> dict[str, Floats]:
    """For `State.pile_resistance`."""
    piles = [member for member in layout.members if member.name in layout.model.case.piles]
    limits = {member.name: np.zeros((len(member.cells), 3)) for member in piles}
    for each, memory in springs:
        if isinstance(each, Slipping) and not each.turning:
            per_metre = np.column_stack([memory[:, 0], each.skin.limit]) * each.grip.buried[:, None]
            limits[each.grip.member.name][each.grip.cells, :2] = per_metre
        elif isinstance(each, Base):
            limits[each.grip.member.name][each.grip.cells, 2] = each.limit
    return {name: np.where(each > UNLIMITED**0.5, np.inf, each) for name, each in limits.items()}


def balance_warnings(driver: "Driver") -> list[str]:
    """The tolerance is relative to the whole phase's load, beside which one pile's forces can be small."""
    layout, at, warnings = driver.layout, driver.position, []
    left = driver.unbalanced(at)
    left[driver.system.supports.held] = 0
    for group in (member for member in layout.members if isinstance(member, PileGroup)):
        down, heads = 3 * layout.index[group.nodes] + 2, np.r_[0, group.cells[group.lowest[:-1], 1] + 1]
        errors = np.abs(np.add.reduceat(left[down], heads))
        forces = np.add.reduceat(np.abs(at.response.support[down]), heads)
        if (errors := errors[errors > np.maximum(UNBALANCED * forces, LEAST_FORCE)]).size:
            text = f"the forces on a pile of '{group.name}' are out of balance by {errors.max():.1f} kN"
            warnings.append(f"{text}: lower solver.tolerance from {driver.tolerance:.0e}")
    return warnings
