"""What a finite-element run shows beside its own results. Nothing here can make a run fail."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from fem3d.case import Case
from fem3d.errors import InputError
from fem3d.hand.rafts.footing import Footing, NotApplicableError
from fem3d.hand.rafts.influence import Influence
from fem3d.hand.rafts.loading import Loading, Patch, history
from fem3d.hand.rafts.overview import INFLUENCE_RATIO
from fem3d.hand.rafts.sheet import apply, final_loading, omissions, parameter_warnings
from fem3d.hand.rafts.symmetry import SIDES, mirrored

_COMPARES_WITH = {
    "terzaghi_2to1": "centre",
    "terzaghi_boussinesq": "centre",
    "mv_boussinesq": "centre",
    "steinbrenner": "centre",
    "butler": "centre",
    "steinbrenner_mean": "mean",
    "janbu": "mean",
}
_MOST_RAFTS = 12  # the largest ones; `fem3d hand` takes any number
_SIDE_EFFECT = 0.03


def _largest(loading: Loading, names: list[str]) -> list[Footing]:
    chosen = sorted(names, key=lambda name: -abs(sum(loading.bases[name].forces.values())))[:_MOST_RAFTS]
    return [Footing(loading, name) for name in names if name in chosen]


def _caveats(loading: Loading) -> list[str]:
    """Why the run's last phase may not show the same thing as a final hand settlement."""
    stages, notes = history(loading.case)[1:], omissions(loading)
    if any(stage.phase.reset_displacements for stage in stages[1:]):
        notes.append("Counted from the initial phase, although a later one resets the displacements.")
    return notes


def _beside_run(footing: Footing, caveats: list[str]) -> dict[str, Any]:
    found, missing = apply(footing, _COMPARES_WITH, tolerated=(NotApplicableError, InputError))
    missing.pop("butler", None)
    methods = {
        key: {
            "title": working.title,
            "settlement": float(working["settlement"]),
            "compares_with": _COMPARES_WITH[key],
            "note": " ".join(working.caveats),
        }
        for key, working in found.items()
    }
    place = {"centre": [*footing.at, footing.level], "net_pressure": footing.pressure}
    return place | {"methods": methods, "missing": missing, "notes": caveats}


def hand_results(case: Case) -> dict[str, Any]:
    """The main hand settlements of each raft under the loads of the last phase, and warnings, ready for JSON."""
    if not (case.boreholes and case.rafts):
        return {"rafts": {}, "warnings": []}
    try:
        loading = final_loading(case)
        footings = _largest(loading, [name for name in loading.bases if name in case.rafts])
        caveats = _caveats(loading)
        rafts = {footing.name: _beside_run(footing, caveats) for footing in footings}
        return {"rafts": rafts, "warnings": parameter_warnings(footings)}
    except Exception as error:  # the finite-element results must survive whatever a check beside them meets
        return {"rafts": {}, "warnings": [f"The hand checks were skipped: {error}"]}


def _base_warning(loading: Loading, footings: list[Footing]) -> list[str]:
    footing = max(footings, key=lambda each: each.pressure * each.outline.area)
    if all(loading.symmetry.endless(footing.base.outline, axis) for axis in (0, 1)):
        return []  # a confined column: its base is part of the problem as posed
    stress = float(footing.influence.boussinesq(footing.at, np.array([footing.strata[-1].bottom]))[0])
    if stress <= INFLUENCE_RATIO * footing.pressure:
        return []
    share = f"{stress / footing.pressure:.0%} of" if stress <= footing.pressure else "with the other loads, more than"
    return [
        f"The stress added at the base of the boreholes, {footing.thickness:.3g} m below {footing.name}, is still "
        f"{stress:.3g} kPa, {share} its net pressure (Boussinesq; the usual cut-off is {INFLUENCE_RATIO:.0%}). "
        "The base is taken as rigid: unless it is rock, the settlement is too low."
    ]


def _side_warning(loading: Loading, footings: list[Footing]) -> list[str]:
    """A side acts like the image of the loads in it: weigh the image's stress under the nearest edge."""
    near, box = [], loading.symmetry.box
    for side in sorted(set(range(4)) - set(loading.symmetry.sides)):
        images = [Patch("", mirrored(p.outline, side, box), p.level, p.pressure) for p in loading.patches]
        footing = min(footings, key=lambda each: abs(each.base.outline.bounds[side] - box[side]))
        gap = abs(footing.base.outline.bounds[side] - box[side])
        image = mirrored(shapely.Point(footing.at), side, box)
        edge = shapely.shortest_line(footing.base.outline, image).coords[0]
        levels = footing.level - footing.thickness * np.linspace(0.0025, 0.9975, 200)
        own = footing.alone.boussinesq(footing.at, levels).sum()
        if abs(Influence(images).boussinesq(edge, levels).sum() / own) > _SIDE_EFFECT:
            near.append(f"{SIDES[side]} ({gap:.3g} m from {footing.name})")
    if not near:
        return []
    return [
        f"The model's side is near enough to change the settlement at the edge by more than about {_SIDE_EFFECT:.0%}: "
        f"{', '.join(near)}. Widen site.x and site.y, or omit them."
    ]


def _model_warnings(case: Case, *checks: Callable[[Loading, list[Footing]], list[str]]) -> list[str]:
    if not case.boreholes:
        return []
    try:
        loading = final_loading(case)
        footings = _largest(loading, [name for name, base in loading.bases.items() if base.pressure() > 0])
        heaviest = max((footing.pressure for footing in footings), default=0.0)
        footings = [footing for footing in footings if footing.pressure >= 0.25 * heaviest]
        return [warning for check in checks if footings for warning in check(loading, footings)]
    except NotApplicableError:
        return []
    except Exception as error:  # as in hand_results
        return [f"The size of the model was not checked: {error}"]


def base_warnings(case: Case) -> list[str]:
    """A warning if much of the load's stress reaches the base of the boreholes."""
    return _model_warnings(case, _base_warning)


def extent_warnings(case: Case) -> list[str]:
    """That warning, and another if a side of the box is too near."""
    return _model_warnings(case, _base_warning, _side_warning)
