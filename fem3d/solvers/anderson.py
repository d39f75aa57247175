"""Anderson acceleration of a preconditioned residual iteration.

Each new iterate is the mixture of recent ones whose residual r is least in the norm r . M r, where M is the symmetric
preconditioner. On a linear problem this is the minimum-residual Krylov method; on a nonlinear one it is a multi-secant
method that needs no tangent.
"""

import numpy as np

from fem3d.arrays import Floats
from fem3d.threads import each, shares

DEPTH = 12
RIDGE = 1e-6  # above the rounding of single-precision histories
WORTH_A_THREAD = 30_000
HISTORY = ("residual_changes", "target_changes", "gram")


class Anderson:
    def __init__(self, size: int) -> None:
        self.residual_changes = np.empty((DEPTH, size), np.float32)
        self.target_changes = np.empty((DEPTH, size), np.float32)
        self.residual, self.target = np.zeros(size, np.float32), np.zeros(size)
        self.gram, self.products = np.zeros((DEPTH, DEPTH)), np.zeros(DEPTH)
        self.correction = np.zeros(size, np.float32)
        self.shares = shares(size, WORTH_A_THREAD)
        self.restart()

    def restart(self) -> None:
        """Forget the history: the stiffness or the preconditioner has changed."""
        self.count, self.follows = 0, False

    def carry_on(self) -> None:
        """Take up another load on much the same stiffness. The history still tells which movements are soft."""
        self.follows = False

    def saved(self) -> dict[str, np.ndarray]:
        """The history, for `restore`."""
        used = min(self.count, DEPTH)
        return {name: getattr(self, name)[:used] for name in HISTORY} | {"count": np.array(self.count)}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        self.count = int(saved["count"])
        for name in HISTORY:
            getattr(self, name)[: len(saved[name])] = saved[name]

    def mix(self, x: Floats, residual: Floats, correction: Floats) -> Floats:
        """The next iterate, given the residual at `x` and the preconditioner's correction for it."""
        follows, self.follows = self.follows, True  # a change is recorded only between iterates for one load
        self.count += follows
        used, newest = min(self.count, DEPTH), (self.count - 1) % DEPTH

        def record(part: slice) -> Floats:
            target, single = x[part] + correction[part], correction[part].astype(np.float32, copy=False)
            change, own = self.residual_changes[newest, part], 0.0
            if follows:
                np.subtract(residual[part], self.residual[part], out=change, dtype=np.float32)
                np.subtract(target, self.target[part], out=self.target_changes[newest, part])
                own = float(change @ (single - self.correction[part]))
            self.residual[part], self.target[part], self.correction[part] = residual[part], target, single
            return np.append(self.residual_changes[:used, part] @ single, [self.residual[part] @ single, own])

        sums = np.array(each(record, self.shares), np.float64).sum(axis=0)
        if used == 0:
            return self.target.copy()
        if follows:  # by the symmetry of M, the new row of the Gram matrix is the change in the right-hand side
            self.gram[newest, :used] = self.gram[:used, newest] = sums[:used] - self.products[:used]
            self.gram[newest, newest] = sums[-1]
        self.products[:used] = sums[:used]
        weights, mixed = self._weights(used, abs(sums[-2])), np.empty_like(self.target)

        def combine(part: slice) -> None:
            np.subtract(self.target[part], weights @ self.target_changes[:used, part], out=mixed[part])

        each(combine, self.shares)
        return mixed

    def _weights(self, used: int, energy: float) -> Floats:
        """A change that is mere rounding beside the residual, as in a mechanism, gets next to no weight."""
        scale = 1 / np.sqrt(np.abs(self.gram.diagonal()[:used]) + RIDGE * energy + 1e-60)
        values, vectors = np.linalg.eigh(self.gram[:used, :used] * np.outer(scale, scale))
        weights = vectors @ (vectors.T @ (scale * self.products[:used]) / (np.abs(values) + RIDGE))
        return (scale * weights).astype(np.float32)
