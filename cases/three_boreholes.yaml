# An office raft on sloping ground that three boreholes describe. Only BH2 met a lens of peat, under the east side.
# Every value is an illustration, not a real site. Positions and levels are survey coordinates.
#
#   fem3d solve three_boreholes.yaml                       the raft tilts towards the lens
#   fem3d solve three_boreholes.yaml --scenario no_lens    the same, had BH2 found clay there
version: 1
title: Office on three boreholes
site: {x: [631200, 631290], y: [3062400, 3062470]}

materials:
  sand: {model: mohr_coulomb, gamma_unsat: 18, gamma_sat: 20, E: 30 MPa, nu: 0.3, c: 5, phi: 32}
  clay: {model: mohr_coulomb, gamma_unsat: 18, E: 20 MPa, nu: 0.3, c: 15, phi: 25}
  peat: {model: mohr_coulomb, gamma_unsat: 12, E: 3 MPa, nu: 0.25, c: 10, phi: 25}
  gravel: {model: linear_elastic, gamma_unsat: 21, E: 120 MPa, nu: 0.25}

boreholes:
  BH1:
    at: [631222, 3062422]
    ground: 101.2
    water_depth: 4.2
    layers:
      - {material: sand, to: 5.5}
      - {material: clay, to: 14}
      - {material: gravel, to: 25}
  BH2:
    at: [631262, 3062432]
    ground: 100.4
    water_depth: 3.6
    layers:
      - {material: sand, to: 4}
      - {material: clay, to: 7}
      - {name: lens, material: peat, to: 9.5}  # it thins to nothing at BH1 and BH3
      - {material: clay, to: 16}
      - {material: gravel, to: 22}
  BH3:
    at: [631240, 3062456]
    ground: 100.9
    water_depth: 4
    layers:  # it stopped in the clay: the gravel below is continued from the other two
      - {material: sand, to: 4.8}
      - {material: clay, to: 12}

rafts:
  office: {rectangle: [631232, 3062426, 631258, 3062444], z: 99, thickness: 0.8, E: 30 GPa, nu: 0.15, gamma: 25}
loads:
  building: {rectangle: [631232, 3062426, 631258, 3062444], z: 99, pressure: 50}

probes:
  west: [631232, 3062435, 99]
  east: [631258, 3062435, 99]

phases:
  - {name: initial, type: gravity}  # the ground is not level, so the K0 procedure would not be in equilibrium
  - {name: build, type: plastic, activate: [office, building]}

scenarios:
  no_lens: {boreholes.BH2.layers.lens.material: clay}
