"""The tables of docs/labim.md: python benchmarks/labim.py [boreholes] [meshes] [stages]"""

import sys
from statistics import mean
from typing import Any

from timing import heading, row, solved

PLAXIS = {"BH1": 157.9, "BH2": 142.3, "BH3": 147.1, "BH4": 159.8, "BH5": 172.6}  # mm; Poudel (2026), Table 5.2
AT_ONCE = (
    "phases=[{name: initial, type: k0},"
    " {name: all, type: plastic, activate: [A, B, C, D, columns_A, columns_B, columns_C, columns_D]}]"
)
MODELS = {"Coupled": ["labim.yaml"], "Drained": ["labim_drained.yaml"]}


def largest(summary: dict[str, Any]) -> float:
    return float(1e3 * summary["phases"][-1]["max_settlement"])


def boreholes() -> None:
    heading("Largest settlement, mm (share of the mean)", *PLAXIS, "Mean")
    rows = {"PLAXIS, as printed": list(PLAXIS.values())}
    for title, case in (MODELS | {"Drained, all four blocks at once": ["labim_drained.yaml", AT_ONCE]}).items():
        rows[title] = [largest(solved(*case, scenario=name)[1]) for name in PLAXIS]
    for title, values in rows.items():
        row(title, *(f"{value:.1f} ({value / mean(values):.3f})" for value in values), f"{mean(values):.1f}")


def meshes() -> None:
    heading("Mesh", "Nodes", "Largest settlement, mm", "Centre of B, mm", "Mean of B, mm")
    for mesh in ("very_coarse", "coarse", "medium", "fine", "very_fine"):
        summary = solved("labim.yaml", f"mesh.coarseness={mesh}")[1]
        last = summary["phases"][-1]
        values = last["max_settlement"], last["probes"]["centre_B"]["settlement"], last["rafts"]["B"]["mean_settlement"]
        row(f"`{mesh}`", f"{summary['mesh']['nodes']:,}", *(f"{1e3 * value:.1f}" for value in values))


def stages() -> None:
    heading("Largest (mean) settlement, mm", "A", "B", "C", "D, since placed")
    for case in ("labim.yaml", "labim_drained.yaml", "labim_basement.yaml"):
        for phase in solved(case)[1]["phases"]:
            if phase["name"].startswith("block"):
                rafts = [raft["since_placed"] for raft in phase["rafts"].values()]
                cells = [f"{1e3 * raft['max_settlement']:.1f} ({1e3 * raft['mean_settlement']:.1f})" for raft in rafts]
                row(f"`{case}`, after `{phase['name']}`", *cells, *[""] * (4 - len(cells)))


if __name__ == "__main__":
    for part in (boreholes, meshes, stages):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
