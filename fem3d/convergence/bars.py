"""An error bar from the values that a quantity takes on a sequence of meshes."""

from collections.abc import Sequence

import numpy as np

SAFETY = 1.5
SLOWEST, FASTEST = 1 / 3, 0.8  # the error is taken to fall as a power of the unknowns between these
FEWEST_MESHES = 3


def mesh_error(values: Sequence[float], unknowns: Sequence[int], estimates: Sequence[float]) -> float | None:
    """The error in the last value, by Richardson's rule from each of the two meshes before it; None without those.

    The power is that at which the error `estimates` fall, within limits: they overlook what converges slowest.
    """
    if len(values) < FEWEST_MESHES:
        return None
    changes = values[-1] - np.array(values[-3:-1])
    growths = unknowns[-1] / np.array(unknowns[-3:-1])
    power = np.log(estimates[-3] / estimates[-1]) / np.log(growths[0]) if min(estimates[-3:]) > 0 else SLOWEST
    power = np.clip(power, SLOWEST, FASTEST)
    return float(SAFETY * np.max(np.abs(changes) / (growths**power - 1)))


def drifts(values: Sequence[float], least: float) -> bool:
    """Whether the last three changes go one way, exceed `least`, and do not die away."""
    steps = np.diff(values[-4:])
    if len(steps) < 3 or abs(np.sign(steps).sum()) < 3:
        return False
    return bool(np.abs(steps).min() > least and abs(steps[-1]) > 0.9 * abs(steps[0]))
