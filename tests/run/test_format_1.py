"""Every release must open the results in format_1/, so never write them anew.

They are of an oedometer 2 m deep with Eoed 6000 kPa and cv 1 m2/day, under a slab that brings 60 kPa at once.
"""

from pathlib import Path

from pytest import approx

import fem3d


def test_results_of_format_1_open(tmp_path):
    results = fem3d.open_results(Path(__file__).parent / "format_1")
    final = 60 * 2 / 6000
    assert results.case.title == "Oedometer under a slab"
    assert results.times("load") == [2, 40]
    assert results.summary["phases"][1]["rafts"]["slab"]["mean_settlement"] == approx(final, rel=0.005)
    assert results.history["probes.top.settlement"][-1] == approx(final, rel=0.005)
    assert results.sample("settlement", [0.2, 0.7, 0], time=2) == approx(0.7640 * final, rel=0.03)  # Terzaghi, T = 0.5
    assert results.sample("total_stress", [0.2, 0.7, -1])[2] == approx(-79, rel=0.005)
    assert all(len(results.field(name)) == len(results.nodes) for name in results.fields)
    zones = fem3d.export_springs(results, tmp_path)["rafts"]["slab"]["zones"]
    assert [zone["subgrade_modulus"] for zone in zones] == approx([6000 / 2] * len(zones), rel=0.01)
    assert fem3d.export_workbook(results, tmp_path / "old.xlsx").exists()
