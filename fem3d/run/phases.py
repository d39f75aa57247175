"""Running the phases of a model in order."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from fem3d.analysis.model import Model
from fem3d.analysis.phases import run_phase
from fem3d.analysis.state import State, Step
from fem3d.arrays import Bools
from fem3d.case import Stage
from fem3d.results.history import Gauges
from fem3d.results.store import Record, Row
from fem3d.results.summary import summarise_phase
from fem3d.run.keeper import Keeper
from fem3d.run.progress import Progress

UNBALANCED = 0.01  # the equilibrium error that earns a warning


def run_phases(model: Model, keeper: Keeper, progress: Progress) -> None:
    """Run each phase whose parent converged. The results are in `keeper`."""
    converged: set[str | None] = {None}
    with _announcing_compilation(progress):
        for number, stage in enumerate(keeper.stages, start=1):
            name, place = stage.phase.name, f"{number}/{len(keeper.stages)}"
            if stage.parent not in converged:
                progress.say(f"[{place}] {name}: not run, as it starts from {stage.parent}")
                continue
            if record := keeper.reuse(stage):
                progress.say(f"[{place}] {name}: unchanged, kept from the earlier run")
            else:
                progress.begin(stage.phase, place)
                record = _PhaseRun(model, stage, keeper, progress).run()
                progress.end(record.summary)
            progress.warn(record.warnings)
            if record.summary["status"] == "converged":
                converged.add(name)


class _PhaseRun:
    """Runs one phase, and observes it."""

    def __init__(self, model: Model, stage: Stage, keeper: Keeper, progress: Progress) -> None:
        self._model, self._stage, self._keeper, self._progress = model, stage, keeper, progress
        self._history: list[Row] = []
        self._gauges: Gauges | None = None

    def run(self) -> Record:
        stage, keeper = self._stage, self._keeper
        before = None if stage.parent is None else keeper.state(stage.parent)
        if checkpoint := keeper.begin(stage):
            self._history = checkpoint.history
            self._progress.say(f"Taking up {stage.phase.name} after step {len(self._history)}")
        outcome = run_phase(self._model, stage, before, self, checkpoint.arrays if checkpoint else None)
        gauges = self._gauges_for(outcome.state.active)
        summary = summarise_phase(gauges, outcome, before)
        history = self._history or [gauges.row(0, outcome.state) | {"load_fraction": summary["load_fraction"]}]
        warnings = [*outcome.warnings, *_warnings(summary)]
        keeper.end(stage, record := Record(summary, warnings, history), outcome.state)
        return record

    def _gauges_for(self, active: Bools) -> Gauges:
        self._gauges = self._gauges or Gauges(self._model.case, self._stage, self._model.geometry, active)
        return self._gauges

    def step(self, step: Step) -> None:
        self._history.append(self._gauges_for(step.active).row(len(self._history) + 1, step))
        self._keeper.step(step, self._history)
        self._progress.step(len(self._history), step)

    def output(self, state: State) -> None:
        self._keeper.output(state)


def _warnings(phase: dict[str, Any]) -> Iterator[str]:
    if phase["status"] != "converged":
        ending = "collapsed" if phase["status"] == "collapsed" else "did not converge"
        yield f"Phase '{phase['name']}' {ending}: its results are those of its last converged step. {phase['message']}"
    elif phase["type"] != "safety" and (phase["equilibrium_error"] or 0) > UNBALANCED:
        error = f"differs from the load by {phase['equilibrium_error']:.1%}"
        yield f"In phase '{phase['name']}' the support reaction {error}. Set a smaller solver.tolerance."


class _CompilationNotice(event.Listener):
    def __init__(self, progress: Progress) -> None:
        self._progress, self._said = progress, False

    def on_start(self, _: event.Event) -> None:
        if not self._said:
            self._said = True
            self._progress.say("Compiling the solver's kernels: up to a minute, once. Later runs reuse them.")

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def _announcing_compilation(progress: Progress) -> Iterator[None]:
    with event.install_listener("numba:compile", _CompilationNotice(progress)):
        yield
