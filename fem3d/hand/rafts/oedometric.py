"""Methods that start from one-dimensional compression."""

from dataclasses import replace

import numpy as np

from fem3d.hand.compression import burland_settlement
from fem3d.hand.rafts.footing import Footing, NotApplicableError, Stratum
from fem3d.hand.rafts.parameters import constrained_modulus, has_modulus, ratios
from fem3d.hand.rafts.sublayers import Summation, by_constant, by_indices, by_modulus
from fem3d.hand.working import MM, Series, Step, Working, steps_of

STRESS_TITLES = {"2to1": "2:1", "boussinesq": "Boussinesq"}


def names_of(strata: list[Stratum]) -> str:
    names = list(dict.fromkeys(stratum.name for stratum in strata))
    return ", ".join(names) if len(names) <= 4 else f"{', '.join(names[:3])} and {len(names) - 3} more"


def _having(footing: Footing, chosen: list[Stratum], parameter: str) -> list[str]:
    """Refuse an empty choice of strata, and note those left out."""
    if not chosen:
        raise NotApplicableError(f"no {parameter} for {names_of(footing.strata)}")
    others = [stratum for stratum in footing.strata if stratum not in chosen]
    return [f"Leaves out {names_of(others)}: no {parameter}."] if others else []


def clays(footing: Footing) -> list[Stratum]:
    """The strata that have a compression index."""
    return [stratum for stratum in footing.strata if ratios(stratum).virgin]


def _summed(working: Working, summation: Summation, strata: list[Stratum]) -> Working:
    footing = summation.footing
    working.table = summation.table(strata)
    working.steps.append(Step("net_pressure", "net pressure q", footing.pressure, "kPa"))
    if footing.has_neighbours:
        try:
            alone = replace(summation, source=footing.alone).total(strata)
            working.steps.append(Step("alone", "without the neighbouring loads", alone, MM))
        except NotApplicableError as lack:
            working.notes.append(f"Without the neighbouring loads, {lack}.")
    working.steps.append(Step("settlement", "sum of the sublayers", working.table[-1].values.sum(), MM))
    return working


def terzaghi(footing: Footing, stress: str) -> Working:
    strata = clays(footing)
    formula = "S = Σ H [RR log(min(p1, pc)/p0) + CR log(max(p1, pc)/pc)]; p1 = p0 + dp, CR = Cc/(1+e0), RR = Cr/(1+e0)"
    working = Working(
        f"Terzaghi, {STRESS_TITLES[stress]} stress", formula, caveats=_having(footing, strata, "Cc and e0")
    )
    return _summed(working, Summation(footing, by_indices, stress), strata)


def mv_method(footing: Footing, stress: str) -> Working:
    formula = "S = Σ mv dp H; mv = 1/Eoed, Eoed = E (1 - ν) / ((1 + ν)(1 - 2ν)) or Hardening Soil's secant"
    working = Working(f"mv method, {STRESS_TITLES[stress]} stress", formula)
    strata = [stratum for stratum in footing.strata if has_modulus(stratum.material)]
    working.caveats = _having(footing, strata, "E or Eoed")
    if soft := [stratum for stratum in strata if getattr(stratum.material, "nu", 0) > 0.45]:
        working.caveats.append(f"With nu near 0.5, {names_of(soft)} hardly compresses in one dimension.")
    return _summed(working, Summation(footing, by_modulus, stress), strata)


def cohesionless(footing: Footing) -> Working:
    strata = [stratum for stratum in footing.strata if stratum.name in footing.options.compressibility]
    notes = _having(footing, strata, "constant C in hand.compressibility")
    working = Working("Cohesionless layers", "S = Σ (H/C) ln((p0 + dp)/p0)", caveats=notes)
    return _summed(working, Summation(footing, by_constant, footing.options.stress), strata)


def _oedometer(footing: Footing, option: str) -> tuple[Step, list[str]]:
    """Terzaghi's sum, for a method that corrects it with the choice `hand.<option>`."""
    if getattr(footing.options, option) is None:
        raise NotApplicableError(f"no hand.{option}")
    plain = terzaghi(footing, footing.options.stress)
    return Step("oedometer", f"Soed, by {plain.title}", plain["settlement"], MM), plain.caveats


def corrected(footing: Footing, option: str, title: str) -> Working:
    """Terzaghi's sum times the factor `hand.<option>`."""
    plain, notes = _oedometer(footing, option)
    factor = Step(option, f"factor, hand.{option}", getattr(footing.options, option))
    steps = [plain, factor, Step("settlement", "their product", factor.value * plain.value, MM)]
    return Working(title, "S = factor x Soed", steps, caveats=[*notes, "Consolidation only."])


def by_burland(footing: Footing) -> Working:
    plain, notes = _oedometer(footing, "clay")
    clay = footing.options.clay or "soft"
    formula = "immediate 0.55 Soed, total Soed" if clay == "stiff" else "immediate 0.1 Soed, total 1.1 Soed"
    parts = steps_of(burland_settlement(oedometer=plain.value, clay=clay))
    return Working(f"Burland, {clay} clay", formula, [plain, *parts], caveats=notes)


def secondary(footing: Footing) -> Working:
    strata = [stratum for stratum in footing.strata if ratios(stratum).creep]
    notes = [*_having(footing, strata, "C_alpha"), "Creep only."]
    if footing.options.secondary is None:
        raise NotApplicableError("no hand.secondary: [end of primary consolidation, time of interest]")
    start, end = footing.options.secondary
    heights = np.array([stratum.top - stratum.bottom for stratum in strata])
    slopes = np.array([ratios(stratum).creep for stratum in strata])
    creep = heights * slopes * np.log10(end / start)
    table = [Series("material", [stratum.name for stratum in strata]), Series("H", heights, "m")]
    table += [Series("creep_ratio", slopes), Series("settlement", creep, MM)]
    steps = [Step("t1", "end of primary consolidation t1", start, "day"), Step("t2", "time t2", end, "day")]
    steps.append(Step("settlement", "sum of the layers", creep.sum(), MM))
    return Working("Secondary compression", "S = Σ H log(t2/t1) Cα/(1 + e0)", steps, table, caveats=notes)


def contradictions(footing: Footing) -> dict[str, str]:
    """By material: a warning where E and Cc describe soils that differ more than threefold under this raft."""
    found = {}
    for stratum in clays(footing):
        if not has_modulus(stratum.material) or getattr(stratum.material, "nu", 0) > 0.45:
            continue
        table = {each.key: each.values for each in Summation(footing, by_indices, "boussinesq").table([stratum])}
        loading, p0 = table["dp"] * table["H"], table["p0"]
        stiff = float(np.sum(loading / constrained_modulus(stratum, footing.level - table["z"], p0, p0 + table["dp"])))
        soft = float(table["settlement"].sum())
        if stiff * soft > 0 and (ratio := max(soft / stiff, stiff / soft)) > 3:
            found[stratum.name] = (
                f"The parameters of {stratum.name} contradict each other by a factor of {ratio:.0f}: under "
                f"{footing.name} its stiffness gives a constrained modulus of {loading.sum() / stiff / 1000:.3g} MPa, "
                f"its Cc {loading.sum() / soft / 1000:.3g} MPa. The finite elements follow the stiffness and "
                "Terzaghi's sum follows Cc; at most one of them describes this soil."
            )
    return found
