"""Groups of embedded piles, which cross the mesh freely."""

from typing import TYPE_CHECKING

import numpy as np

from fem3d.analysis.faces import BOX_FACES
from fem3d.analysis.grips import LEVELS, Grip, edge_of
from fem3d.analysis.members import REACH, Member, divided, marks, stations, with_breaks
from fem3d.analysis.pile_springs import pile_springs
from fem3d.analysis.structure import Springs
from fem3d.analysis.ties import Ties, on_nodes, on_plates
from fem3d.arrays import Floats, Ints
from fem3d.elements.beam import BeamSection

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout
    from fem3d.analysis.model import Model

FEWEST_CELLS, MOST_CELLS = 10, 40
UNDER = 1e-3  # of the diameter: a tip on a layer's top bears on that layer
ON_SIDE = 2e-3  # m
TURNS = np.array([0, 0.5, 0.5, 0])  # of each ring, in steps between its points


class PileGroup(Member):
    """The nodes of each pile run from its head to its tip."""

    def __init__(self, name: str, model: "Model") -> None:
        self.name, self.pile = name, model.case.piles[name]
        self.gamma, self.half_width = self.pile.gamma, self.pile.diameter / 2
        self.section = BeamSection.circle(self.pile.diameter, self.pile.E, self.pile.nu)
        plan, shares = self._placed(model)
        self.edge = self._element_edge(model, plan)
        levels = self._levels(model, plan)
        counts = np.array([len(each) for each in levels])
        self.points = np.column_stack([np.repeat(plan, counts, axis=0), np.concatenate(levels)])
        upper = np.setdiff1d(np.arange(len(self.points)), np.cumsum(counts) - 1)
        self.cells = np.column_stack([upper, upper + 1])
        self.lowest = np.cumsum(counts - 1) - 1  # each pile's last cell
        self.anchors, self.share = np.full(len(self.points), -1), np.repeat(shares, counts - 1)
        self.on_rock = self.pile.z[0] < model.bounds[0, 2] + REACH and model.case.boundaries.zmin != "free"

    def _placed(self, model: "Model") -> tuple[Floats, Floats]:
        """Plan positions, and the part of each pile that planes of symmetry leave in the model."""
        case, given = model.case, np.array(model.case.pile_positions(self.name))
        plan, shares = given - model.mesh.origin[:2], np.ones(len(given))
        for side, (axis, way) in BOX_FACES.items():
            if axis < 2:
                gap = way * (model.bounds[int(way > 0), axis] - plan[:, axis])
                cut = (np.abs(gap) < ON_SIDE) & (getattr(case.boundaries, side) == "roller")
                for x, y in given[(gap < self.half_width - ON_SIDE) & ~cut]:
                    cause = f"the pile at ({x:.10g}, {y:.10g}) reaches outside the model, through its side {side}"
                    remedy = "Move it in by its radius, or centre it on a roller side, which is a plane of symmetry."
                    raise case.error(("piles", self.name), cause, remedy)
                plan[cut, axis], shares[cut] = model.bounds[int(way > 0), axis], shares[cut] / 2
        if self.pile.z[0] < model.bounds[0, 2] - ON_SIDE:
            cause = f"the piles reach level {self.pile.z[0]:g}, below the model's base at {model.bounds[0, 2]:g}"
            raise case.error(("piles", self.name, "z"), cause, "Shorten them, or deepen the model.")
        return plan, shares

    def _element_edge(self, model: "Model", plan: Floats) -> float:
        """The usual size of the elements that the piles cross."""
        z = np.linspace(*self.pile.z, FEWEST_CELLS)
        places = np.column_stack([np.repeat(plan, len(z), axis=0), np.tile(z, len(plan))])
        element = model.locator.locate(places)[0].reshape(len(plan), -1)
        for x, y in plan[(element < 0).all(axis=1)] + model.mesh.origin[:2]:
            cause = f"the pile at ({x:.10g}, {y:.10g}) is outside the model: it meets no soil"
            raise model.case.error(("piles", self.name), cause, "Check its position, and its levels z: [tip, head].")
        return float(np.median(edge_of(model.volume[element[element >= 0]])))

    def _levels(self, model: "Model", plan: Floats) -> list[Floats]:
        """Nodes stand on rafts, loads and probes, and where they can on the boundaries of layers and volumes."""
        case, (tip, head), diameter = model.case, self.pile.z, self.pile.diameter
        rafts = [model.plates[name].points[0, 2] for name in case.rafts]
        head = next((level for level in rafts if abs(level - head) < REACH), head)
        length, places = head - tip, marks(case, model.mesh.origin)
        size = np.clip(
            np.clip(self.edge, diameter / 2, max(diameter, self.edge / 2)), length / MOST_CELLS, length / FEWEST_CELLS
        )
        exact = head - np.array([*rafts, *(each.z for each in case.displacements.values() if each.z is not None)])
        cuts = [z for volume in case.volumes.values() for z in volume.z or ()]
        layers = model.ground.boundaries(plan + model.mesh.origin[:2]) if model.ground else np.empty((len(plan), 0))
        levels = []
        for xy, boundaries in zip(plan, layers, strict=True):
            wanted = np.r_[exact, stations(np.r_[xy, head], np.r_[xy, tip], places)]
            breaks = with_breaks(np.array([0, length]), wanted[(wanted > REACH) & (wanted < length - REACH)])
            breaks = with_breaks(breaks, head - np.r_[cuts, boundaries], size / 10)
            levels.append(head - divided(breaks, np.ceil(np.diff(breaks) / size - 0.01).clip(1).astype(int)))
        return levels

    @property
    def _rings(self) -> Floats:
        """Four sets of points of the perimeter, in opposite pairs and no further apart than half an element.

        Each is its own mirror image in x and y, or a pile on a plane of symmetry would push against that plane.
        """
        count = 4 * int(np.clip(np.ceil(np.pi * self.half_width / self.edge), 1, 8))
        angles = 2 * np.pi * (np.arange(count).reshape(2, -1).T.ravel() + TURNS[:, None]) / count
        return self.half_width * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)

    @property
    def disc(self) -> Floats:
        """Points that each stand for an equal part of the section."""
        return (self._rings * np.sqrt(LEVELS)[:, None, None]).reshape(-1, 3)

    def springs(self, layout: "Layout") -> list[Springs]:
        def grip(cells: Ints, along: Floats, offsets: Floats) -> Grip:
            return Grip(self, layout, cells, along, np.broadcast_to(offsets, (len(cells), *offsets.shape)))

        rings = self._rings
        shaft = grip(np.arange(len(self.cells)), np.repeat(LEVELS, rings.shape[1]), rings.reshape(-1, 3))
        above_base = self.pile.z[0] - layout.model.bounds[0, 2]
        base = grip(self.lowest, np.ones(1), self.disc - [0, 0, min(UNDER * self.pile.diameter, above_base)])
        return [*pile_springs(self, shaft, base), *self._ties(layout)]

    def _ties(self, layout: "Layout") -> list[Springs]:
        """To a plate over the section, and failing that to a beam, or to another pile, at a node."""
        ties: list[Springs] = []
        plated = np.flatnonzero(layout.structure_at(self.points)[0][:, 0] >= 0) if layout.plates else np.empty(0, int)
        if len(plated):
            fit = on_plates(layout, self.points[plated], np.tile(self.disc, (len(plated), 1, 1)))
            ties.append(Ties(self, layout, plated, fit, "plate"))
        partner = np.full(len(self.points), -1)
        for other in layout.members[: layout.members.index(self)]:
            own, theirs = self.meeting(other)
            partner[own] = other.first + theirs
        partner[plated] = -1
        if len(own := np.flatnonzero(partner >= 0)):
            ties.append(Ties(self, layout, own, on_nodes(layout, partner[own]), "member"))
        return ties
