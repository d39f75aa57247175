"""Least squares on a model that is costly and may fail."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize

from fem3d.arrays import Floats

Batch = Callable[[Sequence[Floats]], list[Floats]]  # a vector for each point, side by side; NaN where a run failed

STEP = 0.04  # of a difference: well above the solver's own error
MOST_TRIALS = 30


def slopes(batch: Batch, x: Floats, bounds: Floats, central: bool) -> Floats:
    """The Jacobian. Where the run on one side fails or lies out of bounds, the other side serves."""
    steps = np.diag(np.minimum(STEP, (bounds[1] - bounds[0]) / 4))

    def differences(ways: Sequence[tuple[int, int]]) -> dict[tuple[int, int], Floats]:
        inside = [(i, way) for i, way in ways if bounds[0, i] <= x[i] + way * steps[i, i] <= bounds[1, i]]
        here, *moved = batch([x, *(x + way * steps[i] for i, way in inside)])
        found = {(i, way): (each - here) / (way * steps[i, i]) for (i, way), each in zip(inside, moved, strict=True)}
        return {key: column for key, column in found.items() if np.isfinite(column).all()} | {(-1, 0): 0 * here}

    found = differences([(i, way) for i in range(len(x)) for way in ((1, -1) if central else (1,))])
    found |= differences([(i, -1) for i in range(len(x)) if (i, 1) not in found])
    sides = ([found[i, way] for way in (1, -1) if (i, way) in found] or [found[-1, 0]] for i in range(len(x)))
    return np.column_stack([np.mean(each, axis=0) for each in sides])


def search(residuals: Batch, bounds: Floats) -> tuple[Floats, bool]:
    """The best point from zero, and whether the search came to rest."""
    # SciPy's first step and its tolerance are in proportion to the variables, so they start from 1.
    found = optimize.least_squares(
        lambda x: residuals([x - 1])[0],
        np.ones(bounds.shape[1]),
        lambda x: slopes(residuals, x - 1, bounds, central=False),
        bounds=bounds + 1,
        x_scale=1.0,
        ftol=1e-3,
        xtol=1e-3,
        gtol=1e-14,
        max_nfev=MOST_TRIALS,
    )
    return found.x - 1, found.status > 0
