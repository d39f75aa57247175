"""Each element's share in the error of the settlements, and the sizes that would even the shares out.

The share is the error in the element's strain times the error in the adjoint's, times the secant stiffness. Each error
is the distance of the element's own linear field from the mean of its neighbours' (Zienkiewicz and Zhu).
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from fem3d.analysis.layout import Layout
from fem3d.analysis.model import Model
from fem3d.analysis.state import State
from fem3d.arrays import Bools, Floats, Ints
from fem3d.case import Stage
from fem3d.convergence.influence import influence
from fem3d.elements.shapes import TET_EDGES, at_corners

SOFTEST = 0.02  # the least stiffness in the adjoint, as a share of the elastic one
ENERGY = 0.1  # the weight of the error in energy, which stands for the settlements that the adjoint leaves out
GIVE = 0.06  # of an interface's springs, over that of the elements beside them; it shrinks with those
SMALLEST_RATIO, LARGEST_RATIO = 0.3, 0.93
PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))
NORM = np.sqrt([1, 1, 1, 2, 2, 2])  # on the components of a tensor, so that their squares sum to its own
TINY = 1e-300


class Solution(NamedTuple):
    """The end of a phase, and the state from which its displacements count."""

    model: Model
    stage: Stage
    start: State
    end: State


def error_shares(solution: Solution, weights: Floats) -> Floats:
    """(elements,) for the sum of settlements with these `weights` on the model's points."""
    model, stage, _, end = solution
    layout = Layout(model, stage, end)
    elastic = np.where(end.active, layout.everywhere(layout.start_moduli[1]), 1.0)
    strain, modulus = _secant(solution, elastic)
    moved = influence(model, stage, np.maximum(modulus, SOFTEST * elastic), weights)
    adjoint = _strain(model, moved)
    cut = np.concatenate([np.empty(0, int), *(plate.sides[:, 0] for plate in layout.plates)])
    corners, originals = model.faces.split(cut, 4)
    patches = corners + len(originals) * np.where(end.active, end.material + 1, 0)[:, None]
    stiffness = 2 * modulus * model.volume * end.active
    own, other = _size(_jumps(strain, patches)), _size(_jumps(adjoint, patches))
    goal, energy = stiffness * own * other, stiffness * own**2
    swelling = np.abs(adjoint[..., :3].sum(axis=2).mean(axis=1))
    goal += model.volume * end.active * swelling * _pressure_error(model, end.excess, patches)
    for plate in layout.plates:
        moments = end.plate_forces[plate.name], plate.forces(moved[model.blocks(plate)])
        own, other = (_size(_jumps(each[..., 3:6], plate.cells[:, :3])) for each in moments)
        compliance = 12 * plate.area / (plate.plate.E * plate.plate.thickness**3)
        beside = plate.beside(end.active)
        for total, share in ((goal, compliance * own * other), (energy, compliance * own**2)):
            np.add.at(total, plate.sides[beside] // 4, share[np.nonzero(beside)[0]])
        if not plate.bonded:
            touching = plate.sides[beside] // 4
            goal[touching] += GIVE * stiffness[touching] * _size(strain[touching]) * _size(adjoint[touching])
    wanted = weights @ np.abs(end.displacement[:, 2])
    stored = stiffness @ _size(strain) ** 2
    return goal / (wanted or np.inf) + ENERGY * energy / (stored or np.inf)


def size_ratios(shares: Floats, dimensions: int, growth: float) -> Floats:
    """New size over old for each element, for `growth` times the elements.

    Every element shrinks a little, so that an error which the estimate overlooks still shows between meshes.
    """
    logs = np.log(np.maximum(shares / max(shares.max(), TINY), 1e-30)) / (dimensions + 2)

    def ratios(level: float) -> Floats:
        return np.clip(np.exp(level - logs), SMALLEST_RATIO, LARGEST_RATIO)

    growth = float(np.clip(growth, 1.01 * LARGEST_RATIO**-dimensions, 0.99 * SMALLEST_RATIO**-dimensions))
    return ratios(brentq(lambda level: np.mean(ratios(level) ** -dimensions) - growth, logs.min() - 2, 1, xtol=1e-3))


def _secant(solution: Solution, elastic: Floats) -> tuple[Floats, Floats]:
    """The strain since the start at each element's corners, and the shear modulus that goes with it."""
    model, _, start, end = solution
    stress = at_corners(end.stress - start.stress * start.active[:, None, None]) * NORM
    placed: Bools = ~start.active  # fill has strains only since it was placed, which its displacements do not show
    strain = np.where(placed[:, None, None], stress / (2 * elastic[:, None, None]), _strain(model, end.displacement))
    secant = _distortion(stress) / np.maximum(2 * _distortion(strain), 1e-30)
    return strain, np.where(end.yielding.any(axis=1), np.minimum(secant, elastic), elastic)


def _distortion(tensors: Floats) -> Floats:
    """The size of the deviatoric part, in each element."""
    squares = np.sum(tensors**2, axis=2) - tensors[..., :3].sum(axis=2) ** 2 / 3
    return np.sqrt(np.maximum(squares.mean(axis=1), 0))


def _strain(model: Model, displacement: Floats) -> Floats:
    """(elements, 4, 6) at the corners."""
    slopes = np.zeros((4, 4, 10))  # at each corner, of each shape function along each barycentric coordinate
    for corner in range(4):
        slopes[corner, range(4), range(4)] = 4 * (np.arange(4) == corner) - 1
    for middle, (a, b) in enumerate(TET_EDGES, start=4):
        slopes[a, b, middle] = slopes[b, a, middle] = 4
    along = (slopes.reshape(16, 10) @ displacement[model.tets]).reshape(-1, 4, 4, 3)
    gradient = along.swapaxes(2, 3) @ model.gradients[:, None]
    return np.stack([gradient[..., i, j] + gradient[..., j, i] for i, j in PAIRS], axis=-1) * NORM / 2


def _size(values: Floats) -> Floats:
    """(cells,): the root mean square length of values (cells, corners, k)."""
    return np.sqrt(np.einsum("nck,nck->n", values, values) / values.shape[1])


def _jumps(values: Floats, patches: Ints) -> Floats:
    """Values (cells, corners, k) less the means of like-numbered corners."""
    patch = np.unique(patches.ravel(), return_inverse=True)[1]
    flat, count = values.reshape(len(patch), -1), np.bincount(patch)
    means = np.column_stack([np.bincount(patch, column) / count for column in flat.T])
    return values - means[patch].reshape(values.shape)


def _pressure_error(model: Model, excess: Floats, patches: Ints) -> Floats:
    """(elements,): what a linear pore pressure misses, judged by the jumps in its gradient."""
    gradient = np.einsum("nc,nci->ni", excess, model.gradients)
    corners = model.points[model.tets[:, :4]]
    jumps = _jumps(np.repeat(gradient[:, None], 4, axis=1), patches)
    return np.abs(np.sum(jumps * (corners - corners.mean(axis=1, keepdims=True)), axis=2)).mean(axis=1) / 2
