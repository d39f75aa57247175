# The chance that Labim Mall settles more than 125 mm: fem3d study labim_study.yaml --samples 64
# labim.yaml says which inputs are published and which are assumed.
#
# Each distribution has the mean and the standard deviation of the five boreholes, which are labim.yaml's scenarios.
# ASSUMED: the shapes of the distributions; that they are independent, since five values cannot establish a
#   correlation; that one value holds for the whole site, as in the scenarios.
# HELD at BH1's value: cv, which differs by 4 % between boreholes; the unit weights above the water table; and the base
#   of the silt, at its mean of 16 m, so that every sample has the same mesh.
# The largest settlement is at a raft's corner and grows as the mesh is refined. The samples are solved on a very coarse
#   mesh, and the first four again on the default one, which shows by how much the coarse one falls short.
extends: labim.yaml
title: Labim Mall, from the spread of five boreholes

mesh: {coarseness: very_coarse}

study:
  parameters:
    materials.silt.E: {distribution: lognormal, values: scenarios}
    materials.silt.c: {distribution: lognormal, values: scenarios}
    materials.silt.phi: {distribution: lognormal, values: scenarios}
    materials.silt.gamma_sat: {distribution: lognormal, values: scenarios}
    materials.clay.E: {distribution: lognormal, values: scenarios}
    materials.clay.c: {distribution: lognormal, values: scenarios}
    materials.clay.phi: {distribution: lognormal, values: scenarios}
    materials.clay.gamma_sat: {distribution: lognormal, values: scenarios}
    boreholes.ground.water_depth: {distribution: lognormal, values: scenarios}
  mesh_check: {runs: 4, mesh: {coarseness: medium}}
