"""Where Labim's time goes, and how near its kernels come to the memory's bandwidth: python benchmarks/kernels.py"""

import cProfile
import logging
import pstats
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import THREADS, heading, row

import fem3d
from fem3d.analysis.corrector import Corrector
from fem3d.analysis.initial import virgin_state
from fem3d.analysis.layout import Layout
from fem3d.analysis.model import Model
from fem3d.analysis.system import System
from fem3d.meshing.build import build_mesh
from fem3d.threads import each, use_threads

PARTS = {
    "Meshing": ["build.py:build_mesh"],
    "Setting up the model and each phase": ["model.py:__init__", "layout.py:__init__", "driver.py:__init__"],
    "Coarse and pressure matrices: forming, ordering, factorising": [
        "corrector.py:cycle",
        "corrector.py:set_pressure_matrix",
    ],
    "Coarse solves": ["multigrid.py:_correction"],
    "Smoothing": ["multigrid.py:smooth", "multigrid.py:residual"],
    "Strains, stress returns and nodal forces": ["system.py:respond", "system.py:resistance"],
    "Pressure solves, and mixing the iterates": [
        "corrector.py:pressure_change",
        "tetrahedron.py:add_pressure_forces",
        "anderson.py:mix",
    ],
}


def time_split() -> None:
    with tempfile.TemporaryDirectory() as folder, cProfile.Profile() as profile:
        fem3d.solve("labim.yaml", Path(folder, "results"), figures=False, threads=THREADS)
    timings = pstats.Stats(profile).stats.items()  # type: ignore[attr-defined]
    spent = {
        f"{Path(file).name}:{name}": times[3] for (file, _, name), times in sorted(timings, key=lambda it: it[1][3])
    }
    shares = {title: sum(spent[name] for name in names) / spent["solving.py:solve"] for title, names in PARTS.items()}
    heading("Part", "Share")
    for title, share in (shares | {"Imports, results, hand checks and the rest": 1 - sum(shares.values())}).items():
        row(title, f"{share:.0%}")


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=12))


def bandwidth() -> float:
    """Bytes read per second, from arrays far larger than the caches."""
    arrays = [np.ones(60_000_000) for _ in range(THREADS)]
    return sum(array.nbytes for array in arrays) / seconds(lambda: each(lambda array: array @ array, arrays))


def kernels() -> None:
    case = fem3d.load_case("labim.yaml")
    model, stages = Model(case, build_mesh(case)), case.stages()
    system = System(Layout(model, stages[-1], virgin_state(model, stages[0])))
    cycle, soil, cells = Corrector(system).cycle, system.blank(), system.tetrahedra.cells
    assert cycle.smoother is not None
    smoother, x, single = cycle.smoother, np.zeros(system.size), np.ones(system.split, np.float32)
    coarse, geometry = np.ones(len(cycle.coarse.order)), sum(array.nbytes for array in cells)
    batches = sum(each.unknowns.nbytes + each.numbers.nbytes for each in smoother.product.batches)  # type: ignore[attr-defined]
    work = {  # with the bytes that each cannot avoid moving
        "Coarse solve": (lambda: cycle.coarse.solve(coarse), 2 * cycle.coarse.factor.values.nbytes),
        "Elastic product": (lambda: smoother.residual(single, single), batches + 3 * single.nbytes),
        "Strains, stresses and forces": (
            lambda: system.respond(system.start, x, system.laws, soil),
            3 * soil.stress.nbytes + 2 * geometry + 4 * x.nbytes,
        ),
    }
    most = bandwidth()
    heading("Kernel", "ms", "GB/s", f"Of the measured {most / 1e9:.0f} GB/s")
    for title, (call, moved) in work.items():
        taken = seconds(call)
        row(title, f"{1e3 * taken:.1f}", f"{moved / taken / 1e9:.0f}", f"{moved / taken / most:.0%}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    time_split()
    with use_threads(THREADS):
        kernels()
