"""Each model under a raft: undrained, consolidating, drained and in a safety phase."""

import math

import pytest

from fem3d.verification.cases import START, consolidate, ground, mohr_coulomb, patch, stage
from fem3d.verification.problem import Runner

SOFT = {"lambda_star": 0.06, "kappa_star": 0.012, "POP": 30}
MODELS = {
    "hardening_soil": {"E50": 12e3, "m": 0.8, "POP": 30},
    "soft_soil": SOFT,
    "soft_soil_creep": SOFT | {"mu_star": 1e-3},
}


def test_undrained_frictional_soil_gains_no_strength_under_a_square_load(tmp_path):
    """With no weight, su is c cos(phi) in plane strain, and 3/(3 - sin phi) times that in compression."""
    clay, su = mohr_coulomb(8e3, 0.3, c=10, phi=25, drainage="undrained_a"), 10 * math.cos(math.radians(25))
    case = ground((8, 8), (5, clay)) | {"loads": {"load": patch(1, 1, pressure=8 * su)}, "mesh": {"size": 0.3}}
    phase = Runner(tmp_path).phases(case | {"phases": [START, stage("load", "load")]}, "collapsed")["load"]
    assert 5.14 < 8 * phase["load_fraction"] < 6.05 * 3 / (3 - math.sin(math.radians(25)))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_raft_in_every_kind_of_phase(tmp_path, model):
    clay = {"model": model, "drainage": "undrained_a", "gamma_unsat": 18, "c": 5, "phi": 25, "k": 1e-3} | MODELS[model]
    case = ground((30, 30), (12, clay), water_depth=1) | {"mesh": {"coarseness": "very_coarse"}}
    case["rafts"] = {"raft": patch(6, 4, z=-1, thickness=0.8, E=3e7, nu=0.15, gamma=62.5)}
    drained = stage("drained", "raft", ignore_undrained=True, start_from="initial")
    case["phases"] = [
        START,
        stage("quick", "raft"),
        {"name": "safety", "type": "safety"},
        *consolidate([1500]),
        drained,
    ]
    summary = Runner(tmp_path).solve(case).summary
    _, quick, safety, slow, drained = summary["phases"]
    assert not [each for each in summary["warnings"] if each.startswith("Phase")]
    assert [each["reaction"][2] for each in (quick, slow, drained)] == pytest.approx([1200] * 3, rel=1e-3)
    assert quick["max_settlement"] < 0.7 * drained["max_settlement"] < slow["max_settlement"]
    assert slow["max_excess_pore_pressure"] < 0.01 * quick["max_excess_pore_pressure"]
    assert 1.5 < safety["safety_factor"] < 4  # 50 kPa on an undrained strength of 15 to 30 kPa
