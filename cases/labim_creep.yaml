# Labim Mall with creep of its organic clay, forecast for 50 years beyond the thesis's last day.
# labim.yaml says which of its inputs are published and which are assumed. The silt stays Mohr-Coulomb soil.
#
# MEASURED, on one specimen (BH1, 24 m; `fem3d lab oedometer labim_ud4.csv`): e0, Cc, Cr and C_alpha.
# ASSUMED: that this specimen stands for all of the clay; and the OCR. The specimen's own pc is about half of its
#   overburden, so it was disturbed and cannot give one. At OCR 1.5 the unloaded ground creeps by about 25 mm in the
#   68 years of the run. The forecast depends strongly on both assumptions: see the scenarios.
extends: labim.yaml
title: Labim Mall with creep

materials:
  clay:
    model: soft_soil_creep
    E: null            # null removes a key of labim.yaml; unit weights, c, phi and cv are kept
    nu: null
    e0: 2.2            # measured
    Cc: 0.612          # measured, 192 to 384 kPa
    Cr: 0.0626         # measured, in unloading
    C_alpha: 0.0169    # measured at 192 kPa, the stage nearest the overburden
    OCR: 1.5           # ASSUMED
    nu_ur: 0.15        # ASSUMED: the default, as is K0nc = 1 - sin phi

mesh: {coarseness: coarse}  # the doubt about OCR far outweighs that about the mesh

phases:
  - {name: initial, type: k0}
  - {name: blocks_ABC, type: consolidation, duration: 2953, activate: [A, B, C, columns_A, columns_B, columns_C]}
  - {name: block_D, type: consolidation, duration: 3787, activate: [D, columns_D]}
  - {name: fifty_years, type: consolidation, duration: 50 year}

hand: {secondary: [6740, 25002]}  # ASSUMED: primary consolidation ends with the thesis's last day

scenarios:
  BH2: null  # the other boreholes have no oedometer test
  BH3: null
  BH4: null
  BH5: null
  younger: {materials.clay.OCR: 1.3}
  older: {materials.clay.OCR: 1.7}
  no_creep: {materials.clay.model: soft_soil}
  faster: {materials.clay.C_alpha: 0.0337}  # measured at 384 kPa
