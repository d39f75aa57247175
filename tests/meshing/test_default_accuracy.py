"""The default mesh, in a box of the default size, against the exact solution for a circle on bonded elastic layers."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import j1

GROUNDS = {  # the radius, then the thickness, E and nu of each layer
    "one layer": (5, [(20, 2e4, 0.3)]),
    "small footing on deep ground": (0.75, [(40, 2e4, 0.3)]),
    "wide load on shallow ground": (30, [(3, 5e3, 0.3), (5, 5e4, 0.3)]),
    "crust on soft clay": (3, [(2, 1e5, 0.25), (13, 5e3, 0.35)]),
    "soft seam of 60 mm": (5, [(2, 3e4, 0.3), (0.06, 500, 0.3), (13, 3e4, 0.3)]),
    "nearly incompressible": (5, [(10, 2e4, 0.49)]),
}
UNIT = 1e4  # kPa


def compliance(k, layers):
    """k times the settlement under a unit pressure J0(kr): the transformed equations, carried up from a fixed base."""
    flexibility = np.zeros((2, 2))
    for thickness, young, nu in reversed(layers):
        g = young / UNIT / (2 + 2 * nu)
        lame, m = 2 * g * nu / (1 - 2 * nu), 2 * g * (1 - nu) / (1 - 2 * nu)
        rates = [[0, 1, 1 / g, 0], [-lame / m, 0, 0, 1 / m], [4 * g * (lame + g) / m, 0, 0, lame / m], [0, 0, -1, 0]]
        step = expm(np.array(rates) * min(k * thickness, 20) / 8)
        for _ in range(8):
            state = step @ np.vstack([flexibility, np.eye(2)])
            flexibility = state[:2] @ np.linalg.inv(state[2:])
    return flexibility[1, 1] / UNIT


def under_the_centre(radius, layers):
    """Per unit of pressure, by the Hankel transform. The top layer's half-space is taken out of the integral."""
    coarse, k = np.geomspace(1e-7, 400, 700), np.geomspace(1e-7, 400, 200_000)
    values = np.interp(np.log(k), np.log(coarse), [compliance(each, layers) for each in coarse])
    return radius * (values[-1] + np.trapezoid((values - values[-1]) * j1(k * radius) / k, k))


def test_the_reference_has_the_right_limits():
    assert under_the_centre(1, [(1e4, 2e4, 0.3)]) == pytest.approx(2 * 0.91 / 2e4, rel=1e-3)
    assert under_the_centre(100, [(2, 2e4, 0.25)]) == pytest.approx(2 / 2.4e4, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", GROUNDS)
def test_medium_is_within_one_per_cent(sites, name):
    radius, layers = GROUNDS[name]
    soils = {
        f"soil{i}": {"model": "linear_elastic", "gamma_unsat": 18, "E": E, "nu": nu}
        for i, (_, E, nu) in enumerate(layers)
    }
    case = sites.case(
        site={},
        mesh={},
        materials=soils,
        boreholes={"A": sites.borehole(*zip(soils, np.cumsum([layer[0] for layer in layers]), strict=True))},
        loads={"load": {"circle": [0, 0, radius], "pressure": 100}},
        probes={"centre": [0, 0, 0]},
        phases=sites.phases("load"),
    )
    settlement = sites.solve(case)["probes"]["centre"]["settlement"]
    assert settlement == pytest.approx(100 * under_the_centre(radius, layers), rel=0.01)
