"""Iterating one step to equilibrium."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem3d.analysis.corrector import Corrector
from fem3d.analysis.system import Laws, Response, System
from fem3d.arrays import Floats
from fem3d.solvers.anderson import Anderson

PATIENCE, PROGRESS = 40, 0.7  # over that many iterations, or the later half of more, the force must fall to this share
MOST_ITERATIONS = 1000
ACCEPTABLE = 3e-3  # an error that will fall no further still passes below this, with a warning if a phase ends on it
RUNAWAY = 30.0  # times the displacement expected in the step
FOLLOW_AFTER = 12  # iterations, doubling each time, after which the preconditioner looks at the stiffness again
ROUNDING = 1e-11


class Demand(NamedTuple):
    """What a step must satisfy: the internal forces equal `forces`, and volume + matrix @ pressures + offset = 0."""

    forces: Floats
    laws: Laws
    matrix: sparse.csr_array
    offset: Floats | float = 0.0


class Task(NamedTuple):
    """A step from a converged response, to the demand at some level of load or of weakening.

    With `steer`, the level is an unknown too, and the guess's movement along that vector of forces is kept. A solution
    then exists beyond the greatest load.
    """

    base: Response
    guess: Floats
    level: float
    demand: Callable[[float], Demand]
    scale: Callable[[Response, float], float]  # the size of the load added, as the root of an energy
    tolerance: float
    steer: Floats | None = None


class Attempt(NamedTuple):
    converged: bool
    response: Response
    level: float
    iterations: int
    error: float


class Equilibrium:
    def __init__(self, system: System) -> None:
        self.system, self.corrector = system, Corrector(system)
        self.anderson = Anderson(system.size + 1)
        self.at_start = system.resistance(system.start)
        self.iterations, self.error = 0, 0.0  # in all, and of the last step that converged

    def _residual(self, response: Response, resistance: Floats, demand: Demand) -> Floats:
        """Out-of-balance forces and volumes, and a last entry of zero that stands for the level."""
        system, residual = self.system, np.empty(self.system.size + 1)
        np.subtract(demand.forces, resistance, out=residual[: system.split])
        residual[system.split : -1] = -(response.volume + demand.matrix @ response.x[system.split :] + demand.offset)
        residual[system.supports.held] = residual[-1] = 0
        return residual

    def corrected(self, forces: Floats) -> tuple[Floats, Floats]:
        """Forces as a residual, and the correction for them."""
        residual = np.pad(forces, (0, self.system.size + 1 - len(forces)))
        return residual, self.corrector(residual)

    def energy(self, forces: Floats) -> float:
        """The size of some forces: the root of twice the elastic energy that they would store."""
        return float(np.sqrt(abs(np.dot(*self.corrected(forces))))) if forces.any() else 0.0

    def follow(self, response: Response) -> None:
        """Let the preconditioner catch up with the stiffness at the end of a step."""
        if self.corrector.follow(response, response, self.system.laws):
            self.anderson.restart()

    def solve(self, task: Task) -> Attempt:
        """What the iteration has learnt passes to the next step, unless this one fails or is steered."""
        attempt = self._iterate(task)
        if not attempt.converged or task.steer is not None:
            self.anderson.restart()
        return attempt

    def _iterate(self, task: Task) -> Attempt:
        system, soil = self.system, self.system.blank()
        unknowns, demand, follow_at = np.append(task.guess, task.level), task.demand(task.level), FOLLOW_AFTER
        errors: list[float] = []  # the out-of-balance force over the load added, both by their energy
        steering = None if task.steer is None else self._restart(task)
        self.anderson.carry_on()
        while True:
            level = float(unknowns[-1])
            demand = demand if steering is None else task.demand(level)
            response = system.respond(task.base, unknowns[:-1], demand.laws, soil)
            if len(errors) == follow_at:
                follow_at *= 2
                if self.corrector.follow(task.base, response, demand.laws):
                    steering = self._restart(task)
            resistance = system.resistance(response)
            residual = self._residual(response, resistance, demand)
            correction = self.corrector(residual)
            self.iterations += 1
            step, scale = unknowns[: system.split], task.scale(response, level)
            work = step @ (resistance - self.at_start if steering is None else level * steering[0][: system.split])
            moved = max(system.largest_move(response.x), scale * system.least_movement)
            errors.append(float(np.sqrt(abs(residual @ correction)) / scale))
            local = system.largest_move(correction) / moved  # sees a small footing beside a large raft
            in_work = abs(residual[: system.split] @ step) / max(abs(work), scale**2)  # the error in a collapse load
            error = float(np.array([errors[-1], local, in_work / 2]).max())
            if (converged := self._verdict(task, error, errors, unknowns)) is not None:
                self.error = error if converged else self.error
                return Attempt(converged, response, level, len(errors), error)
            if steering is not None:
                forces, movement = steering
                more = -(forces @ correction) / (forces @ movement)
                residual += more * forces
                correction += more * movement
                correction[-1] = more
            unknowns = self.anderson.mix(unknowns, residual, correction)

    def _restart(self, task: Task) -> tuple[Floats, Floats] | None:
        self.anderson.restart()
        return None if task.steer is None else self.corrected(task.steer)

    def _verdict(self, task: Task, error: float, errors: list[float], unknowns: Floats) -> bool | None:
        """Whether the step has converged; None while it is too early to say."""
        system, recent = self.system, max(PATIENCE, len(errors) // 2)
        if error <= task.tolerance:
            # A direct solve gains many digits an iteration, so a small linear problem is finished to rounding.
            exact = system.linear and self.corrector.cycle.smoother is None
            return None if exact and ROUNDING < errors[-1] < 0.1 * min(errors[:-1], default=np.inf) else True
        if not errors[-1] < 1e4 * errors[0]:
            return False
        if len(errors) >= MOST_ITERATIONS or min(errors[-recent:]) > PROGRESS * min(errors[:-recent], default=np.inf):
            if error <= ACCEPTABLE and errors[-1] <= 2 * min(errors):
                return True
            if min(errors[-PATIENCE // 2 :]) > ACCEPTABLE or len(errors) >= MOST_ITERATIONS:
                return False
        if len(errors) > FOLLOW_AFTER and not system.linear:
            expected = max(system.largest_move(task.guess), system.largest_move(task.base.x))
            if system.largest_move(unknowns) > RUNAWAY * expected > 0 and error > ACCEPTABLE:
                return False
        return None
