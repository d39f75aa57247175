"""Raising a level, the share of a phase's load or the factor on strength, until it is reached or the ground fails.

While the ground is stiff, the level is set and the displacement found. As it softens, the displacement is set and the
level found, so the path can be followed on to the plateau and failure is seen rather than inferred from divergence.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from fem3d.analysis.driver import Checkpoint, Driver, Ending, Position
from fem3d.analysis.equilibrium import Attempt, Demand, Task, largest_move
from fem3d.analysis.system import Laws, Response
from fem3d.arrays import Floats

LOAD_STEPS = 4
LOOSER = 3.0  # times the tolerance, for steps on the way: the next step makes good what they leave
ROUGHLY = 0.02
SOFT = 3.0  # compliance over the elastic one, from which the displacement is set
FLAT = 0.005  # the gain in level, while the displacement doubles, that counts as none
LIMP = 500.0  # compliance over the elastic one that counts as failure
NEAR_FAILURE = 20.0
MOST_CUTS = 7
MOST_STEPS = 200
SAFETY_STEP, SAFEST = 0.15, 100.0


@dataclass
class Path:
    """Level against largest displacement."""

    levels: list[float]
    moves: list[float] = field(default_factory=lambda: [0.0])

    def flat(self) -> bool:
        earlier = [level for level, move in zip(self.levels, self.moves, strict=True) if 0 < move <= self.moves[-1] / 2]
        return bool(earlier) and self.levels[-1] - earlier[-1] < FLAT * max(self.levels[-1], 0.1)


class Loading:
    """The changes of a phase, applied with no time for water to flow."""

    first, last = 0.0, 1.0

    def __init__(self, driver: Driver, matrix: sparse.csr_array, offset: Floats | float = 0.0) -> None:
        self.driver, self.system, self.matrix, self.offset = driver, driver.system, matrix, offset
        self.pushed = bool(self.system.supports.motion.any())
        self.path, self.gain = Path([self.first]), 0.0  # `gain`: of level in the last step
        self.tip = driver.position  # the end of the path; the driver keeps the highest point on it
        self.elastic_move = 0.0  # per unit of level

    def demand(self, level: float) -> Demand:
        return Demand(self.driver.forces(level), self.system.laws, self.matrix, self.offset)

    def scale(self, response: Response, level: float) -> float:
        driver = self.driver
        pushing = driver.stress_change(response) if self.pushed else 0.0
        return max(max(level, 0.05) * driver.load_size, pushing, driver.least_size)

    def largest_step(self) -> float:
        return 1.0 if self.system.linear else 1 / (LOAD_STEPS * self.driver.refinement)

    def steer(self, guess: Floats, level: float) -> Floats | None:
        return None if self.pushed else self.driver.drive

    def direction(self) -> Floats:
        """The elastic change of the unknowns per unit of level, roughly."""
        system, rate = self.system, np.pad(self.system.supports.motion, (0, self.system.pressures.count))
        if system.linear:
            return rate
        laws = self.driver.equilibrium.corrector.linear_laws()
        rest = system.respond(system.start, 0 * rate, laws, system.blank())
        demand = Demand(system.resistance(rest) + self.driver.drive, laws, self.matrix)
        return self.driver.equilibrium.solve(Task(rest, rate, 1.0, lambda _: demand, self.scale, ROUGHLY)).response.x

    def run(self, saved: Checkpoint | None = None) -> Ending:
        driver = self.driver
        driver.equilibrium.corrector.set_pressure_matrix(self.matrix)
        if saved is None:
            self.gain = self.largest_step()
            self.tip = replace(self.tip, change=self.gain * self.direction())
            self.elastic_move = largest_move(self.system, self.tip.change) / self.gain
        else:
            self.path, (self.gain, self.elastic_move) = Path(*saved["path"].tolist()), saved["pace"].tolist()
        growth, cuts, steering = 1.0, 0, False
        while self.path.levels[-1] < self.last:
            if cuts > MOST_CUTS or len(self.path.levels) > MOST_STEPS * max(driver.refinement, 1):
                return self.stuck()
            attempt = self._try(growth, steering)
            if not attempt.converged:
                steering, growth, cuts = True, growth / (3 if steering or self.pushed else 1.5), cuts + 1
                continue
            self._accept(attempt)
            if self.path.levels[-1] < self.last and self.failed():
                driver.position = replace(driver.position, change=self.tip.change)
                return self.failure()
            steering = steering or self.softness() > SOFT or attempt.iterations > 40
            growth, cuts = 2.0 if attempt.iterations < 60 else 1.3, max(cuts - 1, 0)
        return self.success()

    def _try(self, growth: float, steering: bool) -> Attempt:
        """A step like the last one, `growth` times as long."""
        level, left = self.path.levels[-1], self.last - self.path.levels[-1]
        growth = min(growth, self.largest_step() / max(self.gain, 1e-12))
        if steering and self.path.moves[-1] > 0:
            most = self.path.moves[-1] / max(self.driver.refinement, 1)
            growth = min(growth, most / max(largest_move(self.system, self.tip.change), 1e-30))
        if growth * self.gain >= (1 if steering else 0.8) * left:
            return self._solve(left / self.gain * self.tip.change, self.last, None)
        guess, level = growth * self.tip.change, level + growth * max(self.gain, 0)
        attempt = self._solve(guess, level, self.steer(guess, level) if steering else None)
        if attempt.converged and attempt.level > self.last:
            share = left / (attempt.level - self.path.levels[-1])
            return self._solve(share * (attempt.response.x - self.tip.response.x), self.last, None)
        return attempt

    def _solve(self, guess: Floats, level: float, steer: Floats | None) -> Attempt:
        tolerance = self.driver.tolerance * (LOOSER if level < self.last and steer is None else 1)
        task = Task(self.tip.response, guess, level, self.demand, self.scale, tolerance, steer)
        return self.driver.equilibrium.solve(task)

    def _accept(self, attempt: Attempt) -> None:
        driver, response = self.driver, attempt.response
        self.gain, highest = attempt.level - self.path.levels[-1], attempt.level > max(self.path.levels)
        self.tip = Position(
            response, response.x - self.tip.response.x, self.fraction(attempt.level), 0.0, self.tip.steps + 1
        )
        self.path.levels.append(attempt.level)
        self.path.moves.append(largest_move(self.system, response.x))
        driver.equilibrium.corrector.follow(response, response, self.system.laws)
        if highest:
            driver.position = self.tip
            notes = {
                "path": np.array([self.path.levels, self.path.moves]),
                "pace": np.array([self.gain, self.elastic_move]),
            }
            self.report(attempt, notes)

    def fraction(self, level: float) -> float:
        return level

    def report(self, attempt: Attempt, notes: Checkpoint) -> None:
        progress = attempt.level * (0.2 if self.system.pressures.flows else 1)
        self.driver.report(progress, attempt.iterations, attempt.error, None, notes)

    def softness(self) -> float:
        """The compliance in the last step over the elastic one."""
        moved = self.path.moves[-1] - self.path.moves[-2] if len(self.path.moves) > 1 else 0.0
        least = self.system.least_movement * self.driver.load_size
        return moved / max(max(self.gain, 1e-12) * max(self.elastic_move, least), 1e-30)

    def failed(self) -> bool:
        return not self.pushed and (self.path.flat() or (self.gain > 0 and self.softness() > LIMP and self._limp()))

    def _limp(self) -> bool:
        """Whether the path has been that soft while the displacement doubled."""
        earlier = [i for i, move in enumerate(self.path.moves) if move <= self.path.moves[-1] / 2][-1]
        gained = self.path.levels[-1] - self.path.levels[earlier]
        return self.path.moves[-1] - self.path.moves[earlier] > LIMP * self.elastic_move * gained

    def success(self) -> Ending:
        if self.pushed or self.system.linear or self.softness() < NEAR_FAILURE:
            return Ending()
        share = 100 / self.softness()
        return Ending(warning=f"the ground is near failure: it ends with {share:.1f} % of its elastic stiffness")

    def failure(self) -> Ending:
        return Ending("collapsed", "the ground goes on moving without taking more load")

    def stuck(self) -> Ending:
        if self.softness() > NEAR_FAILURE and not self.pushed:
            return Ending("collapsed", "the ground has lost nearly all its stiffness and takes no more load")
        return Ending("not_converged", "no equilibrium was found, even in small steps")


class Weakening(Loading):
    """A safety phase: the level is the factor that divides the strength."""

    first, last = 1.0, SAFEST

    def demand(self, level: float) -> Demand:
        factor = max(level, 0.1)
        soils = [soil.weakened(factor).update for soil in self.system.soil.soils]
        springs = [each.weakened(factor).respond for each in self.system.springs]
        return Demand(self.driver.target, Laws(soils, springs), self.matrix)

    def scale(self, response: Response, level: float) -> float:
        return max(self.driver.stress_change(response), 1e4 * self.driver.least_size)

    def largest_step(self) -> float:
        return SAFETY_STEP * self.path.levels[-1] / self.driver.refinement

    def direction(self) -> Floats:
        return np.zeros(self.system.size)

    def steer(self, guess: Floats, level: float) -> Floats | None:
        """The forces that a little more weakening sets free."""
        system, soil = self.system, self.system.blank()
        weaker, stronger = (
            system.respond(self.tip.response, guess, self.demand(f).laws, soil) for f in (1.001 * level, level)
        )
        forces = (weaker.support - stronger.support) / (0.001 * level)
        forces[system.supports.held] = 0
        return forces if forces @ guess[: system.split] > 0 else None

    def fraction(self, level: float) -> float:
        return 1.0

    def report(self, attempt: Attempt, notes: Checkpoint) -> None:
        self.driver.report(1 - 0.85**self.tip.steps, attempt.iterations, attempt.error, attempt.level, notes)

    def softness(self) -> float:
        """How many times faster the displacement grows than the factor."""
        move, before = self.path.moves[-1], self.path.moves[max(len(self.path.moves) - 2, 0)]
        return (move - before) / move * self.path.levels[-1] / max(self.gain, 1e-12) if before > 0 else 0.0

    def failed(self) -> bool:
        return self.path.flat()

    def success(self) -> Ending:
        return Ending(warning=f"nothing fails with the strength divided by {SAFEST:g}, so there is no safety factor")

    def failure(self) -> Ending:
        return Ending(safety_factor=max(self.path.levels))

    def stuck(self) -> Ending:
        factor = max(self.path.levels)
        if self.softness() > NEAR_FAILURE or factor < 1.02:
            return self.failure()
        return Ending(
            "not_converged", f"no equilibrium was found beyond a factor of {factor:.2f}, but no mechanism either"
        )
