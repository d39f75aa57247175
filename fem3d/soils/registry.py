"""Which code goes with each value of a material's `model` key."""

from collections.abc import Callable
from typing import Any

from fem3d.case.materials import SoilMaterial
from fem3d.soils import linear_elastic, mohr_coulomb
from fem3d.soils.base import Soil

MODELS: dict[str, Callable[[Any], Soil]] = {
    "linear_elastic": linear_elastic.build,
    "mohr_coulomb": mohr_coulomb.build,
}


def make_soil(material: SoilMaterial) -> Soil:
    return MODELS[material.model](material)
