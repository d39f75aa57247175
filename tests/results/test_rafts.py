"""Raft measures of settlement shapes that are known exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial import Delaunay

from fem3d.analysis.state import Geometry
from fem3d.case import Case
from fem3d.elements.shapes import TRIANGLE_EDGES
from fem3d.results.rafts import RaftSurvey, adjacent_pairs

COLUMNS = [(x, y) for x in (1, 6, 11) for y in (1, 7)]


def survey(columns=(), xmin=-20):
    """A raft of 12 x 8 m, on triangles that are smaller towards the origin."""
    corners = np.array([(12 * x**2, 8 * y**2, 0) for x in np.linspace(0, 1, 9) for y in np.linspace(0, 1, 6)])
    triangles = Delaunay(corners[:, :2]).simplices
    nodes = np.hstack([corners[triangles], corners[triangles[:, TRIANGLE_EDGES]].mean(axis=2)])
    points, cells = np.unique(nodes.reshape(-1, 3), axis=0, return_inverse=True)
    points = np.vstack([points, [[xmin, -20, -9], [30, 30, 0]]])
    geometry = Geometry(np.zeros(3), points, np.zeros((0, 10), int), np.zeros(0, int), {"r": cells.reshape(-1, 6)}, {})
    loads = {f"c{x}{y}": {"at": [x, y, 0], "force": [0, 0, -1]} for x, y in columns}
    case = Case(
        site={"x": [xmin, 30], "y": [-20, 30]},
        materials={"soil": {"model": "linear_elastic", "E": 1e4, "nu": 0.3, "gamma_unsat": 18}},
        boreholes={"BH": {"layers": [{"material": "soil", "to": 9}]}},
        rafts={"r": {"rectangle": [0, 0, 12, 8], "z": 0, "thickness": 1, "E": 3e7, "nu": 0.2, "gamma": 25}},
        loads=loads,
        phases=[{"name": "a", "type": "k0"}, {"name": "b", "type": "plastic", "activate": ["r", *loads]}],
    )
    made = RaftSurvey(case, case.stages()[1], geometry, "r")
    return made, *made.shape.points[:, :2].T


@pytest.mark.parametrize("columns", [(), COLUMNS])
def test_a_rigid_tilt_is_no_distortion(columns):
    raft, x, y = survey(columns)
    measures = raft.measures(0.02 + 0.003 * x + 0.004 * y)
    assert measures["tilt"] == approx(0.005)
    assert measures["angular_distortion"] == approx(0, abs=1e-12)
    assert measures["mean_settlement"] == approx(0.02 + 0.018 + 0.016)
    assert measures["overall_distortion"] == approx(0.068 / np.hypot(12, 8))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_tilted_trough_between_columns(sign):
    raft, x, _ = survey(COLUMNS)
    measures = raft.measures(0.05 - sign * 1e-4 * (x - 6) ** 2 + 0.002 * x)
    assert (measures["distortion_between"], measures["hogging"]) == ("columns", sign < 0)
    assert measures["tilt"] == approx(0.002)
    assert measures["angular_distortion"] == approx(1e-4 * 25 / 5)
    assert measures["mean_settlement"] == approx(0.05 - sign * 1e-4 * 12 + 0.012)


def test_half_a_raft_on_a_plane_of_symmetry_does_not_tilt_across_it():
    raft, x, _ = survey(xmin=0)
    measures = raft.measures(0.05 - 1e-4 * x**2)
    assert measures["tilt"] == approx(0, abs=1e-12)
    assert measures["angular_distortion"] == approx(1e-4 * (12**2 - 9**2) / 3)


@given(st.integers(1, 6), st.integers(2, 6), st.floats(3, 9), st.floats(3, 9), st.floats(0, 3))
def test_neighbours_on_a_grid_are_along_its_lines(rows, columns, dx, dy, angle):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    xy = np.array([(i * dx, j * dy) for i in range(rows) for j in range(columns)]) @ turn
    assert len(adjacent_pairs(xy)) == rows * (columns - 1) + columns * (rows - 1)
