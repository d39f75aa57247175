# A six-storey building at Kalimati, Kathmandu: a stiffened raft of 310 m2 on 102 short bored piles in organic clay.
# Source: S. Handali and S. Maharjan, Prediction of Settlement of a Six Story Building in Kathmandu Using Finite
# Difference Analysis. Its plan, loads, load history, cv and compression curves are not available as numbers, so this
# is a building like it and not a check against it. No ASSUMED value is fitted to the published settlements.
version: 1
title: Kalimati, piled raft
site: {x: [-55, 55], y: [-45, 45]}  # ASSUMED

materials:
  # PUBLISHED as ranges, of which these are the middle or the one bound: unit weight, e0, Cc, and su (79, 34, 55 kPa).
  # ASSUMED: pc = su / 0.22; Cr = Cc / 8; c and phi; cv, which is that of the clay at Labim Mall in the same valley.
  crust: {model: soft_soil, drainage: undrained_a, gamma_unsat: 15.7, e0: 1.25, Cc: 0.375, Cr: 0.047, pc: 360,
          c: 25, phi: 24, cv: 0.0323}
  upper_clay: {model: soft_soil, drainage: undrained_a, gamma_unsat: 14.2, e0: 1.6, Cc: 0.6, Cr: 0.075, pc: 155,
               c: 5, phi: 24, cv: 0.0323}
  lower_clay: {model: soft_soil, drainage: undrained_a, gamma_unsat: 14.7, e0: 1.7, Cc: 1.0, Cr: 0.125, pc: 250,
               c: 5, phi: 24, cv: 0.0323}

boreholes:
  ground:
    water_depth: 2.5  # ASSUMED
    layers:  # PUBLISHED: the boundaries, and 24 m of clay under the raft that drains only upwards
      - {material: crust, to: 6}
      - {material: upper_clay, to: 15}
      - {material: lower_clay, to: 26.5}

volumes:
  pit: {rectangle: [-15.5, -5, 15.5, 5], z: [-2.5, 0]}  # PUBLISHED: its depth

rafts:  # PUBLISHED: area, depth and thickness. ASSUMED: the concrete, and 31 x 10 m, which suits 17 x 6 piles
  raft: {rectangle: [-15.5, -5, 15.5, 5], z: -2.5, thickness: 0.4, E: 25 GPa, nu: 0.15, gamma: 25}

beams:  # PUBLISHED: their depth. ASSUMED: their width, and that they follow the columns
  beam_A: {line: [[-15, -4.5, -2.5], [15, -4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_B: {line: [[-15, 0, -2.5], [15, 0, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_C: {line: [[-15, 4.5, -2.5], [15, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_1: {line: [[-15, -4.5, -2.5], [-15, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_2: {line: [[-10, -4.5, -2.5], [-10, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_3: {line: [[-5, -4.5, -2.5], [-5, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_4: {line: [[0, -4.5, -2.5], [0, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_5: {line: [[5, -4.5, -2.5], [5, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_6: {line: [[10, -4.5, -2.5], [10, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}
  beam_7: {line: [[15, -4.5, -2.5], [15, 4.5, -2.5]], section: [0.4, 1.2], E: 25 GPa, nu: 0.15, gamma: 25}

piles:
  # PUBLISHED: 102 piles, their diameter and length, and a spacing of 2 m. ASSUMED: their positions, 1.9 x 1.8 m apart
  # so that all fit; skin and base resistance from the soil. gamma is that of concrete less the clay it replaces.
  piles: {table: kalimati_piles.csv, z: [-7.9, -2.5], diameter: 0.4, E: 25 GPa, gamma: 10}

loads:  # PUBLISHED: 21 columns. ASSUMED: a grid of 7 x 3 that shares 12 kPa from each of six storeys by area
  columns: {table: kalimati_columns.csv, raft: raft, size: [0.53, 0.53]}

mesh: {coarseness: coarse}
probes: {centre: [0, 0, -2.5], corner_column: [15, 4.5, -2.5], side_column: [0, 4.5, -2.5], mid_clay: [0, 0, -14.5]}
limits: {settlement: 100 mm}  # PUBLISHED: the limit that the authors use
hand: {times: [10, 136, 400, 441, 7000]}

phases:  # PUBLISHED: the days. ASSUMED: the pit is dug by day 10, and the load grows steadily until day 400
  - {name: initial, type: k0}
  - {name: dig, type: consolidation, duration: 10, deactivate: [pit], dry: [pit]}
  - {name: build, type: consolidation, duration: 431, ramp: 390, outputs: [126], reset_displacements: true,
     activate: [raft, piles, columns, beam_A, beam_B, beam_C, beam_1, beam_2, beam_3, beam_4, beam_5, beam_6, beam_7]}
  - {name: day_7000, type: consolidation, duration: 6559}

scenarios:
  raft_alone:
    title: Kalimati, raft alone
    piles: null
    phases.build.activate: [raft, columns, beam_A, beam_B, beam_C, beam_1, beam_2, beam_3, beam_4, beam_5, beam_6, beam_7]
