"""What 100 piles add to the run time of a raft: python benchmarks/piles.py [--coarseness medium] [--threads 1]

Each case is meshed, solved and saved once, without figures, after a small run has compiled the kernels.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import fem3d

CONCRETE = {"E": "30 GPa", "gamma": 25}
CLAY = {
    "model": "mohr_coulomb",
    "drainage": "undrained_a",
    "gamma_unsat": 18,
    "nu": 0.3,
    "c": 10,
    "phi": 25,
    "cv": 0.05,
}
RAFT: dict[str, Any] = {
    "version": 1,
    "site": {"x": [-60, 60], "y": [-60, 60]},
    "materials": {"clay": CLAY | {"E": "20 MPa", "E_inc": 1000}},
    "boreholes": {"log": {"water_depth": 2, "layers": [{"material": "clay", "to": 40}]}},
    "rafts": {"raft": {"rectangle": [-15, -15, 15, 15], "z": -2, "thickness": 1, "nu": 0.15, **CONCRETE}},
    "loads": {"building": {"rectangle": [-15, -15, 15, 15], "z": -2, "pressure": 100}},
}
GRID = [[3 * i - 13.5, 3 * j - 13.5] for i in range(10) for j in range(10)]
PILES = {"piles": {"at": GRID, "z": [-17, -2], "diameter": 0.6, **CONCRETE}}


def timed(piles: dict[str, Any], coarseness: str, threads: int) -> tuple[float, float, dict[str, Any]]:
    """Seconds by the clock and of the processor, and the summary."""
    phases = [
        {"name": "initial", "type": "k0"},
        {"name": "build", "type": "consolidation", "duration": 365, "activate": ["raft", "building", *piles]},
        {"name": "wait", "type": "consolidation", "duration": 3650},
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.yaml"
        case = RAFT | {"piles": piles, "phases": phases, "mesh": {"coarseness": coarseness}}
        path.write_text(json.dumps(case), encoding="utf-8")
        clock, processor = time.perf_counter(), time.process_time()
        summary = fem3d.solve(path, Path(folder) / "out", figures=False, threads=threads).summary
        if summary["status"] != "ok":
            raise SystemExit("A phase failed, so its time means nothing.")
        return time.perf_counter() - clock, time.process_time() - processor, summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coarseness", default="medium")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    timed({"piles": PILES["piles"] | {"at": GRID[:1]}}, "very_coarse", options.threads)
    times = []
    for title, piles in (("raft alone", {}), ("with 100 piles", PILES)):
        clock, processor, summary = timed(piles, options.coarseness, options.threads)
        times.append((clock, processor))
        iterations = sum(phase["iterations"] for phase in summary["phases"])
        settlement = 1e3 * summary["phases"][-1]["rafts"]["raft"]["max_settlement"]
        print(
            f"{title:15} {summary['mesh']['unknowns']:8,} unknowns {iterations:5} iterations {settlement:6.1f} mm"
            f" {clock:6.1f} s ({processor:.1f} s of processor)",
            flush=True,
        )
    print(f"ratio {times[1][0] / times[0][0]:.2f} ({times[1][1] / times[0][1]:.2f} of processor); the aim is at most 2")


if __name__ == "__main__":
    main()
