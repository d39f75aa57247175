# Four layers drained at both faces, under a load of 100 applied at once (Schiffman and Stein 1970).
# The unit of stress is arbitrary. The test suite of the geotecha package gives, on these three days, settlements of
# 3.4806, 6.9865 and 10.4511 ft (1061, 2129 and 3185 mm) and pore pressures at 30 ft of 98.198, 70.588 and 35.459.
version: 1
calculations:
  four_layers:
    steps:
      curve:
        formula: layered_consolidation
        thickness: [10 ft, 20 ft, 30 ft, 20 ft]
        cv: [0.0411 ft2/day, 0.1918 ft2/day, 0.0548 ft2/day, 0.0686 ft2/day]
        mv: [3.07e-3, 1.95e-3, 9.74e-4, 1.95e-3]
        drainage: both
        loads: [100]
        times: [740, 2930, 7195]
        depth: 30 ft
