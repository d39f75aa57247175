# Kalimati with the two clays ASSUMED normally consolidated: the soft end of what the published data allow.
extends: kalimati.yaml
title: Kalimati on normally consolidated clay
materials:
  upper_clay: {pc: null, OCR: 1}
  lower_clay: {pc: null, OCR: 1}
