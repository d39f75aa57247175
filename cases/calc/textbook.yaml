# Five problems from foundation engineering lecture notes (section 2.6, Settlement; author not shown).
# The notes leave problems 2 and 3 unfinished.
version: 1
calculations:
  problem_1:  # 6 m of normally consolidated clay under 8 kPa. Printed: 117 mm
    steps:
      index: {formula: compression_correlations, liquid_limit: 40}
      e0: {formula: void_ratio, water_content: 30, Gs: 2.67}
      p0: {formula: effective_overburden, depth: 3, gamma: 17.4, water_depth: 0}
      settlement: {formula: consolidation_settlement, thickness: 6, e0: e0, Cc: index.terzaghi_peck, p0: p0, dp: 8}

  problem_2:  # immediate settlement of a 2 x 3 m footing
    steps:
      q: {formula: contact_pressure, load: 600, width: 2, length: 3}
      settlement: {formula: elastic_settlement, pressure: q, width: 2, E: 20 MPa, nu: 0.25, influence: 1.06}

  problem_3:  # safe load on a 1.2 x 1.5 m footing, and its settlement. ASSUMED: Gs, and 3 m of clay below the base
    steps:
      bearing: {formula: terzaghi_bearing, width: 1.2, length: 1.5, depth: 1, c: 20, phi: 0, gamma: 17.8}
      index: {formula: compression_correlations, liquid_limit: 30}
      e0: {formula: void_ratio, water_content: 23, Gs: 2.7}
      p0: {formula: effective_overburden, depth: 2.5, gamma: 17.8}
      dp: {formula: spread_stress, pressure: bearing.safe, width: 1.2, length: 1.5, depth: 1.5}
      settlement: {formula: consolidation_settlement, thickness: 3, e0: e0, Cc: index.terzaghi_peck, p0: p0, dp: dp}

  problem_4:  # from a 0.3 m plate to a 2 m footing on sand. Printed: 30 mm
    steps:
      settlement: {formula: plate_load_scaling, settlement: 10 mm, plate_width: 0.3, width: 2}

  problem_5:  # from a plate's curve to a 3 m footing. Printed: 13.01 mm, from a misread 7 mm
    steps:
      q: {formula: contact_pressure, load: 1100, width: 3, length: 3}
      plate:
        formula: plate_settlement
        pressure: q
        pressures: [50, 100, 150, 200, 250, 300, 350, 400]
        settlements: [2.035 mm, 4 mm, 7.5 mm, 11 mm, 16.3 mm, 23.5 mm, 34 mm, 45 mm]
      settlement: {formula: plate_load_scaling, settlement: plate, plate_width: 0.6, width: 3}
      as_printed: {formula: plate_load_scaling, settlement: 7 mm, plate_width: 0.6, width: 3}
