# A 20 x 30 m raft, 3 m down, on 6 m of over-consolidated Dhaka clay at a net pressure of 150 kPa.
# The source, the soil, the assumptions and the scenarios are those of dhaka_footing.yaml. The thesis sums one layer:
#
#   fem3d hand dhaka_raft.yaml --scenario one_layer    terzaghi_boussinesq is by oedometer, mv_boussinesq by triaxial
extends: dhaka_footing.yaml
title: Raft on Dhaka clay

rafts:
  base: {rectangle: [-10, -15, 10, 15]}
loads:
  net: {rectangle: [-10, -15, 10, 15]}
probes: {corner: [10, 15, -3]}

hand: {stress: boussinesq, hrb_lambda: 0.9}
