"""A `materials:` block from laboratory results, with the origin of each value beside it."""

import json
import math

import numpy as np

from fem3d.lab.compression_curve import Curve
from fem3d.lab.oedometer import OedometerResult
from fem3d.lab.triaxial import TriaxialResult

Entries = dict[str, tuple[float | str | None, str]]  # for each key, its value and where that comes from
_NU, _GS, _GAMMA = 0.3, 2.7, 19.0


def _working_modulus(result: OedometerResult) -> tuple[float, str]:
    """E from the first-loading secant over 100 kPa above the in-situ stress, kept within the tested range."""
    curve = Curve.of(result.test.stress, result.test.void_ratio)
    high = min(max(result.test.in_situ or 100.0, curve.stress[0]) + 100, curve.stress[-1])
    low = max(high - 100, curve.stress[0])
    if curve.at(low) <= curve.at(high):
        low, high = curve.stress[0], curve.stress[-1]
    mv = max((curve.at(low) - curve.at(high)) / (high - low) / (1 + curve.at(low)), 1e-9)
    return (1 + _NU) * (1 - 2 * _NU) / (1 - _NU) / mv, f"from mv = {mv:.3g} m2/kN at {low:.0f} to {high:.0f} kPa"


def oedometer_material(result: OedometerResult) -> Entries:
    test = result.test
    method = next(iter(result.preconsolidation), "").replace("_", " ").title()
    return {
        "model": ("linear_elastic", "or soft_soil, with c and phi in place of E and nu"),
        "gamma_unsat": (
            9.81 * ((test.Gs or _GS) + test.e0) / (1 + test.e0),
            "saturated, from e0 and " + ("Gs" if test.Gs else f"an ASSUMED Gs of {_GS}"),
        ),
        "E": _working_modulus(result),
        "nu": (_NU, "ASSUMED"),
        "e0": (test.e0, ""),
        "Cc": (result.Cc, ""),
        "Cr": (result.Cr and min(result.Cr, result.Cc), "first unloading"),
        "C_alpha": (result.C_alpha, "median beyond pc"),
        "pc": (result.pc, f"{method}; holds at the sample's depth"),
        "cv": (result.cv, "m2/day, median beyond pc"),
    }


def triaxial_material(result: TriaxialResult) -> Entries:
    first, envelope = result.tests[0], result.envelope
    moduli = [each.E50 for each in result.moduli if each]
    stiffness, origin = float(np.mean(moduli)) if moduli else None, "mean E50, seating removed"
    if stiffness and first.excess_pore_pressure is not None:
        stiffness, origin = stiffness * (1 + _NU) / 1.5, f"undrained {origin}, times (1 + nu)/1.5"
    entries: Entries = {
        "model": ("mohr_coulomb", ""),
        "drainage": ("undrained_c" if first.total_stress else None, ""),
        "gamma_unsat": (first.gamma or _GAMMA, "" if first.gamma else "ASSUMED: not in the sheet"),
        "E": (stiffness, origin) if stiffness else ("FILL_IN", "the file has no stress-strain readings"),
        "nu": (0.495 if first.total_stress else _NU, "ASSUMED"),
    }
    if first.total_stress:
        return entries | {"su": (envelope.c, "mean of half the peak deviator stresses")}
    return entries | {"c": (envelope.c, ""), "phi": (envelope.phi, "")}


def _text(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{round(value, 2 - math.floor(math.log10(abs(value)))):g}" if value else "0"


def materials_block(materials: dict[str, Entries]) -> str:
    """YAML with three significant figures, leaving out what was not measured."""
    lines = ["materials:"]
    for name, entries in materials.items():
        plain = name.isascii() and name.isidentifier() and name.lower() != "null"
        lines.append(f"  {name if plain else json.dumps(name, ensure_ascii=False)}:")
        for key, (value, origin) in entries.items():
            if value is not None:
                entry = f"    {key}: {_text(value)}"
                lines.append(f"{entry:<27} # {origin}" if origin else entry)
    return "\n".join(lines)
