"""Raising a level, the share of a phase's load or the factor on strength, until it is reached or the ground fails.

While the ground is stiff, the level is set and the displacement found. As it softens, the displacement is set and the
level found, so the path can be followed on to the plateau and failure is seen rather than inferred from divergence.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fem3d.analysis.driver import ON_THE_WAY, Checkpoint, Driver, Ending, Position
from fem3d.analysis.equilibrium import Attempt, Demand, Task
from fem3d.analysis.system import Response, System
from fem3d.arrays import Floats

LOAD_STEPS = 4
ROUGHLY = 0.03  # the tolerance of the elastic first guess
SOFT, NEAR_FAILURE, LIMP = 3.0, 20.0, 500.0  # compliances over the elastic one: steer, warn, give up
FLAT = 0.005  # the gain in level, while the displacement doubles, that counts as none
HARD = 50  # iterations
MOST_CUTS, MOST_STEPS = 7, 200


def near_failure(system: System, softness: float) -> str:
    """A warning, if one is due, for ground that has become this many times more compliant."""
    if system.supports.moving or system.linear or softness < NEAR_FAILURE:
        return ""
    return f"the ground is near failure: under the full load it has {100 / softness:.1f} % of its first stiffness"


class Loading:
    """The changes of a phase, applied with no time for water to flow."""

    first, last = 0.0, 1.0

    def __init__(self, driver: Driver, matrix: sparse.csr_array, offset: Floats | float = 0.0) -> None:
        self.driver, self.system, self.matrix, self.offset = driver, driver.system, matrix, offset
        self.pushed = self.system.supports.moving
        self.levels, self.moves = [self.first], [0.0]  # the path: level against largest displacement
        self.tip = driver.position  # the end of the path; the driver keeps the highest point on it
        self.gain = 0.0  # of level in the last step
        self.elastic_move = 0.0  # per unit of level

    def demand(self, level: float) -> Demand:
        return Demand(self.driver.forces(level), self.system.laws, self.matrix, self.offset)

    def scale(self, response: Response, level: float) -> float:
        driver = self.driver
        pushing = driver.stress_change(response) if self.pushed else 0.0
        return max(max(level, 0.05) * driver.load_size, pushing, driver.least_size)

    def largest_step(self) -> float:
        return 1.0 if self.system.linear else 1 / (LOAD_STEPS * self.driver.refinement)

    def aim(self, guess: Floats, level: float) -> tuple[Floats, Floats | None]:
        """The guess for a steered step, and the forces along which its movement is kept."""
        return guess, None if self.pushed else self.driver.drive

    def direction(self) -> Floats:
        """The elastic change of the unknowns per unit of level, roughly."""
        system, rate = self.system, np.pad(self.system.supports.motion, (0, self.system.pressures.count))
        if system.linear:
            return rate
        equilibrium = self.driver.equilibrium
        laws = equilibrium.corrector.linear_laws()
        rest = system.respond(system.start, 0 * rate, laws, system.blank())
        demand = Demand(system.resistance(rest) + self.driver.drive, laws, self.matrix)
        found = equilibrium.solve(Task(rest, rate, 1.0, lambda _: demand, self.scale, ROUGHLY))
        equilibrium.anderson.restart()
        return found.response.x

    def run(self, saved: Checkpoint | None) -> Ending:
        driver = self.driver
        driver.equilibrium.corrector.set_pressure_matrix(self.matrix)
        if saved is None:
            self.gain = self.largest_step()
            self.tip = replace(self.tip, change=self.gain * self.direction())
            self.elastic_move = self.system.largest_move(self.tip.change) / self.gain
        else:
            (self.levels, self.moves), (self.gain, self.elastic_move) = saved["path"].tolist(), saved["pace"].tolist()
        growth, cuts, steering = 1.0, 0, False
        while self.levels[-1] < self.last:
            if cuts > MOST_CUTS or len(self.levels) > MOST_STEPS * max(driver.refinement, 1):
                return self.stuck()
            growth = self._limited(growth, steering)
            attempt = self._try(growth, steering)
            if not attempt.converged:
                steering, growth, cuts = True, growth / (3 if steering or self.pushed else 1.5), cuts + 1
                continue
            self._accept(attempt)
            if self.levels[-1] < self.last and self.failed():
                driver.position = replace(driver.position, change=self.tip.change)
                return self.failure()
            steering = steering or self.softness() > SOFT or attempt.iterations > HARD
            growth, cuts = 2.0 if attempt.iterations < 2 * HARD else 1.3, max(cuts - 1, 0)
        return self.success()

    def _limited(self, growth: float, steering: bool) -> float:
        """A step may not exceed the largest gain in level, nor the level left, nor double the displacement."""
        most = min(self.largest_step(), self.last - self.levels[-1]) / max(self.gain, 1e-12)
        if steering and self.moves[-1] > 0:
            moved = max(self.system.largest_move(self.tip.change), 1e-30)
            most = min(most, self.moves[-1] / max(self.driver.refinement, 1) / moved)
        return min(growth, most)

    def _try(self, growth: float, steering: bool) -> Attempt:
        """A step like the last one, `growth` times as long."""
        left = self.last - self.levels[-1]
        if growth * self.gain >= (0.999 if steering else 0.8) * left:
            return self._solve(left / self.gain * self.tip.change, self.last, None)
        guess, level = growth * self.tip.change, self.levels[-1] + growth * max(self.gain, 0)
        guess, steer = self.aim(guess, level) if steering else (guess, None)
        attempt = self._solve(guess, level, steer)
        if attempt.converged and attempt.level > self.last:
            share = left / (attempt.level - self.levels[-1])
            return self._solve(share * (attempt.response.x - self.tip.response.x), self.last, None)
        return attempt

    def _solve(self, guess: Floats, level: float, steer: Floats | None) -> Attempt:
        tolerance = self.driver.tolerance * (ON_THE_WAY if level < self.last else 1)
        task = Task(self.tip.response, guess, level, self.demand, self.scale, tolerance, steer)
        return self.driver.equilibrium.solve(task)

    def _accept(self, attempt: Attempt) -> None:
        driver, response = self.driver, attempt.response
        self.gain, highest = attempt.level - self.levels[-1], attempt.level > max(self.levels)
        change, fraction = response.x - self.tip.response.x, min(attempt.level + self.first, 1.0)
        self.tip = Position(response, change, fraction, 0.0, self.tip.steps + 1)
        self.levels.append(attempt.level)
        self.moves.append(self.system.largest_move(response.x))
        driver.equilibrium.follow(response)
        if highest:
            driver.position = self.tip
            notes = {"path": np.array([self.levels, self.moves]), "pace": np.array([self.gain, self.elastic_move])}
            self.report(attempt, notes)

    def report(self, attempt: Attempt, notes: Checkpoint) -> None:
        progress = attempt.level * (0.2 if self.system.pressures.flows else 1)
        self.driver.report(progress, attempt.iterations, None, notes)

    def softness(self, since: int = -2) -> float:
        """The compliance since a point of the path, over the elastic one."""
        if len(self.moves) < 2:
            return 0.0
        elastic = max(self.elastic_move, self.system.least_movement * self.driver.load_size, 1e-30)
        return (self.moves[-1] - self.moves[since]) / max(self.levels[-1] - self.levels[since], 1e-12) / elastic

    def failed(self) -> bool:
        """Whether the level has all but stood still while the displacement doubled."""
        halfway = [index for index, move in enumerate(self.moves) if 0 < move <= 0.51 * self.moves[-1]]
        if self.pushed or not halfway:
            return False
        gained = self.levels[-1] - self.levels[halfway[-1]]
        return gained < FLAT * max(self.levels[-1], 0.1) or self.softness(halfway[-1]) > LIMP

    def success(self) -> Ending:
        return Ending(warning=near_failure(self.system, self.softness()))

    def failure(self) -> Ending:
        return Ending("collapsed", "the ground goes on moving without taking more load")

    def stuck(self) -> Ending:
        if self.softness() > NEAR_FAILURE and not self.pushed:
            return self.failure()
        return Ending("not_converged", "no equilibrium was found, even in small steps")
