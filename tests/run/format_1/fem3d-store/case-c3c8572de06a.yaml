version: 1
title: Oedometer under a slab
site:
  x: [0.0, 1.0]
  y: [0.0, 1.0]
materials:
  clay: {model: linear_elastic, drainage: undrained_a, gamma_unsat: 19.0, cv: 1.0, E: 5000.0, nu: 0.25}
boreholes:
  BH:
    water_depth: 0.0
    layers:
    - {material: clay, to: 2.0}
rafts:
  slab:
    rectangle: [0.0, 0.0, 1.0, 1.0]
    thickness: 0.4
    E: 30000000.0
    nu: 0.2
    gamma: 25.0
    z: 0.0
loads:
  floor:
    rectangle: [0.0, 0.0, 1.0, 1.0]
    z: 0.0
    pressure: 50.0
mesh: {size: 1.0, max_size: 1.0}
probes:
  top: [0.5, 0.5, 0.0]
phases:
- {name: initial, type: k0}
- name: load
  type: consolidation
  activate: [slab, floor]
  duration: 40.0
  ramp: 0.0
  outputs: [2.0]
