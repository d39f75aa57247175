# The hand calculations of Labim Mall by the thesis's own inputs and conventions, errors included.
# Source: A. Poudel (2026), Settlement Analysis of Labim Mall Using Plaxis-3D, MSc thesis, Tribhuvan University.
# The corrected calculation is `fem3d hand labim_hand.yaml`.
version: 1
calculations:
  table_5_1:  # printed: 183.19 mm. The load spreads at 1:1 where the thesis says 2:1
    table: labim_table_5_1.csv
    steps:
      dp: {formula: spread_stress, pressure: 28.994, width: 59, length: 66, depth: z, slope: 1}
      settlement: {formula: consolidation_settlement, thickness: 1, e0: e0, Cc: Cc, p0: p0, dp: dp}
    sum: settlement

  janbu:  # printed: 176.071 mm, from the gross pressure
    steps:
      gross: &janbu {formula: janbu_settlement, pressure: 107.866, width: 59, length: 66, E: 31880, A1: 0.9, A2: 0.98}
      net: {<<: *janbu, pressure: 28.994}
      A1: {formula: janbu_thickness_factor, width: 59, length: 66, thickness: 26}
      net_with_computed_A1: {<<: *janbu, pressure: 28.994, A1: A1}

  table_c_1:  # with the thesis's drainage paths, and then with all 26 m drained at both faces
    table: labim_table_c_1.csv
    steps:
      Tv: {formula: time_factor, cv: cv, time: t, drainage_path: d}
      U: {formula: degree_of_consolidation, Tv: Tv}
      Tv_26m: {formula: time_factor, cv: cv, time: t, drainage_path: 13}
      U_26m: {formula: degree_of_consolidation, Tv: Tv_26m}

  distortion:  # printed: 1/347
    steps:
      section: {formula: angular_distortion, largest: 148.7 mm, least: 40.7 mm, distance: 37.5}

  root_time:  # printed: 2.4193e-5 m2/min, which is 0.0348 m2/day
    steps:
      cv: {formula: cv_from_t50, t50: 0.81 min, drainage_path: 9.974 mm}
