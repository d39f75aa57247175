"""The unknowns that are held: by the faces of the box, and by prescribed displacements."""

import numpy as np

from fem3d.analysis.faces import BOX_FACES, Faces
from fem3d.analysis.layout import Layout
from fem3d.analysis.loads import unsupported
from fem3d.analysis.member_loads import node_under, nodes_within
from fem3d.analysis.members import JOINT
from fem3d.arrays import Bools, Floats, Ints

FREE, BOX = -2, -1


class Supports:
    def __init__(self, layout: Layout) -> None:
        model, stage = layout.model, layout.stage
        self.names = [name for name in model.case.displacements if name in stage.active]
        owner, motion = np.where(_held_by_box(layout), BOX, FREE), np.zeros((layout.node_count, 3))
        self.reached = {}  # each displacement's factor, counted from its activation
        for number, name in enumerate(self.names):
            nodes, key, given = layout.index[_moved(layout, name)], f"reached/{name}", model.case.displacements[name]
            self.reached[key] = np.array(stage.factors.get(name, 1.0))
            for axis, value in enumerate((given.ux, given.uy, given.uz)):
                if value is not None:
                    taken = nodes if value else nodes[owner[nodes, axis] == FREE]
                    owner[taken, axis] = number
                    motion[taken, axis] = value * (self.reached[key] - layout.before.internal.get(key, 0.0))
        self.owner, self.motion = owner.ravel(), motion.ravel()
        self.moving = bool(self.motion.any())
        self.held = np.flatnonzero(self.owner != FREE)

    def totals(self, forces: Floats) -> tuple[Floats, dict[str, Floats]]:
        """Sums of forces on translations: over the box's supports, and over each prescribed displacement."""

        def total(number: int) -> Floats:
            return np.where(self.owner == number, forces, 0).reshape(-1, 3).sum(axis=0)

        return total(BOX), {name: total(number) for number, name in enumerate(self.names)}


def _moved(layout: Layout, name: str) -> Ints:
    """The model's nodes that a prescribed displacement acts on."""
    model, given = layout.model, layout.model.case.displacements[name]
    if (node := node_under(layout, given, given.z)) >= 0:
        return np.array([node])
    on_members = nodes_within(layout, given, given.z)
    if name not in model.mesh.surfaces:  # it is in the air
        if not len(on_members):
            place = np.r_[given.outline().centroid.coords[0], given.z] - model.mesh.origin
            raise unsupported(layout, ("displacements", name), place)
        return on_members
    triangles = model.mesh.surfaces[name]
    carriers = layout.carriers(triangles)
    if (carriers < 0).any() and not len(on_members):
        place = model.mesh.points[triangles[carriers[:, 0].argmin()]].mean(axis=0)
        raise unsupported(layout, ("displacements", name), place)
    return np.concatenate([carriers[carriers >= 0], on_members])


def _held_by_box(layout: Layout) -> Bools:
    """A roller is a plane of symmetry: a structure may turn only about its normal."""
    model = layout.model
    held = np.zeros((model.node_count, 3), bool)
    moves, turns = held[: len(model.points)], held[len(model.points) :]
    for name, (axis, way) in BOX_FACES.items():
        kind, on_face = getattr(model.case.boundaries, name), np.zeros(len(model.mesh.points) + 1, bool)
        on_face[Faces.nodes(model.faces.box[name], model.mesh.tets)] = kind != "free"
        on_face, normal = on_face[model.anchors], np.arange(3) == axis
        for member in layout.members if kind != "free" and axis < 2 else ():
            on_face[member.nodes] = np.abs(member.points[:, axis] - model.bounds[int(way > 0), axis]) < JOINT / 2
        moves[on_face] |= normal | (kind == "fixed")
        turns[on_face[model.soil_node_count :]] |= ~normal | (kind == "fixed")
    return layout.gather(held.astype(float)).reshape(-1, 3) > 0
