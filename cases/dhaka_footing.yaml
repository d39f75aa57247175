# A 3 m square footing, 3 m down, on 6 m of over-consolidated Dhaka clay at a net pressure of 150 kPa.
# Source: a BUET thesis that compares settlements from oedometer and drained triaxial tests, Appendix C.
#
#   fem3d hand dhaka_footing.yaml --scenario two_layers    terzaghi_2to1 is by oedometer, mv_2to1 by triaxial modulus
#   fem3d solve dhaka_footing.yaml                         in 3-D with the triaxial modulus
#   fem3d solve dhaka_footing.yaml --scenario oedometer    in 3-D with Cc, Cr and pc
#
# PUBLISHED: the footing, the pressure, the unit weight, e0, Cc, Cr, pc, Ed = 21 MPa, c, phi and the two corrections.
# ASSUMED: nu = 0.3; the footing's section; a weightless footing under ground left in place, so that its load is net;
#   a rigid base at 9 m. The thesis takes mv = 1/Ed, so E is set to give a constrained modulus of 21 MPa.
version: 1
title: Footing on Dhaka clay

materials:
  cover: {model: linear_elastic, gamma_unsat: 17.5, E: 15.6 MPa, nu: 0.3}
  clay: {model: linear_elastic, gamma_unsat: 17.5, E: 15.6 MPa, nu: 0.3, e0: 0.714, Cc: 0.13, Cr: 0.04, pc: 200}
  oedometer_clay: {model: soft_soil, gamma_unsat: 17.5, c: 42, phi: 28.7, e0: 0.714, Cc: 0.13, Cr: 0.04, pc: 200}

boreholes:
  site:
    layers:
      - {material: cover, to: 3}
      - {name: bearing, material: clay, to: 9}

rafts:
  base: {rectangle: [-1.5, -1.5, 1.5, 1.5], z: -3, thickness: 0.6, E: 25 GPa, nu: 0.15, gamma: 0}
loads:
  net: {rectangle: [-1.5, -1.5, 1.5, 1.5], z: -3, pressure: 150}
probes: {centre: [0, 0, -3]}

phases:
  - {name: initial, type: k0}
  - {name: load, type: plastic, activate: [base, net]}

hand: {stress: 2to1, mu_g: 0.6, hrb_lambda: 0.8, clay: stiff}

scenarios:
  one_layer: {hand.sublayer: 6}
  two_layers: {hand.sublayer: 3}
  young_modulus: {materials.clay.E: 21 MPa, materials.cover.E: 21 MPa}  # Ed as what a triaxial test measures
  oedometer: {boreholes.site.layers.bearing.material: oedometer_clay}
