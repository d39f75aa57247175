# Nine bearing-capacity and nine settlement sheets from a site investigation report, as printed and as corrected.
# The sheets give no water level, although W' = 0.5 implies a high one: `submerged` puts it at the ground, as a bound.
version: 1
calculations:
  bearing:
    table: is6403_sheets.csv
    steps:
      corrected: &is6403 {formula: is6403_bearing, failure: local, width: 2, length: 2, depth: Df, c: c, phi: phi,
                          gamma: density, W: 0.5}
      as_printed: {<<: *is6403, c: c_sheet, Nc: Nc, Nq: Nq, Ngamma: Ngamma, dc: dc}
      submerged: {<<: *is6403, water_depth: 0}
    show: [as_printed.net_safe, corrected.net_safe, submerged.net_safe]

  settlement:  # the sheets list lambda = 0.8 but do not apply it, and keep a depth factor of 0.65 at every depth
    table: is8009_sheets.csv
    steps:
      as_printed: &is8009 {formula: is8009_settlement, pressure: q, width: 2, length: 2, depth: Df, E: E, nu: 0.5,
                           influence: 1.12, Cc: Cc, e0: e0, gamma: density, depth_factor: 0.65, rigidity_factor: 0.8}
      fox: {formula: fox_factor, width: 2, length: 2, depth: Df, nu: 0.5}
      corrected: {<<: *is8009, mu_g: 0.8, depth_factor: fox}
      submerged: {<<: *is8009, mu_g: 0.8, depth_factor: fox, water_depth: 0}
    show: [as_printed.immediate, as_printed.consolidation, as_printed.settlement, corrected.settlement,
           submerged.settlement]
