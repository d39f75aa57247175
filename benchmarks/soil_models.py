"""Labim with each soil model, over its time with Mohr-Coulomb: python benchmarks/soil_models.py [--coarseness NAME]

Run it on a quiet machine. Each case is meshed, solved and saved without figures, once its kernels are compiled.
"""

import argparse

from timing import THREADS, heading, row, solved

AIM = 3.0
CLAY = {"e0": 2.2, "Cc": 0.612, "Cr": 0.0626, "OCR": 1.5}  # as in labim_creep.yaml


def settings(material: str, **keys: object) -> list[str]:
    return [f"materials.{material}.{key}={value}" for key, value in keys.items()]


MODELS = {
    "Mohr-Coulomb": [],
    "Hardening Soil, silt and clay": [
        *settings("silt", model="hardening_soil", E50=31880, m=0.5),
        *settings("clay", model="hardening_soil", E50=44150, m=0.8),
    ],
    "Soft Soil, clay": settings("clay", model="soft_soil", **CLAY),
    "Soft Soil Creep, clay": settings("clay", model="soft_soil_creep", C_alpha=0.0169, **CLAY),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coarseness", default="medium")
    parser.add_argument("--threads", type=int, default=THREADS)
    options = parser.parse_args()
    heading("Model", "Largest settlement", "Iterations", "Time", f"Ratio, at most {AIM:g}")
    times = []
    for title, keys in MODELS.items():
        solved("labim.yaml", *keys, "mesh.size=10", threads=options.threads)
        run, summary = solved("labim.yaml", *keys, f"mesh.coarseness={options.coarseness}", threads=options.threads)
        if summary["status"] != "ok":
            raise SystemExit(f"{title}: a phase failed, so its time means nothing.")
        times.append(run.seconds)
        settlement = f"{1000 * summary['phases'][-1]['max_settlement']:.0f} mm"
        iterations = sum(phase["iterations"] for phase in summary["phases"])
        row(title, settlement, iterations, f"{run.seconds:.0f} s", f"{run.seconds / times[0]:.2f}")


if __name__ == "__main__":
    main()
