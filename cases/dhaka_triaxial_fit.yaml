# Hardening Soil for over-consolidated Dhaka clay, from two drained triaxial tests (lab/dhaka_triaxial.csv).
# `clay` is a first guess. To fit it to the tests, and draw the result:
#
#   fem3d soiltest dhaka_triaxial_fit.yaml clay --measured dhaka_triaxial.csv --fit E50,m,Rf,c,phi -o fit.png
#
# PUBLISHED: the readings, the unit weight, and pc from an oedometer test at the same site (Kurmitola).
# ASSUMED: Eoed = E50, Eur = 3 E50 and no dilatancy, since the sheet has no unloading and no volume changes.
version: 1
title: Dhaka clay in the triaxial cell

materials:
  clay: {model: hardening_soil, gamma_unsat: 17.5, E50: 10 MPa, m: 0.5, c: 20, phi: 25, pc: 150}
