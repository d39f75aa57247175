"""What is set beside the finite-element results: limits, hand methods and warnings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem3d.analysis.state import Geometry
from fem3d.case import Case
from fem3d.hand.comparison import extent_warnings, hand_results
from fem3d.hand.limits import check_limits
from fem3d.results.rafts import RaftShape
from fem3d.results.store import plain
from fem3d.run.keeper import Keeper

Summary = dict[str, Any]


def _in_service(phases: Sequence[Summary]) -> list[Summary]:
    """The phases whose displacements mean something: a safety phase or a collapse ends in a mechanism."""
    return [phase for phase in phases if phase["status"] == "converged" and phase["type"] != "safety"]


def limit_checks(case: Case, phases: Sequence[Summary]) -> dict[str, list[Summary]]:
    """Each raft's movement since it was placed against the case's limits, in the phase where each is worst."""
    worst: dict[str, dict[str, Summary]] = {}
    for phase in _in_service(phases):
        for name, raft in phase["rafts"].items():
            moved = raft["since_placed"]
            for check in check_limits(
                case.limits,
                settlement=max(moved["max_settlement"], moved["min_settlement"], key=abs),
                differential=moved["differential_settlement"],
                angular_distortion=moved["angular_distortion"],
                span=moved["span"],
                hogging=moved["hogging"],
            ):
                held = worst.setdefault(name, {}).get(check["quantity"])
                if held is None or check["utilisation"] >= held["utilisation"]:
                    worst[name][check["quantity"]] = check | {"phase": phase["name"]}
    return {name: plain(list(checks.values())) for name, checks in worst.items()}


def hand_checks(case: Case, geometry: Geometry, keeper: Keeper) -> tuple[Summary, list[str]]:
    """The hand methods of each raft, each beside the finite-element settlement it estimates, and their warnings."""
    hand = hand_results(case)
    last = [phase.name for phase in case.phases if phase.type != "safety"][-1]
    reached = last in {phase["name"] for phase in _in_service([record.summary for record in keeper.records])}
    state = keeper.state(last) if reached and hand["rafts"] else None
    for name, entry in hand["rafts"].items():
        computed: dict[str, float | None] = {}
        if state is not None and name in state.placed:
            raft = RaftShape(geometry, name)
            settlement = state.placed[name][:, 2] - state.displacement[raft.nodes, 2]
            centre = raft.locate((np.array([entry["centre"]]) - geometry.origin)[:, :2])
            computed = {"centre": next(iter(raft.interpolate(settlement, centre)), None)}
            computed["mean"] = raft.mean(settlement[raft.cells])
        entry["phase"] = last
        for method in entry["methods"].values():
            method["finite_element"] = computed.get(method["compares_with"])
    return plain(hand["rafts"]), [*hand["warnings"], *extent_warnings(case)]


def probe_warnings(case: Case, phases: Sequence[Summary]) -> list[str]:
    return [
        f"The probe '{name}' at {list(at)} is in no active soil or plate in any phase. z is a level, not a depth."
        for name, at in case.probes.items()
        if all(phase["probes"][name]["settlement"] is None for phase in phases)
    ]
