"""Intervals of a fit, and what the readings leave open.

The model is taken as linear along the principal directions that the readings fix closely. Along the others that would
mislead: early readings put a floor under the final settlement, and often no ceiling. There runs follow the valley of
the misfit out to where the readings reject it.
"""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from fem3d.arrays import Floats
from fem3d.studies.regression import Batch, slopes

CONFIDENCE = 0.95
LEAST_NOISE = 1e-4  # m: no levelling is better
LINEAR = 0.1  # half an interval, in the search variables, within which the model is taken as linear
WIDE = np.log(1.25)  # and beyond which a parameter is poorly known
ALIKE, INSEPARABLE = 0.05, 0.001  # one less the correlation of two parameters' effects
MOST_ROUNDS, MOST_REFITS = 7, 3


class Confidence:
    """Of the best point `x`. `lengths` are those of each point's residuals, and `spare` is the degrees of freedom."""

    def __init__(self, residuals: Batch, x: Floats, bounds: Floats, lengths: Sequence[int], spare: int) -> None:
        self.x, self._residuals, self._bounds = x, residuals, bounds
        self._jacobian = jacobian = slopes(residuals, x, bounds, central=True)
        self._best = residuals([x])[0]
        self.noise, self.widening = scatter(np.split(self._best, np.cumsum(lengths)[:-1]), spare)
        multiple = stats.t.ppf((1 + CONFIDENCE) / 2, spare)
        self._allowed = multiple * self.noise * self.widening  # the root of the rise in the sum of squares
        prior = np.diag((bounds[1] - bounds[0]) ** -2.0)  # keeps finite what the readings leave open
        self._covariance = np.linalg.inv(jacobian.T @ jacobian / (self.noise * self.widening) ** 2 + prior)
        variances, axes = np.linalg.eigh(self._covariance)
        reach = multiple * np.sqrt(np.maximum(variances, 0))
        self._firm = (axes * reach)[:, reach <= LINEAR]
        steps = (axes * np.minimum(reach, 1))[:, reach > LINEAR].T
        walks = [_Walk(x, way * step, bounds) for step in steps for way in (-1, 1)]
        self._follow(walks)
        self.ends = [walk.end for walk in walks]  # in pairs, one each way

    def _follow(self, walks: list["_Walk"]) -> None:
        for _ in range(MOST_ROUNDS):
            if not (walks := [walk for walk in walks if not walk.done]):
                return
            points = self._refitted(self._within(np.array([walk.proposal() for walk in walks])))
            for walk, point, found in zip(walks, points, self._residuals(list(points)), strict=True):
                rise = np.inf if np.isnan(found).any() else float(found @ found - self._best @ self._best)
                walk.record(point, np.sqrt(max(rise, 0)) / self._allowed)

    def _within(self, points: Floats) -> Floats:
        return np.clip(points, self._bounds[0], self._bounds[1])

    def _refitted(self, points: Floats) -> Floats:
        """Back on the floor of their valleys, by steps in the firm directions with the slopes at `x`."""
        inverse = np.linalg.pinv(self._jacobian @ self._firm)
        for _ in range(MOST_REFITS):
            shares = np.nan_to_num(self._residuals(list(points))) @ inverse.T  # of each firm half interval
            shares[np.linalg.norm(shares, axis=1) < 0.2] = 0
            points = self._within(points - shares @ self._firm.T)
        return points

    def interval(self, middle: Floats, gradients: Floats, at_ends: Sequence[Floats]) -> Floats:
        """(2, n) of n quantities, from their values and gradients at `x` and their values at `ends`."""
        moves = np.reshape(at_ends, (-1, 2, len(middle))) - middle
        firm = np.sum((gradients @ self._firm) ** 2, axis=1)
        down, up = (np.sum(np.maximum((way * moves).max(axis=1), 0) ** 2, axis=0) for way in (-1, 1))
        return np.array([middle - np.sqrt(firm + down), middle + np.sqrt(firm + up)])

    @property
    def of_parameters(self) -> Floats:
        return self._within(self.interval(self.x, np.eye(len(self.x)), self.ends))

    @property
    def correlation(self) -> Floats:
        deviations = np.sqrt(np.diag(self._covariance))
        return self._covariance / np.outer(deviations, deviations)

    def unfelt(self) -> list[int]:
        """The parameters that would be poorly known even if all the others were given."""
        return np.flatnonzero(np.linalg.norm(self._jacobian, axis=0) * WIDE <= self._allowed / 2).tolist()

    def bounded(self) -> list[int]:
        """The parameters whose intervals are ended by a bound."""
        near = 0.02 * (self._bounds[1] - self._bounds[0])
        return np.flatnonzero(np.abs(self._bounds - self.of_parameters).min(axis=0) < near).tolist()

    def confounded(self) -> list[list[int]]:
        """Groups of parameters in which a change of one is made good by the others."""
        felt = np.setdiff1d(np.arange(len(self.x)), self.unfelt())
        effects = self._jacobian[:, felt] / np.linalg.norm(self._jacobian[:, felt], axis=0)
        wide = np.abs(self.of_parameters - self.x).max(axis=0) > WIDE
        values, vectors = np.linalg.eigh(effects.T @ effects)
        groups = []
        for value, vector in zip(values, vectors.T, strict=True):
            members = felt[np.abs(vector) > 0.25 * np.abs(vector).max()]
            if len(members) > 1 and (value < INSEPARABLE or (value < ALIKE and wide[members].any())):
                groups.append(members.tolist())
        return [group for at, group in enumerate(groups) if group not in groups[:at]]


def scatter(residuals: Sequence[Floats], spare: int) -> tuple[float, float]:
    """The standard deviation of a reading, and the factor on it for residuals that follow one another in time."""
    squares, count = sum(each @ each for each in residuals), sum(map(len, residuals))
    noise = max(float(np.sqrt(squares / spare)), LEAST_NOISE)
    follows = min(sum(each[1:] @ each[:-1] for each in residuals) / (noise**2 * spare), 0.95)
    return noise, float(np.sqrt((1 + follows) / (1 - follows))) if follows > 2 / np.sqrt(count) else 1.0


class _Walk:
    """Seeks where the rise of the misfit, over what is allowed, is 1: by doubling steps, then between two points."""

    def __init__(self, start: Floats, step: Floats, bounds: Floats) -> None:
        self._inside, self._step, self._bounds = (start, 0.0), step, bounds
        self._outside: tuple[Floats, float] | None = None
        self.end, self.done = start, False

    def _room(self) -> float:
        """How many steps fit before a bound."""
        moving = np.abs(self._step) > 0.1 * np.abs(self._step).max()
        return float(((self._bounds - self._inside[0])[:, moving] / self._step[moving]).max(axis=0).min())

    def _between(self, outer: Floats, high: float, least: float) -> Floats:
        inner, low = self._inside
        return inner + (outer - inner) * max((1 - low) / (high - low), least)

    def proposal(self) -> Floats:
        if self._outside is None:
            return self._inside[0] + self._step * min(self._room(), 1)
        return self._between(*self._outside, least=0.3)

    def record(self, point: Floats, rise: float) -> None:
        at_bound = self._outside is None and self._room() <= 1
        if rise < 1:
            self._inside, self._step = (point, rise), self._step * min(2, 1 / max(rise, 0.1) - 0.9)
        else:
            self._outside = point, rise
        self.done = 0.97 < rise < 1.1 or (at_bound and rise < 1)
        self.end = self._between(*self._outside, least=0) if self._outside else point
