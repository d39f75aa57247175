"""The computed settlement of a monitored point against time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

from fem3d.arrays import Floats
from fem3d.case import Case, Phase
from fem3d.errors import InputError
from fem3d.spelling import suggest
from fem3d.studies.jobs import Outcome
from fem3d.tables.readings import Series

CONTINUED = "(continued)"  # the phase that is added when the case ends too early
MOST_STOPS = 16  # days of readings on which time steps are made to end
CHANGES = ("activate", "deactivate", "assign", "factors", "dry", "water_depth")


def chain(case: Case) -> list[Phase]:
    """The phases that lead to the last one that is not a safety phase."""
    stages = {stage.phase.name: stage for stage in case.stages()}
    name: str | None = [phase.name for phase in case.phases if phase.type != "safety"][-1]
    phases: list[Phase] = []
    while name is not None:
        phases, name = [stages[name].phase, *phases], stages[name].parent
    return [phase.model_copy(update={"start_from": None}) for phase in phases if phase.type != "safety"]


def monitored(case: Case, days: Floats, horizon: float) -> Case:
    """The case with only that chain, lasting at least to `horizon`, and with steps that end on days of readings."""
    stops = np.unique(np.quantile(days, np.linspace(0, 1, MOST_STOPS), method="nearest"))
    phases, start, known = [], 0.0, True
    for phase in chain(case):
        if phase.type == "consolidation":
            phase = phase.model_copy(update={"outputs": _within(stops - start, phase.duration) if known else ()})
            start, known = start + (phase.duration or phase.ramp), known and phase.duration is not None
        phases.append(phase)
    if (left := horizon - start) > 1e-9 * horizon:
        outputs = _within(stops - start, left) if known else ()
        phases.append(Phase(name=CONTINUED, type="consolidation", duration=left, ramp=0, outputs=outputs))
    return case.model_copy(update={"phases": tuple(phases)})


def _within(times: Floats, duration: float | None) -> tuple[float, ...]:
    return tuple(times[(times > 1e-6) & (times < (duration or np.inf) - 1e-6)].tolist())


def column_of(case: Case, series: Series, file: Path) -> str:
    """The heading in the history that a point is compared with: a probe's settlement, or a raft's mean."""
    columns = {name: f"rafts.{name}.mean_settlement" for name in case.rafts}
    columns |= {name: f"probes.{name}.settlement" for name in case.probes}
    if series.name in columns:
        return columns[series.name]
    if series.name == "settlement" and len(only := case.probes or case.rafts) == 1:
        return columns[next(iter(only))]
    remedy = f"{suggest(series.name, columns)} Name the readings after one, or add a probe where they were taken."
    raise InputError(f"the point '{series.name}' is not a probe or a raft of the case", remedy, file)


def phase_ends(outcome: Outcome) -> dict[str, float]:
    return {phase["name"]: phase["time"] for phase in outcome["summary"]["phases"]}


def steady_from(phases: Sequence[Phase], outcome: Outcome) -> float:
    """The day on which the load last changed."""
    starts = [0.0, *phase_ends(outcome).values()]
    changing = (start + phase.ramp for start, phase in zip(starts, phases, strict=False) if _changes(phase))
    return max(changing, default=0.0)


def _changes(phase: Phase) -> bool:
    return any(getattr(phase, key) not in (None, (), {}) for key in CHANGES)


def settlement(phases: Sequence[Phase], outcome: Outcome, column: str, datum: float, days: Floats) -> Floats:
    """On these days; NaN where the point does not exist. A reset of displacements counts only up to day `datum`."""
    history = outcome["history"]
    names, times, values = np.array(history["phase"]), np.array(history["time"]), np.array(history[column], float)
    found, start, before, shift = np.zeros(len(days)), 0.0, 0.0, 0.0
    for phase in phases[1:]:
        if phase.reset_displacements:
            shift, before = (shift + before if start > datum else 0.0), 0.0
        t, s = np.r_[start, times[names == phase.name]], np.r_[before, values[names == phase.name]]
        last = np.r_[np.diff(t) > 0, True]  # of the steps that share a time
        later = days >= start if not last[0] else days > start
        found[later] = shift + _between(t[last] - start, s[last], days[later] - start, phase.ramp)
        start, before = t[-1], np.nan_to_num(s[-1])
    return found


def _between(t: Floats, s: Floats, days: Floats, ramp: float) -> Floats:
    """The curve has a corner where the load stops growing. After a sudden load it starts as the root of time."""
    if len(t) == 1 or np.isnan(s).any():
        return np.full(len(days), s[-1])
    days = np.minimum(days, t[-1])
    if ramp == 0:
        return PchipInterpolator(np.sqrt(t), s)(np.sqrt(days))
    corner = int(np.abs(t - ramp).argmin())
    if corner in (0, len(t) - 1):
        return PchipInterpolator(t, s)(days)
    rising, resting = PchipInterpolator(t[: corner + 1], s[: corner + 1]), PchipInterpolator(t[corner:], s[corner:])
    return np.where(days <= t[corner], rising(days), resting(days))
