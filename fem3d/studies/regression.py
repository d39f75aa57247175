"""Least squares on a model that is costly and may fail, and how well the readings determine the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from fem3d.arrays import Floats

Batch = Callable[[Sequence[Floats]], list[Floats]]  # a vector for each point, side by side; NaN where a run failed

CONFIDENCE = 0.95
STEP = 0.04  # of a difference: well above the solver's own error
MOST_TRIALS = 30
LEAST_NOISE = 1e-4  # m: no levelling is better
WIDE = np.log(1.25)  # half an interval, in the search variable, beyond which a parameter is poorly known
ALIKE, INSEPARABLE = 0.05, 0.001  # one less the correlation of two parameters' effects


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


@dataclass(frozen=True)
class Precision:
    """Of a fit, with the model taken as linear near it."""

    noise: float  # the standard deviation of a reading
    widening: float  # for residuals that follow one another
    multiple: float  # of a standard deviation, for half an interval
    covariance: Floats
    jacobian: Floats

    def margins(self, gradients: Floats) -> Floats:
        """Half the interval of quantities with these gradients, a row for each."""
        return self.multiple * np.sqrt(np.einsum("ni,ij,nj->n", gradients, self.covariance, gradients))

    @property
    def correlation(self) -> Floats:
        deviations = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.outer(deviations, deviations)

    def unfelt(self) -> list[int]:
        """The parameters that would be poorly known even if all the others were given."""
        felt = np.linalg.norm(self.jacobian, axis=0) * WIDE > self.multiple * self.noise * self.widening / 2
        return np.flatnonzero(~felt).tolist()

    def confounded(self) -> list[list[int]]:
        """Groups of parameters in which a change of one is made good by the others."""
        felt = np.setdiff1d(np.arange(len(self.covariance)), self.unfelt())
        effects = self.jacobian[:, felt] / np.linalg.norm(self.jacobian[:, felt], axis=0)
        wide = self.margins(np.eye(len(self.covariance))) > WIDE
        values, vectors = np.linalg.eigh(effects.T @ effects)
        groups = []
        for value, vector in zip(values, vectors.T, strict=True):
            members = felt[np.abs(vector) > 0.25 * np.abs(vector).max()]
            if len(members) > 1 and (value < INSEPARABLE or (value < ALIKE and wide[members].any())):
                groups.append(members.tolist())
        return [group for at, group in enumerate(groups) if group not in groups[:at]]


def precision(jacobian: Floats, residuals: Sequence[Floats], spare: int, bounds: Floats) -> Precision:
    """`residuals` are those of each point in order of time, and `spare` is the degrees of freedom.

    The bounds act as a weak prior, which keeps finite what the readings leave open.
    """
    squares, count = sum(each @ each for each in residuals), sum(map(len, residuals))
    noise = max(float(np.sqrt(squares / spare)), LEAST_NOISE)
    follows = min(sum(each[1:] @ each[:-1] for each in residuals) / (noise**2 * spare), 0.95)
    widening = float(np.sqrt((1 + follows) / (1 - follows))) if follows > 2 / np.sqrt(count) else 1.0
    information = jacobian.T @ jacobian / (noise * widening) ** 2 + np.diag((bounds[1] - bounds[0]) ** -2.0)
    return Precision(noise, widening, stats.t.ppf((1 + CONFIDENCE) / 2, spare), np.linalg.inv(information), jacobian)
