import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem3d import InputError
from fem3d.units import quantity


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("31.88 MPa", "kPa", 31880),
        ("30e6", "kPa", 3e7),
        ("1e-9 m/s", "m/day", 8.64e-5),
        ("11 t/m2", "kPa", 107.87315),
        ("0.35 kg/cm2", "kPa", 34.323275),
        ("25 N/mm²", "kPa", 25000),
        ("3 ft 3 in", "m", 0.9906),
        ("-3'-3\"", "m", -0.9906),
        ("2 year", "day", 730.5),
        ("1.8 g/cm^3", "kN/m3", 17.65197),
        ("18 KN/M3", "kN/m3", 18),
        ("18 kN m-3", "kN/m3", 18),
        ("1 ksf", "kPa", 47.880259),
        ("120 pcf", "kN/m3", 18.850496),
        ("1 kip-ft", "kNm", 1.3558179),
        ("2 MPa/m", "kPa/m", 2000),
        ("30°", "deg", 30),
        ("90 %", "", 0.9),
        ("−4", "m", -4),
    ],
)
def test_conversions_follow_the_definitions_of_the_units(text, unit, expected):
    assert quantity(text, unit) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "value", ["3 m", "30,000", "30 000", "1 2", "1/2", "1.2.3", "32 mPa", "2 ton/ft2", "nan", "1e999", True, None, [1]]
)
def test_what_is_not_certainly_a_stress_is_refused(value):
    with pytest.raises(InputError):
        quantity(value, "kPa")


@given(st.text("0123456789.e-+/^* kNmPa()%'\"ft", max_size=14))
def test_any_text_gives_a_finite_number_or_a_clear_error(text):
    try:
        assert abs(quantity(text, "kPa")) <= 1e20
    except InputError as error:
        assert error.cause
