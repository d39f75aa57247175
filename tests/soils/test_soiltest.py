import json
import math

import numpy as np
import pytest

from fem3d.case.examples import example_files
from fem3d.cli.app import main

CASE = """\
version: 1
materials:
  sand: {model: mohr_coulomb, gamma_unsat: 18, E: 20 MPa, nu: 0.3, c: 5, phi: 25}
  total: {model: mohr_coulomb, drainage: undrained_c, gamma_unsat: 18, E: 9 MPa, nu: 0.49, su: 30}
  clay: {model: soft_soil, gamma_unsat: 15, lambda_star: 0.1, kappa_star: 0.02, c: 0, phi: 25, pc: 60}
  peat: {model: soft_soil_creep, gamma_unsat: 11, lambda_star: 0.2, kappa_star: 0.04, mu_star: 0.01, c: 0, phi: 25}
"""


@pytest.fixture
def soiltest(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.yaml").write_text(CASE, encoding="utf-8")

    def run(words, status=0):
        with pytest.raises(SystemExit) as stop:
            main(["soiltest", "case.yaml", *words.split()])
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) == status, err
        return json.loads(out) if "--json" in words else out + err

    return run


def test_a_drained_test_unloads_elastically_and_is_drawn(soiltest, tmp_path):
    test = soiltest("sand --cell 0 --strain 0.05,0.0499 -o test.png --json")
    assert len({len(values) for values in test.values()}) == 1
    assert max(test["q"]) == pytest.approx(10 * math.tan(math.radians(57.5)), rel=1e-5)
    assert max(test["q"]) - test["q"][-1] == pytest.approx(2, rel=1e-5)
    assert (tmp_path / "test.png").stat().st_size > 10_000


def test_total_stress_soil_has_no_pore_pressure(soiltest):
    test = soiltest("total --test undrained --json")
    assert (test["q"][-1], test["excess_pore_pressure"][-1]) == pytest.approx((60, 0))


def test_a_tenfold_wait_adds_a_log_cycle_of_creep(soiltest):
    short, long = (
        soiltest(f"peat --test oedometer --stress 50,100 --duration {days} -o test.svg --json")["axial_strain"][-1]
        for days in (100, 1000)
    )
    assert long - short == pytest.approx(0.01 * math.log(10), rel=0.02)


def test_a_fit_finds_the_parameters_of_an_exact_triaxial_curve(soiltest, tmp_path):
    strains = np.linspace(0, 0.05, 26)
    rows = [f"{cell},{100 * e},{min(3e4 * e, 2 * cell + 24 * 3**0.5)}" for cell in (100, 300) for e in strains]
    header = "cell pressure (kPa),axial strain (%),deviator (kPa)"
    (tmp_path / "sheet.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    found = soiltest("sand --measured sheet.csv --fit E,c,phi -o fit.png --json")
    assert found["fit"] == pytest.approx({"E": 3e4, "c": 12, "phi": 30}, rel=0.02)
    assert "do not fix nu" in soiltest("sand --measured sheet.csv --fit E,nu")


def test_a_fit_finds_the_slope_of_an_exact_oedometer_curve(soiltest, tmp_path):
    rows = [f"{stress},{1 - 2 * 0.07 * math.log(stress / 100)}" for stress in (100, 200, 400, 800)]
    (tmp_path / "sheet.csv").write_text("\n".join(["e0,1", "stress (kPa),void ratio", *rows]), encoding="utf-8")
    found = soiltest("clay --test oedometer --measured sheet.csv --fit lambda_star -o fit.png --json")
    assert found["fit"]["lambda_star"] == pytest.approx(0.07, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("snad", "Did you mean 'sand'"),
        ("sand --strain 15", "0.15 for 15 %"),
        ("sand --cell -5", "positive in compression"),
        ("sand --cell 5m", "--cell"),
        ("sand --stress 50,100", "no effect"),
        ("sand --test oedometer --stress 50", "to start from"),
        ("sand --fit E", "--measured"),
        ("sand --measured nowhere.csv", "nowhere.csv"),
        ("sand -o case.yaml", "not a figure"),
        ("peat --duration 0", "more than 0"),
    ],
)
def test_bad_options_are_explained(soiltest, words, message):
    assert message in soiltest(words, status=2)


@pytest.mark.slow
def test_hardening_soil_fits_the_shipped_dhaka_tests(soiltest, tmp_path):
    """The peaks alone give c = 42 kPa and phi = 28.7 degrees; a fit to whole curves also feels the softening."""
    (tmp_path / "case.yaml").write_bytes(example_files()["dhaka_triaxial_fit.yaml"].read_bytes())
    found = soiltest("clay --measured dhaka_triaxial.csv --fit E50,m,Rf,c,phi --json")
    assert (found["fit"]["c"], found["fit"]["phi"]) == pytest.approx((42, 28.7), rel=0.1)
    assert found["misfit"] < 0.05
