"""A study against separate solves: python benchmarks/study.py [--runs 32] [--case raft.yaml] [--set KEY=VALUE]

The study sweeps the stiffness of the case's last material. The same cases are then solved one after another, each by
its own `fem3d solve` on all cores. Neither draws figures, and a first solve, not timed, compiles the kernels.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from timing import FEM3D, timed

import fem3d


def command(*arguments: object) -> Any:
    return json.loads(timed([*FEM3D, *map(str, arguments), "--no-figures", "--json"]).output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=32)
    parser.add_argument("--case", type=Path, default=Path("raft.yaml"), help="a file or a shipped example")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    case = [options.case, *(f"--set={each}" for each in options.set)]
    name, material = list(fem3d.load_case(case[0]).materials.items())[-1]
    key, values = f"materials.{name}.E", (material.E * np.geomspace(0.6, 1.6, options.runs)).round().tolist()

    with tempfile.TemporaryDirectory() as folder:
        nodes = command("solve", *case, "-o", Path(folder, "first"))["mesh"]["nodes"]
        started = time.perf_counter()
        study = command("study", *case, "-o", Path(folder, "study"), "--sweep", f"{key}={','.join(map(str, values))}")
        between = time.perf_counter()
        solves = [command("solve", *case, "-o", Path(folder, str(each)), "--set", f"{key}={each}") for each in values]
        together, apart = between - started, time.perf_counter() - between

    summaries = [run["summary"] for run in study["runs"]], solves
    first, second = (np.array([each["phases"][-1]["max_settlement"] for each in runs]) for runs in summaries)
    print(f"{options.runs} runs of {options.case.name} on {nodes:,} nodes, varying {key}")
    print(f"One study        {together:7.1f} s")
    print(f"Separate solves  {apart:7.1f} s")
    print(f"Throughput       {apart / together:7.2f} times")
    print(f"The largest settlements differ by at most {np.abs(first / second - 1).max():.1e} of their value")


if __name__ == "__main__":
    main()
