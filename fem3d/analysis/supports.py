"""The unknowns that are held: by the faces of the box, and by prescribed displacements."""

import numpy as np

from fem3d.analysis.faces import BOX_FACES, Faces
from fem3d.analysis.layout import Layout
from fem3d.analysis.loads import unsupported
from fem3d.arrays import Bools, Floats

FREE, BOX = -2, -1


class Supports:
    def __init__(self, layout: Layout) -> None:
        model, stage = layout.model, layout.stage
        self.names = [name for name in model.case.displacements if name in stage.active]
        owner, motion = np.where(_held_by_box(layout), BOX, FREE), np.zeros((layout.node_count, 3))
        self.reached = {}  # each displacement's factor, counted from its activation
        for number, name in enumerate(self.names):
            triangles = model.mesh.surfaces[name]
            carriers = layout.carriers(triangles)
            if (carriers < 0).any():
                place = model.mesh.points[triangles[carriers[:, 0].argmin()]].mean(axis=0)
                raise unsupported(layout, ("displacements", name), place)
            nodes, key, given = layout.index[carriers].ravel(), f"reached/{name}", model.case.displacements[name]
            self.reached[key] = np.array(stage.factors.get(name, 1.0))
            for axis, value in enumerate((given.ux, given.uy, given.uz)):
                if value is not None:
                    taken = nodes if value else nodes[owner[nodes, axis] == FREE]
                    owner[taken, axis] = number
                    motion[taken, axis] = value * (self.reached[key] - layout.before.internal.get(key, 0.0))
        self.owner, self.motion = owner.ravel(), motion.ravel()
        self.held = np.flatnonzero(self.owner != FREE)

    def totals(self, forces: Floats) -> tuple[Floats, dict[str, Floats]]:
        """Sums of forces on translations: over the box's supports, and over each prescribed displacement."""

        def total(number: int) -> Floats:
            return np.where(self.owner == number, forces, 0).reshape(-1, 3).sum(axis=0)

        return total(BOX), {name: total(number) for number, name in enumerate(self.names)}


def _held_by_box(layout: Layout) -> Bools:
    """A roller is a plane of symmetry: a structure may turn only about its normal."""
    model = layout.model
    held = np.zeros((model.node_count, 3), bool)
    moves, turns = held[: len(model.points)], held[len(model.points) :]
    for name, (axis, _) in BOX_FACES.items():
        kind, on_face = getattr(model.case.boundaries, name), np.zeros(len(model.mesh.points) + 1, bool)
        on_face[Faces.nodes(model.faces.box[name], model.mesh.tets)] = kind != "free"
        on_face, normal = on_face[model.anchors], np.arange(3) == axis
        moves[on_face] |= normal | (kind == "fixed")
        turns[on_face[model.soil_node_count :]] |= ~normal | (kind == "fixed")
    return layout.gather(held.astype(float)).reshape(-1, 3) > 0
