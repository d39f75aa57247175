"""The few numbers of a run that a study compares."""

from typing import Any

from fem3d.case import Case
from fem3d.hand.limits import check_limits
from fem3d.results.piles import pile_warnings
from fem3d.run.assessment import limit_checks, probe_warnings
from fem3d.studies.engine import ending
from fem3d.studies.jobs import Job, Outcome

OF_RAFTS = ("max_settlement", "mean_settlement", "differential_settlement", "tilt", "angular_distortion", "max_moment")
GROUND = "ground"


def describe_run(job: Job, outcome: Outcome) -> dict[str, Any]:
    """A run's entry in the result. A saved run may have had another title or other limits."""
    case, summary = job.case, outcome.get("summary")
    if summary is not None:
        phases = summary["phases"]
        own = [text for text in summary["warnings"] if text not in case.warnings]
        summary = summary | {"title": case.title, "scenario": case.scenario, "limits": _limits(case, phases)}
        summary["warnings"] = [*own, *probe_warnings(case, phases), *pile_warnings(phases)]
    ok = ending(outcome) == "converged"
    messages = (phase["message"] for phase in (summary or {}).get("phases", ()) if phase["status"] != "converged")
    return {
        "name": job.name,
        "status": "ok" if ok else "failed",
        "ending": ending(outcome),
        "message": outcome.get("error") or next(messages, ""),
        "measures": _measures(summary["phases"]) if summary and ok else {},
        "summary": summary,
    }


def _limits(case: Case, phases: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    """Where there is no raft, the limit on settlement applies to the ground."""
    served = [phase for phase in phases if phase["status"] == "converged" and phase["type"] != "safety"]
    if case.rafts or not served:
        return limit_checks(case, phases)
    worst = max(served, key=lambda phase: phase["max_settlement"])
    checks = check_limits(case.limits, settlement=worst["max_settlement"])
    return {GROUND: [check | {"phase": worst["name"]} for check in checks]} if checks else {}


def _measures(phases: list[dict[str, Any]]) -> dict[str, float]:
    """At the end of the last phase that is not a safety phase, and the least factor of safety."""
    last = [phase for phase in phases if phase["type"] != "safety"][-1]
    found = {"max_settlement": last["max_settlement"]}
    found |= {f"rafts.{name}.{key}": raft[key] for name, raft in last["rafts"].items() for key in OF_RAFTS}
    found |= {f"probes.{name}.settlement": probe["settlement"] for name, probe in last["probes"].items()}
    found |= {f"walls.{name}.max_deflection": wall["max_deflection"] for name, wall in last["walls"].items()}
    found["safety_factor"] = min((each["safety_factor"] for each in phases if each["safety_factor"]), default=None)
    return {key: value for key, value in found.items() if value is not None}
