"""Beams and columns: joined to the plates and beams that they meet, and bedded on the soil over their width."""

from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.spatial import cKDTree

from fem3d.analysis.bedding import Bed, Foot, Sole
from fem3d.analysis.faces import groups
from fem3d.analysis.grips import LEVELS, Grip, Shaft
from fem3d.analysis.members import JOINT, REACH, Member, divided, marks, stations, with_breaks
from fem3d.analysis.structure import Springs
from fem3d.analysis.ties import Ties, on_plates
from fem3d.arrays import Bools, Floats, Ints
from fem3d.elements.beam import BeamSection

if TYPE_CHECKING:
    from fem3d.analysis.layout import Layout
    from fem3d.analysis.model import Model

EXACT = 1e-6  # m
SPAN_CELLS = 16  # enough to find a span's largest moment and deflection within 0.4 %
ACROSS = np.cos(np.pi * (np.arange(6) + 0.5) / 6) / 2  # closer towards the edges, as the pressure under a rigid strip
SOLE = np.array(list(product(ACROSS, repeat=2)))
SECTION = np.array([(way * a, way * b) for a in (1 / 8, 3 / 8) for b in LEVELS - 0.5 for way in (1, -1)])


class BeamStructure(Member):
    def __init__(self, name: str, drawing: "Drawing") -> None:
        beam = drawing.case.beams[name]
        self.name, self.gamma, self.size = name, beam.gamma, np.array(beam.section)
        width, depth = beam.section
        self.section, self.half_width = BeamSection.rectangle(width, depth, beam.E, beam.nu), max(width, depth) / 2
        chains = [drawing.nodes(name, start, end) for start, end in drawing.legs[name]]
        points, lasts = np.vstack(chains), np.cumsum([len(chain) for chain in chains]) - 1
        same = groups(len(points), *cKDTree(points).query_pairs(JOINT / 20, output_type="ndarray").T)
        starts = np.setdiff1d(np.arange(len(points)), lasts)
        self.points = points[np.unique(same, return_index=True)[1]]
        self.cells = same[np.column_stack([starts, starts + 1])]
        self.anchors, self.share = np.full(len(self.points), -1), np.ones(len(self.cells))

    def springs(self, layout: "Layout") -> list[Springs]:
        on_plate = layout.structure_at(self.points)[0][:, 0] >= 0
        along_plate = on_plate[self.cells].all(axis=1)
        return [*self._bedding(layout, np.flatnonzero(~along_plate), on_plate), *self._ties(layout, on_plate)]

    def _bedding(self, layout: "Layout", cells: Ints, on_plate: Bools) -> list[Springs]:
        across = np.tile(ACROSS, len(LEVELS))[:, None] * self.size[0] * self.axes[cells, None, 1]
        grip = Grip(self, layout, cells, np.repeat(LEVELS, len(ACROSS)), across)
        springs: list[Springs] = [Bed(grip, self.size[0]), Shaft(grip, self.size[0] / 4, True)] if len(grip) else []
        loose = ~on_plate & (np.bincount(self.cells.ravel()) == 1)
        loose[self.cells[grip.cells]] = False
        for other in layout.members:
            if other is not self:
                loose[self.meeting(other)[0]] = False
        return springs + self._feet(layout, *np.nonzero(loose[self.cells]))

    def _feet(self, layout: "Layout", cells: Ints, ends: Ints) -> list[Springs]:
        """A free end that stands on the soil bears on it over the section."""
        axes = self.axes[cells, 1:].copy()
        axes[..., 2] = 0
        standing = layout.model.locator.locate(self.ends[cells, ends], layout.active)[0] >= 0
        grip = Grip(self, layout, cells[standing], ends[standing, None] * 1.0, SOLE * self.size @ axes[standing])
        nodes = self.cells[cells, ends][standing][grip.kept]
        return [Sole(grip, nodes, self.size), Foot(grip, nodes, self.size, True)] if len(grip) else []

    def _ties(self, layout: "Layout", on_plate: Bools) -> list[Springs]:
        """Where it meets a plate without lying along it, a beam is tied over its section."""
        of_plates = np.concatenate([np.empty(0, int), *(layout.index[plate.nodes] for plate in layout.plates)])
        shared, loose = np.isin(layout.index[self.nodes], of_plates), on_plate.copy()
        loose[self.cells[shared[self.cells].any(axis=1)]] = False
        if not len(own := np.flatnonzero(loose)):
            return []
        cells = np.unique(self.cells, return_index=True)[1][own] // 2
        fit = on_plates(layout, self.points[own], SECTION * self.size @ self.axes[cells, 1:])
        return [Ties(self, layout, own, fit, "plate")]


class Drawing:
    """The straight legs of all beams where the mesher put them, and the places on each that need a node."""

    def __init__(self, model: "Model") -> None:
        self.case, self.mesh = case, mesh = model.case, model.mesh
        self.marks = marks(case, mesh.origin)
        self.on_plates = np.unique([node for plate in model.plates.values() for node in plate.anchors]).astype(int)
        self.levels = np.array([model.plates[name].points[0, 2] for name in case.rafts])
        lines = {name: np.array(beam.line) - mesh.origin for name, beam in case.beams.items()}
        moved = np.split(self._snapped(np.vstack(list(lines.values()))), np.cumsum([len(v) for v in lines.values()]))
        self.legs = {
            name: [(a, b) for a, b in pairwise(line) if np.linalg.norm(b - a) > JOINT / 2]
            for name, line in zip(lines, moved, strict=False)
        }
        for name in (name for name, legs in self.legs.items() if not legs):
            raise case.error(("beams", name, "line"), "the beam has no length", "Check its points and their unit.")
        self.all_legs = np.array([leg for legs in self.legs.values() for leg in legs])

    def _snapped(self, vertices: Floats) -> Floats:
        """Vertices with the same plan position or level move together, so columns stay upright and beams level."""
        nodes = np.concatenate([self.on_plates, *(edges.ravel() for edges in self.mesh.lines.values())])
        if not len(nodes):
            return vertices
        scale = np.array([JOINT, JOINT, REACH])
        distance, nearest = cKDTree(self.mesh.points[nodes] / scale).query(vertices / scale)
        moves = (self.mesh.points[nodes[nearest]] - vertices) * (distance < 1)[:, None]
        order, snapped = np.argsort(distance), vertices.copy()
        for axes in ([0, 1], [2]):
            _, first, kind = np.unique(vertices[order][:, axes], True, True, axis=0)
            snapped[order[:, None], axes] += moves[order[first[kind]]][:, axes]
        return snapped

    def nodes(self, name: str, start: Floats, end: Floats) -> Floats:
        """Along a plate the beam takes the plate's nodes; elsewhere each span is divided evenly."""
        length, depth = float(np.linalg.norm(end - start)), max(self.case.beams[name].section)
        plated = stations(start, end, self.mesh.points[self.on_plates], EXACT)
        inside = plated[(plated > JOINT / 10) & (plated < length - JOINT / 10)]
        wanted = np.concatenate([stations(start, end, self.marks), self._crossings(start, end)])
        breaks = with_breaks(np.r_[0, inside, length], wanted)
        spans, middles = np.diff(breaks), (breaks[1:] + breaks[:-1])[:, None] / 2
        counts = 2 * np.ceil(spans / np.clip(spans / SPAN_CELLS, depth / 4, depth) / 2 - 1e-9).astype(int)
        edges = self.mesh.lines.get(name, np.empty((0, 3), int))
        edges = stations(start, end, self.mesh.points[edges[np.isin(edges[:, 2], self.on_plates), :2]], EXACT)
        counts[((edges.min(axis=1) < middles) & (middles < edges.max(axis=1))).any(axis=1) | (spans < depth / 4)] = 1
        return start + np.outer(divided(breaks, counts) / length, end - start)

    def _crossings(self, start: Floats, end: Floats) -> Floats:
        """Distances at which a leg meets other legs, the levels of rafts, and prescribed displacements."""
        chord, (others, ends) = end - start, self.all_legs.transpose(1, 0, 2)
        normal = np.cross(chord, ends - others)
        square = np.maximum(np.einsum("ni,ni->n", normal, normal), 1e-12)
        on_other = np.einsum("ni,ni->n", np.cross(others - start, chord), normal) / square
        places = [others + np.clip(on_other, 0, 1)[:, None] * (ends - others)]
        pushed = [each for each in self.case.displacements.values() if each.has_shape and each.z is not None]
        if abs(chord[2]) > REACH:
            places.append(
                start + np.outer((np.r_[self.levels, [each.z for each in pushed]] - start[2]) / chord[2], chord)
            )
        else:
            plan = shapely.LineString(np.array([start, end])[:, :2] + self.mesh.origin[:2])
            for each in pushed:
                xy = shapely.get_coordinates(plan.intersection(each.outline())) - self.mesh.origin[:2]
                places.append(np.column_stack([xy, np.full(len(xy), each.z)]))
        return stations(start, end, np.vstack(places))
