"""Multigrid cycles on problems that trouble iterative solvers: python benchmarks/iterations.py [COARSENESS]...

Each is a quarter of a raft 20 m square on 30 m of ground, with one thing made awkward.
"""

import json
import sys
import tempfile
from pathlib import Path

from timing import heading, row, solved

from fem3d.verification.cases import START, Keys, elastic, ground, mohr_coulomb, patch, stage

SOIL = elastic(20e3, 0.3, gamma_unsat=18)
SILT = mohr_coulomb(20e3, 0.3, c=10, phi=28, gamma_unsat=18, tension=0)
CLAY = mohr_coulomb(20e3, 0.3, drainage="undrained_b", su=20)
CONCRETE = {"thickness": 1, "E": 30e6, "nu": 0.15, "gamma": 0}


def raft_on(*layers: tuple[float, Keys], pressure: float = 100, **raft: float) -> Keys:
    return ground((50, 50), *layers, water_depth=0 if "drainage" in layers[0][1] else None) | {
        "rafts": {"raft": patch(10, 10, **CONCRETE | raft)},
        "loads": {"floor": patch(10, 10, pressure=pressure)},
        "phases": [START, stage("load", "raft", "floor")],
    }


def walled_pit() -> Keys:
    wall = {"line": [[10, 0], [10, 10], [0, 10]], "z": [-8, 0], "interface": 0.67} | CONCRETE
    return ground((50, 50), (30, SILT)) | {
        "walls": {"wall": wall},
        "volumes": {"pit": patch(10, 10, z=[-4, 0])},
        "phases": [START, stage("dig", "wall", deactivate=["pit"])],
    }


def problems() -> dict[str, Keys]:
    stiff, soft, heavy = SOIL | {"E": 200e6}, SOIL | {"E": 2.0}, {"gamma_unsat": 18}
    seams = [layer for _ in range(5) for layer in ((1.5, SOIL), (0.06, SOIL | {"E": 2e3}))]
    return {
        "Elastic, drained": raft_on((30, SOIL)),
        "Elastic, undrained": raft_on((30, SOIL | {"drainage": "undrained_a"})),
        "A layer 10,000 times stiffer": raft_on((4, SOIL), (2, stiff), (24, SOIL)),
        "A layer 10,000 times softer": raft_on((4, SOIL), (2, soft), (24, SOIL), pressure=0.1),
        "Five soft seams 60 mm thick": raft_on(*seams, (22.2, SOIL)),
        "A raft 100,000 times stiffer": raft_on((30, SOIL), E=3e12),
        "Mohr-Coulomb, drained": raft_on((30, SILT)),
        "A pit between walls with interfaces": walled_pit(),
        "Undrained clay at 50 % of its capacity": raft_on((30, CLAY | heavy), pressure=0.5 * 5.9 * 20),
        "Undrained clay at 95 % of its capacity": raft_on((30, CLAY | heavy), pressure=0.95 * 5.9 * 20),
        "Undrained clay at 120 %: collapse": raft_on((30, CLAY | heavy), pressure=1.2 * 5.9 * 20),
    }


def main() -> None:
    meshes = sys.argv[1:] or ["coarse", "medium"]
    heading("Problem", *(f"`{mesh}`: cycles (steps, unknowns)" for mesh in meshes))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.yaml")
        for title, case in problems().items():
            path.write_text(json.dumps({"version": 1} | case))
            cells = []
            for mesh in meshes:
                summary = solved(path, f"mesh.coarseness={mesh}")[1]
                last = summary["phases"][-1]
                ending = "" if last["status"] == "converged" else f"; {last['status']} at {last['load_fraction']:.3f}"
                cells.append(f"{last['iterations']} ({last['steps']}, {summary['mesh']['unknowns']:,}){ending}")
            row(title, *cells)


if __name__ == "__main__":
    main()
