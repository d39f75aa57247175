"""Checks of settlement and distortion against a code's limits or the user's own."""

import math
from typing import Any

from fem3d.case.hand import Limits
from fem3d.errors import InputError

# Rafts, as (settlement in m, 1 / angular distortion) on sand or hard clay, then on plastic clay.
_IS1904_2021 = {
    "steel": ((0.075, 300), (0.100, 300)),
    "reinforced_concrete": ((0.075, 500), (0.125, 500)),
    "multi_storey": ((0.075, 400), (0.125, 300)),
}
_IS1904 = {
    "is1904_2021": ("IS 1904:2021", _IS1904_2021),
    "is1904_1986": ("IS 1904:1986", _IS1904_2021 | {"reinforced_concrete": ((0.075, 500), (0.100, 500))}),
}
_EUROCODE = {"eurocode7": ("typical", 500), "eurocode7_ultimate": ("ultimate", 150)}
TITLES = {
    "settlement": "Total settlement",
    "differential": "Differential settlement",
    "angular_distortion": "Angular distortion",
}


def _code_limits(limits: Limits, hogging: bool | None) -> dict[str, tuple[float, str]]:
    if limits.code in _EUROCODE:
        state, inverse = _EUROCODE[limits.code]
        mode = {True: "halved for hogging", False: "sagging", None: "sagging assumed (halve it for hogging)"}[hogging]
        return {"angular_distortion": ((0.5 if hogging else 1) / inverse, f"Eurocode 7 Annex H, {state}, {mode}")}
    if limits.code is None:
        return {}
    name, table = _IS1904[limits.code]
    total, inverse = table[str(limits.structure)][limits.soil == "plastic_clay"]
    source = f"{name}, raft, {limits.structure} on {limits.soil} (secondary transcription)".replace("_", " ")
    return {"settlement": (total, source), "angular_distortion": (1 / inverse, source)}


def check_limits(
    limits: Limits | None,
    *,
    settlement: float | None = None,
    differential: float | None = None,
    angular_distortion: float | None = None,
    span: float | None = None,
    hogging: bool | None = None,
) -> list[dict[str, Any]]:
    """One check for each value that has a limit: quantity, title, value, limit, utilisation, passed and source.

    Settlements are in m, and heave counts by its size. Without a limit of its own, `differential` is allowed the
    limiting distortion times `span`, the distance in m over which it occurs. `hogging` halves Eurocode 7's limits.
    The IS 1904 values come from a secondary transcription: confirm them in the standard.
    """
    if limits is None:
        return []
    values = {"settlement": settlement, "differential": differential, "angular_distortion": angular_distortion}
    own = {name: (getattr(limits, name), "the case's own limit") for name in limits.given(*values)}
    allowed = _code_limits(limits, hogging) | own
    if span and "differential" not in allowed and "angular_distortion" in allowed:
        slope, source = allowed["angular_distortion"]
        allowed["differential"] = (slope * span, f"1/{1 / slope:.0f} over {span:.1f} m; {source}")
    checks = []
    for name, value in values.items():
        if value is None or name not in allowed:
            continue
        if not math.isfinite(value):
            raise InputError(f"check_limits: {name} must be a finite number, not {value}.")
        limit, source = allowed[name]
        used = abs(float(value)) / limit
        check = {"quantity": name, "title": TITLES[name], "value": float(value), "limit": limit}
        checks.append(check | {"utilisation": used, "passed": used <= 1 + 1e-12, "source": source})
    return checks


def format_value(quantity: str, value: float) -> str:
    """A checked value or its limit as engineers write it: 125.0 mm, or 1/500."""
    if quantity != "angular_distortion":
        return f"{1000 * value:.1f} mm"
    return f"1/{1 / abs(value):.0f}" if abs(value) > 1e-6 else "0"
