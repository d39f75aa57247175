"""Stepping through time, by the two-stage L-stable Runge-Kutta method of Alexander, with control of its error.

Both stages have the same matrix and follow one another in time, so each is also a load step for the soil.
"""

from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np

from fem3d.analysis.driver import Checkpoint, Driver, Ending, Position
from fem3d.analysis.equilibrium import Attempt, Demand, Task, largest_move
from fem3d.analysis.loading import Loading
from fem3d.analysis.outcome import first_modulus, state_at, volume_strain
from fem3d.analysis.pressures import LUMPING
from fem3d.analysis.system import Response
from fem3d.arrays import Floats

GAMMA = 1 - 0.5**0.5
ACCURACY = 0.012  # the embedded first-order estimate over the pressure; about 1 % in a pressure that has fallen to 2 %
RAMP_STEPS = 4
LOOSER = 3.0
LONGEST = 1e9  # days
MOST_STEPS, MOST_CUTS = 2000, 7


@dataclass
class Pace:
    """The step control's memory."""

    dt: float = 0.0
    last_dt: float = 0.0  # of the last stage
    peak: float = 0.0  # the largest excess pore pressure so far
    size: float = 0.0  # the largest root of the pressure's energy so far
    creep: float = 0.0  # likewise, of the stress that creep releases in a step


class Stepped(NamedTuple):
    attempt: Attempt
    change: Floats  # in the last stage
    span: float  # of the last stage
    drained: Floats
    error: float  # of the time step, over what is allowed


class Consolidation:
    def __init__(self, driver: Driver) -> None:
        self.driver, self.system, self.phase = driver, driver.system, driver.layout.stage.phase
        self.pressures = pressures = driver.system.pressures
        self.ramp = self.phase.ramp if driver.loaded else 0.0
        self.stops = sorted({*self.phase.outputs, self.ramp, self.phase.duration or LONGEST} - {0.0})
        self.storage = pressures.mass(pressures.storage * pressures.pore)
        self.compliance = pressures.mass(pressures.volume * pressures.compliance)
        self.jump = (pressures.excess(np.zeros(pressures.count)) - pressures.inherited) @ LUMPING
        materials = [driver.layout.model.materials[run.material] for run in self.system.soil.runs]
        soils = self.system.soil.in_use
        self.varying = any(m.ck or (m.cv and s.stress_dependent) for m, s in zip(materials, soils, strict=True))
        self.creeps = any(soil.creeps for soil in soils)
        self.pace, self.drained = Pace(), np.zeros(pressures.count)
        self._measure_flow()

    def _measure_flow(self) -> None:
        response = self.driver.position.response
        strain = volume_strain(self.system, response.x) if self.varying else np.empty(0)
        self.conductances = self.pressures.conductances(response.soil, strain, first_modulus(self.system))
        self.flow = self.pressures.assemble(self.conductances)

    def _storing(self, elapsed: float) -> tuple:
        """The matrix and the offset of the volume balance, without flow."""
        lumping = self.pressures.lumping(self.conductances, elapsed)
        matrix = self.pressures.assemble(lumping[:, None, None] * LUMPING)
        matrix.data += self.compliance.data
        return matrix, self.pressures.gather(lumping[:, None] * self.jump)

    def _pressure(self, response: Response) -> Floats:
        return self.pressures.start + response.x[self.system.split :]

    def _largest(self, response: Response) -> float:
        return float(np.abs(self.pressures.excess(response.x[self.system.split :])).max())

    def _size(self, pressure: Floats) -> float:
        return float(np.sqrt(pressure @ (self.storage @ pressure)))

    def run(self, saved: Checkpoint | None) -> Ending:
        driver = self.driver
        if saved is not None and "drained" in saved:
            self.pace, self.drained = Pace(*saved["pace"].tolist()), saved["drained"]
            self._measure_flow()
        elif (ending := self._begin(saved)).status != "converged":
            return ending
        cuts = 0
        while not self._finished():
            if driver.position.elapsed >= LONGEST or driver.position.steps > MOST_STEPS * driver.refinement:
                return Ending("not_converged", "the excess pore pressure does not fall that far; is any face open?")
            if cuts > MOST_CUTS:
                return self._stuck()
            dt = self._next_dt()
            stepped = self._step(dt)
            if not stepped.attempt.converged:
                self.pace.dt, cuts, self.wild = dt / 3, cuts + 1, stepped.change
            elif (shorter := self._too_long(stepped, dt)) < dt:
                self.pace.dt = shorter
            else:
                self._accept(stepped, dt, cuts > 0)
                cuts = max(cuts - 0.5, 0)
        peak = self.pace.peak
        return Ending(degree=1 - self._largest(driver.position.response) / peak if peak > 1e-9 else None)

    def _begin(self, saved: Checkpoint | None) -> Ending:
        """Apply what comes at once, and choose the first step."""
        driver, pace = self.driver, self.pace
        if driver.loaded and not self.ramp:
            if (ending := Loading(driver, *self._storing(0.0)).run(saved)).status != "converged":
                return ending
        elif not self.ramp:
            driver.position.fraction = 1.0
        if 0.0 in self.phase.outputs:
            driver.observer.output(state_at(driver, driver.position))
        pressure = self._pressure(driver.position.response)
        pace.peak, pace.size = self._largest(driver.position.response), self._size(pressure)
        pace.dt = self.stops[0] / (8 if self.ramp else 32)
        if not self.ramp and (leak := pressure @ (self.flow @ pressure)) > 0:
            pace.dt = min(pace.dt, 0.05 * pace.size**2 / leak)
        pace.dt = min(pace.dt, max(1.0, self.ramp / 32) if self.creeps else np.inf) / driver.refinement
        return Ending()

    def _goal(self) -> float:
        until = self.phase.until
        assert until is not None
        return until.excess_pore_pressure or (1 - (until.degree or 0)) * self.pace.peak

    def _finished(self) -> bool:
        at = self.driver.position
        if self.phase.duration is not None:
            return at.elapsed >= self.phase.duration
        return at.elapsed >= self.ramp and self._largest(at.response) <= max(self._goal(), 1e-9)

    def _next_dt(self) -> float:
        """The wanted step, evened out to land on the next stop."""
        elapsed, dt = self.driver.position.elapsed, self.pace.dt
        if elapsed < self.ramp:
            dt = min(dt, self.ramp / (RAMP_STEPS * self.driver.refinement))
        left = next(stop for stop in self.stops if stop > elapsed) - elapsed
        return left / np.ceil(left / dt - 0.2) if left > dt else left

    def _step(self, dt: float) -> Stepped:
        """After a sudden change the first step is backward Euler's, which cannot overshoot."""
        at, pace = self.driver.position, self.pace
        share = 1.0 if not pace.last_dt and not self.ramp else GAMMA
        matrix, offset = self._storing(at.elapsed + dt)
        matrix.data += share * dt * self.flow.data
        self.driver.equilibrium.corrector.set_pressure_matrix(matrix)
        offset = offset + self.drained + share * dt * (self.flow @ self.pressures.start)
        guess = at.change * (share * dt / pace.last_dt if pace.last_dt else 0.0)
        final = any(at.elapsed + dt >= stop * (1 - 1e-9) > at.elapsed for stop in self.stops)
        first = self._stage(at.response, guess, (at.elapsed, share * dt), (matrix, offset), share == 1)
        change, outflow = first.response.x - at.response.x, dt * (self.flow @ self._pressure(first.response))
        if share == 1 or not first.converged:
            return Stepped(first, change, dt, self.drained + outflow, 0.0)
        span = at.elapsed + GAMMA * dt, (1 - GAMMA) * dt
        second = self._stage(
            first.response, change * (1 / GAMMA - 1), span, (matrix, offset + (1 - GAMMA) * outflow), final
        )
        pressure = self._pressure(second.response)
        difference = GAMMA * (dt * (self.flow @ pressure) - outflow)
        floor = (
            0.5 * self.driver.load_size
            if at.elapsed < self.ramp
            else 0.03 * max(pace.size, 0.1 * self.driver.load_size)
        )
        allowed = ACCURACY * max(self._size(pressure), floor, self.driver.least_size) / self.driver.refinement**2
        allowed = max(allowed, self.noise)
        error = self._size(self.driver.equilibrium.corrector.pressure_change(difference)) / allowed
        second = second._replace(iterations=first.iterations + second.iterations)
        return Stepped(
            second, second.response.x - first.response.x, span[1], self.drained + outflow + difference, error
        )

    def _stage(self, base: Response, guess: Floats, span: tuple[float, float], balance: tuple, final: bool) -> Attempt:
        driver, system, pace = self.driver, self.system, self.pace
        start, length = span
        fractions = [min(time / self.ramp, 1.0) if self.ramp else 1.0 for time in (start, start + length)]
        if start >= self.ramp * (1 - 1e-9) and driver.position.elapsed == self.ramp and start == self.ramp:
            guess = 0 * guess  # the load has stopped growing, so the last step says little about this one
        held = system.supports.held
        guess[held] = (fractions[1] - fractions[0]) * system.supports.motion[held]
        demand = Demand(driver.forces(fractions[1]), system.laws._replace(dt=length), *balance)
        if self.creeps:
            relaxed = system.respond(base, np.zeros(system.size), demand.laws, system.blank())
            pace.creep = max(pace.creep, driver.equilibrium.energy(relaxed.support - base.support))
        whole = max(fractions[1] * driver.load_size, pace.size, self._inherited_size, driver.least_size)
        size = max(
            pace.creep,
            whole if start < self.ramp else min(whole, max(3 * self._size(self._pressure(base)), 0.1 * whole)),
        )
        pushed = system.supports.motion.any()

        def scale(response: Response, _: float) -> float:
            return max(size, driver.stress_change(response)) if pushed else size

        tolerance = driver.tolerance * (1 if final else LOOSER)
        self.noise = tolerance * size
        return driver.equilibrium.solve(Task(base, guess, fractions[1], lambda _: demand, scale, tolerance))

    @property
    def _inherited_size(self) -> float:
        return float(np.sqrt(self.pressures.storage @ np.mean(self.pressures.inherited**2, axis=1)))

    def _too_long(self, stepped: Stepped, dt: float) -> float:
        """The step to take instead, if this one is inaccurate or goes well past the phase's goal."""
        if stepped.error > 5:
            return dt * max(0.9 / np.sqrt(stepped.error), 0.1)
        if self.phase.until is not None and self.driver.position.elapsed >= self.ramp:
            before, after = self._largest(self.driver.position.response), self._largest(stepped.attempt.response)
            if after < 0.99 * self._goal() < before:
                return dt * np.log(before / (0.997 * self._goal())) / np.log(before / max(after, 1e-3 * self._goal()))
        return dt

    def _accept(self, stepped: Stepped, dt: float, wary: bool) -> None:
        driver, pace, attempt, before = self.driver, self.pace, stepped.attempt, self.driver.position
        elapsed = next((s for s in self.stops if abs(before.elapsed + dt - s) <= 1e-9 * s), before.elapsed + dt)
        driver.position = Position(attempt.response, stepped.change, attempt.level, elapsed, before.steps + 1)
        self.drained, largest = stepped.drained, self._largest(attempt.response)
        pace.peak, pace.size = max(pace.peak, largest), max(pace.size, self._size(self._pressure(attempt.response)))
        growth = min(0.95 / np.sqrt(max(stepped.error, 1e-6)), 1.2 if wary else 3.0)
        since = elapsed - self.ramp if elapsed > self.ramp else elapsed
        pace.dt, pace.last_dt = (
            min(max(dt * growth, min(pace.dt, pace.dt * growth)), max(2 * since / driver.refinement, dt)),
            stepped.span,
        )
        if self.varying:
            self._measure_flow()
        driver.equilibrium.corrector.follow(attempt.response, attempt.response, self.system.laws)
        if elapsed in self.phase.outputs:
            driver.observer.output(state_at(driver, driver.position))
        notes = {"pace": np.array(astuple(pace)), "drained": self.drained}
        driver.report(self._progress(largest), attempt.iterations, attempt.error, None, notes)

    def _progress(self, largest: float) -> float:
        """Steps done over steps done and to come, supposing that they go on growing."""
        at, pace = self.driver.position, self.pace
        if self.phase.duration is None:
            to_come = 3 * np.log(max(largest / max(self._goal(), 1e-9), 1))
        else:
            to_come = np.log1p(0.4 * (self.phase.duration - max(at.elapsed, self.ramp)) / pace.dt) / np.log(1.4)
        to_come += RAMP_STEPS * self.driver.refinement * (1 - at.fraction)
        return float(at.steps / (at.steps + to_come))

    def _stuck(self) -> Ending:
        """Failure, if the soil is yielding and was speeding away in the last attempt."""
        at = self.driver.position
        self.driver.position = replace(at, change=self.wild)
        rate = largest_move(self.system, at.change) / max(self.pace.last_dt, 1e-30)
        mean_rate = largest_move(self.system, at.response.x) / max(at.elapsed, 1e-30)
        if at.response.soil.yielding.any() and (rate > 3 * mean_rate or not self.pace.last_dt):
            return Ending("collapsed", "the ground gives way faster than it consolidates")
        return Ending("not_converged", "no equilibrium was found, even in short steps")
