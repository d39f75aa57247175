"""Iterating one step to equilibrium."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem3d.analysis.corrector import Corrector
from fem3d.analysis.system import Laws, Response, System
from fem3d.arrays import Floats
from fem3d.solvers.anderson import Anderson
import os

PATIENCE = 40  # iterations in which the error must halve
MOST_ITERATIONS = 600
RUNAWAY = 30.0  # times the displacement expected in the step
FOLLOW_AFTER = 12  # iterations, doubling each time, after which the preconditioner looks at the stiffness again
EXACT = 1e-11
DEBUG = int(os.environ.get("FEM3D_TRACE", 0))


class Demand(NamedTuple):
    """What a step must satisfy: the internal forces equal `forces`, and volume + matrix @ pressures + offset = 0."""

    forces: Floats
    laws: Laws
    matrix: sparse.csr_array
    offset: Floats | float = 0.0


@dataclass
class Task:
    """A step from a converged response. With `steer`, the level is an unknown too, and the guess's movement along
    that vector of forces is kept: a solution then exists beyond the greatest load."""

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
        self.iterations = 0

    def residual(self, response: Response, demand: Demand) -> Floats:
        """Out-of-balance forces and volumes, and a last entry of zero that stands for the level."""
        system, residual = self.system, np.empty(self.system.size + 1)
        np.subtract(demand.forces, system.resistance(response), out=residual[: system.split])
        residual[system.split : -1] = -(response.volume + demand.matrix @ response.x[system.split :] + demand.offset)
        residual[system.supports.held] = residual[-1] = 0
        return residual

    def energy(self, residual: Floats) -> float:
        """The size of a residual: the root of twice the elastic energy that it would store."""
        residual = np.pad(residual, (0, self.system.size + 1 - len(residual)))
        return float(np.sqrt(abs(self.corrector(residual) @ residual))) if residual.any() else 0.0

    def solve(self, task: Task) -> Attempt:
        system, soil = self.system, self.system.blank()
        unknowns, errors = np.append(task.guess, task.level), []
        demand, steering, follow_at = task.demand(task.level), self._steering(task), FOLLOW_AFTER
        reach = RUNAWAY * max(largest_move(system, task.guess), largest_move(system, task.base.x))
        self.anderson.restart()
        while True:
            level = float(unknowns[-1])
            demand = demand if steering is None else task.demand(level)
            response = system.respond(task.base, unknowns[:-1], demand.laws, soil)
            if len(errors) == follow_at:
                follow_at *= 2
                if self.corrector.follow(task.base, response, demand.laws):
                    steering = self._steering(task)
                    self.anderson.restart()
            residual = self.residual(response, demand)
            correction = self.corrector(residual)
            self.iterations += 1
            errors.append(self._error(task, response, level, residual, correction))
            if DEBUG > 1:
                print(
                    f"      {len(errors)} {errors[-1]:.2e} {level:.4f} {largest_move(system, response.x):.6f}",
                    self.parts,
                )
            plunging = EXACT < errors[-1] < 0.03 * (errors[-2] if len(errors) > 1 else np.inf) and system.linear
            if errors[-1] <= task.tolerance and not plunging:
                if DEBUG:
                    print(
                        f"   ok {len(errors)} {errors[-1]:.2e} {level:.4f} {largest_move(system, response.x):.6f}",
                        steering is not None,
                        demand.laws.dt,
                    )
                return Attempt(True, response, level, len(errors), errors[-1])
            if _hopeless(errors) or (
                not system.linear and 0 < reach < largest_move(system, unknowns) and len(errors) > 8
            ):
                if DEBUG:
                    print(
                        f"   FAIL {len(errors)} {errors[-1]:.2e} {min(errors):.2e} {level:.4f} {largest_move(system, response.x):.6f}",
                        steering is not None,
                        demand.laws.dt,
                    )
                return Attempt(False, response, level, len(errors), errors[-1])
            if steering is not None:
                forces, movement = steering
                more = -(forces @ correction) / (forces @ movement)
                residual += more * forces
                correction += more * movement
                correction[-1] = more
            unknowns = self.anderson.mix(unknowns, residual, correction)

    def _steering(self, task: Task) -> tuple[Floats, Floats] | None:
        if task.steer is None:
            return None
        forces = np.pad(task.steer, (0, self.system.size + 1 - len(task.steer)))
        return forces, self.corrector(forces)

    def _error(self, task: Task, response: Response, level: float, residual: Floats, correction: Floats) -> float:
        """The out-of-balance force over the load added, both by their energy.

        That misses a small footing beside a large raft, so the largest displacement still to come counts as well.
        """
        scale = task.scale(response, level)
        energy = np.sqrt(abs(residual @ correction)) / scale
        moved = max(largest_move(self.system, response.x), scale * self.system.least_movement)
        self.parts = (f"{energy:.1e}", f"{largest_move(self.system, correction) / moved:.1e}")
        return float(max(energy, largest_move(self.system, correction) / moved))


def largest_move(system: System, x: Floats) -> float:
    """The largest component of displacement."""
    moves = x[: 3 * system.layout.moving_count]
    return float(max(moves.max(), -moves.min()))


def _hopeless(errors: list[float]) -> bool:
    stalled = len(errors) > PATIENCE and min(errors[-PATIENCE:]) > 0.5 * min(errors[:-PATIENCE])
    return stalled or len(errors) >= MOST_ITERATIONS or not np.isfinite(errors[-1])
