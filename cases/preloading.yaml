# Preloading: a warehouse on soft clay, built after 3 m of fill has stood for two years, and built without it.
# Every value is an illustration, not a real site. The model is a quarter: x = 0 and y = 0 are planes of symmetry.
version: 1
title: Warehouse on soft clay, with and without a preload
site: {x: [0, 45], y: [0, 45]}

materials:
  fill: {model: mohr_coulomb, gamma_unsat: 19, E: 15 MPa, nu: 0.3, c: 12, phi: 33, tension: 5}
  crust: {model: mohr_coulomb, gamma_unsat: 18, gamma_sat: 19, E: 10 MPa, nu: 0.3, c: 10, phi: 28}
  clay: {model: soft_soil, drainage: undrained_a, gamma_unsat: 16, lambda_star: 0.09, kappa_star: 0.015,
         c: 3, phi: 25, POP: 10, k: 2e-9 m/s}
  sand: {model: linear_elastic, gamma_unsat: 20, E: 60 MPa, nu: 0.3}  # it has no k, so it drains the clay from below

boreholes:
  BH1:
    water_depth: 1
    layers:
      - {material: crust, to: 2}
      - {material: clay, to: 9}
      - {material: sand, to: 20}  # on rock

volumes:  # the heap, in two benches
  lower: {rectangle: [0, 0, 16, 16], z: [0, 1.5], material: fill}
  upper: {rectangle: [0, 0, 13, 13], z: [1.5, 3], material: fill}

rafts:
  slab: {rectangle: [0, 0, 10, 10], z: 0, thickness: 0.4, E: 30 GPa, nu: 0.15, gamma: 25}
loads:
  goods: {rectangle: [0, 0, 10, 10], z: 0, pressure: 30}

probes: {centre: [0, 0, 0], mid_clay: [0, 0, -5.5]}

phases:
  - {name: initial, type: k0}
  - {name: preload, type: consolidation, duration: 2 year, ramp: 90, activate: [lower, upper]}
  - {name: clear, type: consolidation, duration: 30, deactivate: [lower, upper]}
  - {name: with_preload, type: consolidation, duration: 20 year, ramp: 180, activate: [slab, goods],
     reset_displacements: true}
  - {name: without_preload, type: consolidation, duration: 20 year, ramp: 180, activate: [slab, goods],
     start_from: initial}
