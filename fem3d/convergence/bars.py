"""An error bar from the values that a quantity takes on a sequence of meshes."""

from collections.abc import Sequence

import numpy as np

from fem3d.arrays import Floats

SAFETY = 1.5
SLOWEST, FASTEST = 1 / 3, 1.0  # the error is taken to fall as a power of the unknowns between these
FEWEST_MESHES = 3


def mesh_error(values: Sequence[float], unknowns: Sequence[int]) -> float | None:
    """The error in the last value, by Richardson's rule from each of the two meshes before it; None without those."""
    if len(values) < FEWEST_MESHES:
        return None
    changes = values[-1] - np.array(values[-3:-1])
    growths = unknowns[-1] / np.array(unknowns[-3:-1])
    return float(SAFETY * np.max(np.abs(changes) / (growths ** _power(changes, growths) - 1)))


def _power(changes: Floats, growths: Floats) -> float:
    """That which fits the three values, within its limits. Values that turn back have no trend left to follow."""
    if changes[1] * (changes[0] - changes[1]) <= 0:
        return FASTEST
    powers = np.linspace(SLOWEST, FASTEST, 50)
    far, near = growths[:, None] ** powers - 1
    return float(np.interp(changes[0] / changes[1], far / near, powers))


def drifts(values: Sequence[float], least: float) -> bool:
    """Whether the last three changes go one way, exceed `least`, and do not die away."""
    steps = np.diff(values[-4:])
    if len(steps) < 3 or abs(np.sign(steps).sum()) < 3:
        return False
    return bool(np.abs(steps).min() > least and abs(steps[-1]) > 0.9 * abs(steps[0]))
