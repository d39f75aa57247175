"""What a user should be told about the capped models of a case before it is solved. Numba is loaded only for those."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem3d.arrays import Floats
from fem3d.case import Case
from fem3d.case.materials import CappedMaterial, SoftSoilCreep

if TYPE_CHECKING:
    from fem3d.soils.capped import Capped

SLICES = 100
NOTABLE_CREEP = 0.005  # m
FIFTY_YEARS = 18262.5  # days: the span that creep is quoted for when the phases give none


class ProfileRow(NamedTuple):
    """The initial state at one depth. Stresses are effective and vertical, in kPa, positive in compression."""

    borehole: str
    layer: str
    depth: float
    stress: float
    preconsolidation: float
    ocr: float | None  # None where there is no stress
    k0: float | None


class _Layer(NamedTuple):
    borehole: str
    name: str
    material: str
    soil: "Capped"
    depth: Floats  # from its top to its bottom
    stress: Floats


def _capped_soils(case: Case) -> dict[str, "Capped"]:
    """Those that the ground or a phase uses."""
    used = {layer.material for hole in case.boreholes.values() for layer in hole.layers} or set(case.materials)
    used |= {material for phase in case.phases for material in phase.assign.values()}
    used |= {volume.material for volume in case.volumes.values() if volume.material}
    names = [name for name, each in case.materials.items() if name in used and isinstance(each, CappedMaterial)]
    if not names:
        return {}
    from fem3d.soils.capped import Capped
    from fem3d.soils.registry import make_soil

    return {name: soil for name in names if isinstance(soil := make_soil(case.materials[name]), Capped)}


def _layers(case: Case, soils: dict[str, "Capped"]) -> Iterator[_Layer]:
    if not soils or not case.boreholes:
        return
    from fem3d.ground import Ground

    ground, water_depth = Ground(case), case.phases[0].water_depth if case.phases else None
    for hole, site, levels in zip(case.boreholes, ground.sites, ground.boundaries(ground.sites), strict=True):
        for (name, material), top, bottom in zip(ground.layers, levels, levels[1:], strict=False):
            if material in soils and top > bottom:
                z = np.linspace(top, bottom, SLICES + 1)
                xyz = np.column_stack([np.tile(site, (len(z), 1)), z])
                stress = ground.vertical_stress(xyz, water_depth) - ground.pore_pressure(xyz, water_depth)
                yield _Layer(hole, name, material, soils[material], levels[0] - z, np.maximum(stress, 0.0))


def preconsolidation_profile(case: Case) -> list[ProfileRow]:
    """The top, middle and bottom of each layer of a capped model, at each borehole."""
    rows = []
    for layer in _layers(case, _capped_soils(case)):
        past, lateral = layer.soil.preconsolidation(layer.stress), -layer.soil.at_rest(-layer.stress)
        for i in (0, SLICES // 2, SLICES):
            now = float(layer.stress[i])
            ocr, k0 = (float(past[i] / now), float(lateral[i] / now)) if now > 1e-6 else (None, None)
            rows.append(ProfileRow(layer.borehole, layer.name, float(layer.depth[i]), now, float(past[i]), ocr, k0))
    return rows


def _own_weight_creep(layer: _Layer, days: float) -> float:
    """How much the layer would shorten if its stresses stayed as they start."""
    from fem3d.soils.soft_soil_creep import SoftSoilCreep

    assert isinstance(layer.soil, SoftSoilCreep)
    stress = np.zeros((len(layer.stress), 6))
    stress[:, 2] = -layer.stress
    stress[:, 0] = stress[:, 1] = layer.soil.at_rest(-layer.stress)
    return float(np.trapezoid(layer.soil.creep_at_rest(layer.soil.initial_memory(stress), days), layer.depth))


def _layer_warnings(case: Case, layer: _Layer) -> Iterator[tuple[str, str]]:
    """Each with a name for its kind, so that it is given for one borehole only."""
    material, place = layer.soil.material, f"layer {layer.name} at {layer.borehole}"
    if material.pc is not None and material.pc < layer.stress[-1]:
        depth = layer.depth[np.argmax(layer.stress > material.pc)]
        yield "pc", (
            f"In {place} the overburden exceeds pc, {material.pc:g} kPa, below a depth of {depth:.1f} m. "
            "The soil is taken as normally consolidated there."
        )  # fmt: skip
    if isinstance(material, SoftSoilCreep):
        days = sum(phase.duration or 0.0 for phase in case.phases) or FIFTY_YEARS
        creep = _own_weight_creep(layer, days)
        if creep > NOTABLE_CREEP or layer.soil.preconsolidation(layer.stress)[-1] <= layer.stress[-1]:
            yield "creep", (
                f"With no load at all, {place} would creep about {1000 * creep:.0f} mm in {days:.0f} days under its "
                "own weight, and the settlements include that. At OCR 1 soil creeps as if laid down a day ago: if "
                "this ground is not known to be settling, give a larger OCR or POP."
            )  # fmt: skip


def soil_warnings(case: Case) -> list[str]:
    """Parameters that were adjusted, and initial states that may not be what was meant."""
    soils = _capped_soils(case)
    warnings = [f"materials.{name}: {note}." for name, soil in soils.items() for note in soil.adjustments]
    once: dict[tuple[str, str], str] = {}
    for layer in _layers(case, soils):
        for kind, warning in _layer_warnings(case, layer):
            once.setdefault((layer.name, kind), warning)
    kinds = {phase.type for phase in case.phases}
    for name, soil in soils.items():
        if soil.creeps and "plastic" in kinds and "consolidation" not in kinds:
            warnings.append(
                f"materials.{name} does not creep in this case, since plastic phases take no time: it acts as "
                "soft_soil. Add a consolidation phase with a duration."
            )
    return [*warnings, *once.values()]
