# Labim Mall in the long term: the same ground, rafts and loads as labim.yaml, with no excess pore pressure.
# labim.yaml says which inputs are published and which are assumed. Its scenarios BH1 to BH5 apply here too.
extends: labim.yaml
title: Labim Mall, drained

materials:
  silt: {drainage: drained}
  clay: {drainage: drained}

phases:
  - {name: initial, type: k0}
  - {name: blocks_ABC, type: plastic, activate: [A, B, C, columns_A, columns_B, columns_C]}
  - {name: block_D, type: plastic, activate: [D, columns_D]}
