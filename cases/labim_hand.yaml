# Labim Mall as its thesis idealises it for the hand calculation: one 66 x 59 m raft at 107.866 kPa in a 4 m pit.
# Source: A. Poudel (2026), Settlement Analysis of Labim Mall Using Plaxis-3D, MSc thesis, Tribhuvan University.
#
#   fem3d hand labim_hand.yaml        Table 5.1 with its two errors corrected
#   fem3d calc labim_thesis.yaml      Table 5.1, Janbu and Table C.1 by the thesis's own recipe
#
# PUBLISHED: the raft, the pressure, the water depth, each metre's unit weight, e0 and Cc (Table 5.1); E, nu and cv
#   of BH1. INFERRED from the printed stresses: the deduction of 4 m of soil. ASSUMED: drainage at both faces, and
#   loading over the 2,953 days of the first phase.
version: 1
title: Labim Mall, the thesis's hand calculation

materials:  # mN is the metre of soil below a depth of N m
  top: &silt {model: linear_elastic, E: 31.88 MPa, nu: 0.3, cv: 0.0323, gamma_unsat: 19.718}
  m4: {<<: *silt, gamma_unsat: 19.718, e0: 0.76, Cc: 0.15}
  m5: {<<: *silt, gamma_unsat: 19.718, e0: 0.75, Cc: 0.15}
  m6: {<<: *silt, gamma_unsat: 19.718, e0: 0.75, Cc: 0.15}
  m7: {<<: *silt, gamma_unsat: 19.718, e0: 0.74, Cc: 0.15}
  m8: {<<: *silt, gamma_unsat: 19.718, e0: 0.73, Cc: 0.15}
  m9: {<<: *silt, gamma_unsat: 18.639, e0: 0.73, Cc: 0.15}
  m10: {<<: *silt, gamma_unsat: 18.639, e0: 0.73, Cc: 0.15}
  m11: {<<: *silt, gamma_unsat: 19.718, e0: 0.72, Cc: 0.15}
  m12: {<<: *silt, gamma_unsat: 19.718, e0: 0.72, Cc: 0.35}
  m13: {<<: *silt, gamma_unsat: 19.718, e0: 0.71, Cc: 0.35}
  m14: {<<: *silt, gamma_unsat: 19.914, e0: 0.71, Cc: 0.35}
  m15: {<<: *silt, gamma_unsat: 19.914, e0: 0.70, Cc: 0.35}
  m16: &clay {model: linear_elastic, E: 44.15 MPa, nu: 0.25, cv: 0.0323, gamma_unsat: 19.914, e0: 1.86, Cc: 0.69}
  m17: {<<: *clay, gamma_unsat: 19.914, e0: 1.85, Cc: 0.69}
  m18: {<<: *clay, gamma_unsat: 16.383, e0: 1.84, Cc: 0.69}
  m19: {<<: *clay, gamma_unsat: 16.383, e0: 1.83, Cc: 0.69}
  m20: {<<: *clay, gamma_unsat: 16.383, e0: 1.82, Cc: 0.69}
  m21: {<<: *clay, gamma_unsat: 16.383, e0: 1.82, Cc: 0.69}
  m22: {<<: *clay, gamma_unsat: 16.383, e0: 1.81, Cc: 0.69}
  m23: {<<: *clay, gamma_unsat: 16.383, e0: 1.80, Cc: 0.69}
  m24: {<<: *clay, gamma_unsat: 15.009, e0: 1.80, Cc: 0.69}
  m25: {<<: *clay, gamma_unsat: 15.009, e0: 1.79, Cc: 0.69}
  m26: {<<: *clay, gamma_unsat: 15.009, e0: 1.79, Cc: 0.69}
  m27: {<<: *clay, gamma_unsat: 15.009, e0: 1.78, Cc: 0.69}
  m28: {<<: *clay, gamma_unsat: 15.598, e0: 1.78, Cc: 0.61}
  m29: {<<: *clay, gamma_unsat: 15.598, e0: 1.77, Cc: 0.61}

boreholes:
  BH1:
    water_depth: 0.6
    layers:
      - {material: top, to: 4}
      - {material: m4, to: 5}
      - {material: m5, to: 6}
      - {material: m6, to: 7}
      - {material: m7, to: 8}
      - {material: m8, to: 9}
      - {material: m9, to: 10}
      - {material: m10, to: 11}
      - {material: m11, to: 12}
      - {material: m12, to: 13}
      - {material: m13, to: 14}
      - {material: m14, to: 15}
      - {material: m15, to: 16}
      - {material: m16, to: 17}
      - {material: m17, to: 18}
      - {material: m18, to: 19}
      - {material: m19, to: 20}
      - {material: m20, to: 21}
      - {material: m21, to: 22}
      - {material: m22, to: 23}
      - {material: m23, to: 24}
      - {material: m24, to: 25}
      - {material: m25, to: 26}
      - {material: m26, to: 27}
      - {material: m27, to: 28}
      - {material: m28, to: 29}
      - {material: m29, to: 30}

rafts:  # its weight is part of the pressure
  mall: {rectangle: [0, 0, 66, 59], z: -4, thickness: 1, E: 30 GPa, nu: 0.15, gamma: 0}
volumes:
  pit: {rectangle: [0, 0, 66, 59], z: [-4, 0]}
loads:
  building: {rectangle: [0, 0, 66, 59], z: -4, pressure: 107.866}
flow: {zmin: open}
mesh: {coarseness: very_coarse}  # if it is solved: every one of the 27 layers takes its own elements

phases:
  - {name: initial, type: k0}
  - {name: build, type: consolidation, duration: 2953, deactivate: [pit], dry: [pit], activate: [mall, building]}
  - {name: wait, type: consolidation, duration: 3787}

limits: {code: is1904_2021, structure: multi_storey, soil: plastic_clay}
hand: {sublayer: 1}

scenarios:
  thesis_janbu: {hand.A1: 0.9, hand.A2: 0.98, hand.Eu: 31880}  # its chart readings and its drained modulus
