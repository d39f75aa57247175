"""Mesh a layout and divide it into its layers."""

from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from fem3d.arrays import Floats, Ints
from fem3d.meshing.drawing import draw_and_mesh
from fem3d.meshing.fitting import Draft, Hold, fit_boundary
from fem3d.meshing.groups import EXACT, on_segment
from fem3d.meshing.layout import Layout, Terrain
from fem3d.meshing.simplices import oriented, parts, prisms, unique_rows
from fem3d.meshing.sizefield import SizeField
from fem3d.meshing.sublayers import Sheet

# Gmsh meshes the two faces of a layer apart, which fills a thin one with slivers. So a boundary is drawn only this
# many element sizes away from other planes, and from structures; any other is fitted afterwards.
PLANE_CLEARANCE = 0.1
STRUCTURE_CLEARANCE = 0.3
RING = 0.25  # the width of the ring of elements around a rim, as a share of the size there


def layered_mesh(
    layout: Layout, terrain: Terrain, field: SizeField, sheets: list[list[Sheet]]
) -> tuple[Floats, Ints, Ints]:
    """Points, 4-node tetrahedra that fill the box, and the layer of each: -1 above the ground."""
    flat = _flat_boundaries(layout, terrain)
    planes = _drawn_planes(layout, field, list(flat.values()))
    points, cells = draw_and_mesh(layout, terrain, field, planes)
    draft = Draft(points, cells, np.zeros(len(cells), int), np.empty(0, int))

    def in_space(points: Floats) -> Floats:
        xyz = np.tile(layout.low, (len(points), 1))
        xyz[:, field.axes] = points
        return xyz

    def holds(points: Floats) -> Ints:
        return _holds(layout, planes, in_space(points))

    def top_of(layer: int, points: Floats) -> Floats:
        return np.full(len(points), flat[layer]) if layer in flat else terrain.level(layer, in_space(points)[:, :2])

    def within(layer: int, sheet: Sheet, points: Floats) -> Floats:
        top, z = top_of(layer, points), points[:, -1]
        thickness = top - top_of(layer + 1, points)
        level = top - sheet.share * thickness
        return np.where(np.abs(z - level) < sheet.slack * thickness, z, level)

    zone_layers = [-1]
    for layer, own in enumerate(sheets):
        for surface in [partial(top_of, layer), *(partial(within, layer, sheet) for sheet in own)]:
            fit_boundary(draft, len(zone_layers) - 1, surface, holds, layout.tolerance)
            zone_layers.append(layer)
    _sharpen(draft, in_space(draft.points), field)
    points, cells, layers = _extruded(
        layout, in_space(draft.points), draft.cells, np.array(zone_layers)[draft.zone], field.axes
    )
    _note_lost_layers(layout, terrain, layers)
    return points, cells, layers


def _sharpen(draft: Draft, xyz: Floats, field: SizeField) -> None:
    """Cut the edges that leave a rim, close to it: a ring of slender elements that needs few nodes along the rim."""
    on_rim = np.zeros(len(xyz), bool)
    for band in (band for band in field.bands if band.rim):
        level = np.flatnonzero((xyz[:, 2] > band.bottom - EXACT) & (xyz[:, 2] < band.top + EXACT))
        on_rim[level[shapely.dwithin(band.plan, shapely.points(xyz[level, :2]), EXACT)]] = True
    edges = parts(draft.cells[on_rim[draft.cells].any(axis=1)], 2).reshape(-1, 2)
    edges = unique_rows(edges[on_rim[edges].sum(axis=1) == 1])
    inner, outer = np.where(on_rim[edges[:, :1]], edges, edges[:, ::-1]).T
    long = np.linalg.norm(xyz[outer] - xyz[inner], axis=1) > 0.5 * field(xyz[inner])
    cuts = (draft.points[inner] + RING * (draft.points[outer] - draft.points[inner]))[long]
    draft.points = np.vstack([draft.points, cuts])
    draft.split(edges[long], np.arange(len(cuts)) + len(xyz))


def _extruded(
    layout: Layout, points: Floats, cells: Ints, layers: Ints, axes: tuple[int, ...]
) -> tuple[Floats, Ints, Ints]:
    """Carry a side or an edge of the box across to the other side, in one step."""
    for axis in sorted(set(range(3)) - set(axes)):
        far = points.copy()
        far[:, axis] = layout.high[axis]
        layers = np.repeat(layers, cells.shape[1])
        points, cells = np.vstack([points, far]), prisms(cells, cells + len(points)).reshape(len(layers), -1)
    return points, oriented(points, cells), layers


def _flat_boundaries(layout: Layout, terrain: Terrain) -> dict[int, float]:
    """The level of each boundary that has only one, moved to that of a structure or another boundary very near it."""
    levels = [layout.low[2], *(z for _, z in layout.level_parts()), *(z for r in layout.rods for z in r.points[:, 2])]
    flat = {}
    for boundary, (name, _) in enumerate(terrain.ground.layers):
        low, high = terrain.span(boundary, layout.plan)
        if low == high:
            nearest = min(levels, key=lambda level: abs(level - low))
            flat[boundary] = nearest if abs(nearest - low) < layout.tolerance else low
            levels.append(flat[boundary])
            if abs(flat[boundary] - low) > EXACT:
                layout.notes.append(
                    f"The top of {name} was moved from level {low:.10g} to {nearest:.10g} m, a level beside it."
                )
    return flat


def _drawn_planes(layout: Layout, field: SizeField, levels: list[float]) -> list[float]:
    levelled = layout.level_parts() + [(shapely.Point(x, y), z) for rod in layout.rods for x, y, z in rod.points]
    inside = np.array([(*plan.representative_point().coords[0], z) for plan, z in levelled]).reshape(-1, 3)
    clearances = STRUCTURE_CLEARANCE * field(inside)
    corners = shapely.get_coordinates(layout.plan)
    planes = [layout.low[2], layout.high[2]]
    for level in sorted(levels, key=lambda level: level not in inside[:, 2]):
        gaps = np.abs(inside[:, 2] - level)
        largest = field(np.column_stack([corners, np.full(len(corners), level)])).max()
        clear = min(abs(level - plane) for plane in planes) >= PLANE_CLEARANCE * largest
        if len(field.axes) == 1 or (clear and ((gaps == 0) | (gaps >= clearances)).all()):
            planes.append(level)
    return planes


def _holds(layout: Layout, planes: list[float], points: Floats) -> Ints:
    hold = np.full(len(points), int(Hold.FREE))
    for plane in set(planes) - {layout.high[2]}:
        hold[np.abs(points[:, 2] - plane) < EXACT] = Hold.BOUNDARY
    for plan, z in layout.level_parts():
        level = np.flatnonzero(np.abs(points[:, 2] - z) < EXACT)
        hold[level[shapely.dwithin(plan, shapely.points(points[level, :2]), EXACT)]] = Hold.LEVEL
    for start, end in (pair for rod in layout.rods for pair in pairwise(rod.points)):
        upright = (start[:2] == end[:2]).all()
        held = (
            on_segment(points, start, start) | on_segment(points, end, end)
            if upright
            else on_segment(points, start, end)
        )
        hold[held] = np.maximum(hold[held], Hold.LEVEL if upright or start[2] == end[2] else Hold.FIXED)
    return hold


def _note_lost_layers(layout: Layout, terrain: Terrain, layer: Ints) -> None:
    levels = terrain.ground.boundaries(terrain.samples(layout.plan) + layout.origin[:2])
    thickest = -np.diff(levels).min(axis=0)
    for index, (name, _) in enumerate(terrain.ground.layers):
        if thickest[index] > EXACT and not (layer == index).any():
            layout.notes.append(
                f"Layer {name} is at most {1000 * thickest[index]:.3g} mm thick within the model, too little to mesh: "
                "it was merged with its neighbour."
            )
