"""How permeability follows the void ratio."""

import numpy as np

from fem3d.arrays import Floats
from fem3d.case.materials import SoilMaterial

MOST_DECADES = 4.0  # so that a crack or a failure zone cannot make the flow equations singular


def permeability_factor(material: SoilMaterial, volumetric_strain: Floats) -> Floats:
    """k over its initial value, from log10(k/k0) = (e - e0)/ck. The strain is positive in swelling."""
    if material.ck is None or material.e0 is None:
        return np.ones_like(volumetric_strain)
    return 10 ** np.clip((1 + material.e0) * volumetric_strain / material.ck, -MOST_DECADES, MOST_DECADES)
