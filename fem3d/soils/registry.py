"""Which code goes with each value of a material's `model` key."""

from collections.abc import Callable
from typing import Any

from fem3d.case.materials import SoilMaterial
from fem3d.soils import hardening_soil, linear_elastic, mohr_coulomb, soft_soil, soft_soil_creep
from fem3d.soils.base import Soil

MODELS: dict[str, Callable[[Any], Soil]] = {
    "linear_elastic": linear_elastic.build,
    "mohr_coulomb": mohr_coulomb.build,
    "hardening_soil": hardening_soil.build,
    "soft_soil": soft_soil.build,
    "soft_soil_creep": soft_soil_creep.build,
}


def make_soil(material: SoilMaterial) -> Soil:
    return MODELS[material.model](material)
