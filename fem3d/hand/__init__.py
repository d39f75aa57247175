"""Closed-form methods for settlement and bearing capacity, in kN, m, kPa, day and degrees.

The names listed here are public; the modules are not. Impossible input raises `fem3d.InputError`.
"""

from fem3d.hand.bearing import is6403_bearing, terzaghi_bearing
from fem3d.hand.compression import (
    burland_settlement,
    consolidation_settlement,
    hrb_settlement,
    mv_settlement,
    secondary_settlement,
    skempton_bjerrum,
    volume_compressibility,
)
from fem3d.hand.factors import fox_factor, janbu_depth_factor, janbu_thickness_factor, steinbrenner_factor
from fem3d.hand.immediate import (
    angular_distortion,
    butler_settlement,
    cohesionless_settlement,
    elastic_settlement,
    janbu_settlement,
    plate_load_scaling,
    plate_settlement,
    steinbrenner_settlement,
)
from fem3d.hand.is8009 import is8009_settlement
from fem3d.hand.layered import layered_consolidation
from fem3d.hand.limits import check_limits
from fem3d.hand.stress import (
    boussinesq_polygon,
    boussinesq_rectangle,
    contact_pressure,
    effective_overburden,
    influence_depth,
    spread_stress,
)
from fem3d.hand.time_rate import (
    consolidation_time,
    degree_of_consolidation,
    permeability,
    settlement_at_time,
    time_factor,
)

__all__ = [
    "angular_distortion",
    "boussinesq_polygon",
    "boussinesq_rectangle",
    "burland_settlement",
    "butler_settlement",
    "check_limits",
    "cohesionless_settlement",
    "consolidation_settlement",
    "consolidation_time",
    "contact_pressure",
    "degree_of_consolidation",
    "effective_overburden",
    "elastic_settlement",
    "fox_factor",
    "hrb_settlement",
    "influence_depth",
    "is6403_bearing",
    "is8009_settlement",
    "janbu_depth_factor",
    "janbu_settlement",
    "janbu_thickness_factor",
    "layered_consolidation",
    "mv_settlement",
    "permeability",
    "plate_load_scaling",
    "plate_settlement",
    "secondary_settlement",
    "settlement_at_time",
    "skempton_bjerrum",
    "spread_stress",
    "steinbrenner_factor",
    "steinbrenner_settlement",
    "terzaghi_bearing",
    "time_factor",
    "volume_compressibility",
]
