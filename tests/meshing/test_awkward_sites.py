"""Ground and outlines that would give slivers, or an explosion in size, if they were drawn as they stand."""

import numpy as np
import pytest

from fem3d import InputError
from fem3d.ground import Ground
from fem3d.meshing.build import build_mesh

PLAN = {"rectangle": [20, 18, 40, 32]}
LOGS = {  # at, ground, then each layer with the depth of its base
    "plain": [([30, 25], 0, ("silt", 8), ("clay", 20))],
    "60 mm thick": [([30, 25], 0, ("silt", 4), ("peat", 4.06), ("clay", 20))],
    "60 mm thick and sloping": [
        ([5, 5], 0, ("silt", 4), ("peat", 4.06), ("clay", 20)),
        ([55, 45], 0, ("silt", 7), ("peat", 7.06), ("clay", 20)),
    ],
    "pinching out": [([25, 25], 0, ("silt", 5), ("clay", 20)), ([50, 25], 0, ("silt", 4), ("peat", 7), ("clay", 20))],
    "recurring": [
        ([10, 10], 0, ("clay", 4), ("sand", 6), ("clay", 10), ("sand", 20)),
        ([50, 40], 0, ("clay", 5), ("sand", 8), ("clay", 9), ("sand", 20)),
    ],
    "collinear": [([x, x], z, ("silt", to), ("clay", 20)) for x, z, to in ((5, 0, 6), (25, 1, 9), (45, 0.5, 5))],
    "unequal depths": [([10, 10], 0, ("silt", 6)), ([50, 10], 0, ("silt", 4), ("clay", 12), ("rock", 20))],
    "outside the box": [([-40, 0], 2, ("silt", 6), ("clay", 22)), ([120, 90], -1, ("silt", 9), ("clay", 19))],
    "raft 1 mm above a boundary": [([30, 25], 0, ("silt", 2.001), ("clay", 20))],
    "raft 1 mm below a boundary": [([30, 25], 0, ("silt", 1.999), ("clay", 20))],
    "boundary through the raft": [([10, 25], 0, ("silt", 1), ("clay", 20)), ([50, 25], 0, ("silt", 3), ("clay", 20))],
}


def site(sites, kind, corner=(0, 0), **sections):
    holes = {
        f"BH{number}": sites.borehole(*layers, at=np.add(at, corner), ground=ground)
        for number, (at, ground, *layers) in enumerate(LOGS[kind])
    }
    plan = {"rectangle": np.add(PLAN["rectangle"], 2 * corner), "z": -2}
    usual = {
        "site": {"x": [corner[0], corner[0] + 60], "y": [corner[1], corner[1] + 50]},
        "rafts": {"raft": plan | sites.plate},
        "loads": {"floor": plan | {"pressure": 50}},
        "phases": sites.phases("raft", "floor"),
    }
    return sites.case(boreholes=holes, **usual | sections)


@pytest.fixture(scope="module")
def plain(sites):
    return build_mesh(site(sites, "plain"))


@pytest.mark.parametrize("kind", LOGS)
def test_each_layer_has_its_volume_in_a_mesh_of_ordinary_size(sites, plain, kind):
    case = site(sites, kind)
    mesh, ground = build_mesh(case), Ground(case)
    sites.check(case, mesh)
    assert len(mesh.points) < 2 * len(plain.points)
    grid = np.stack(np.meshgrid(np.arange(0.25, 60, 0.5), np.arange(0.25, 50, 0.5)), axis=-1).reshape(-1, 2)
    wanted = 3000 * -np.diff(ground.boundaries(grid)).mean(axis=0)
    assert np.bincount(mesh.layer, sites.volumes(mesh)) == pytest.approx(wanted, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("kind", LOGS)
def test_the_solver_does_not_stall(sites, kind):
    phase = sites.solve(site(sites, kind))
    assert phase["reaction"][2] == pytest.approx(70 * 280, rel=1e-3)
    assert phase["iterations"] < 40


def test_levels_are_exact_at_the_boreholes(sites):
    case = site(sites, "collinear")
    mesh = build_mesh(case)
    for hole in case.boreholes.values():
        for layer, level in enumerate((hole.ground, hole.ground - hole.layers[0].to)):
            corners = mesh.points[mesh.tets[mesh.layer == layer, :4]]
            assert np.linalg.norm(corners - [*hole.at, level], axis=2).min() < 1e-6


def test_survey_coordinates_change_nothing(sites):
    near, far = (sites.solve(site(sites, "pinching out", corner)) for corner in ((0, 0), (631_200, 3_062_400)))
    assert far["max_settlement"] == pytest.approx(near["max_settlement"], rel=1e-4)


def test_what_was_snapped_or_merged_is_said(sites):
    assert "clay was moved from level -2.001 to -2 m" in build_mesh(site(sites, "raft 1 mm above a boundary")).notes[0]
    pit = {"pit": {"rectangle": [20.004, 18, 40, 32], "z": [-2.003, 0]}}
    plan, level = build_mesh(site(sites, "plain", volumes=pit)).notes
    assert "'pit' was moved by 4 mm in plan" in plan
    assert "'pit' was moved from level -2.003 to -2 m" in level
    film = sites.case(boreholes={"A": sites.borehole(("silt", 4), ("peat", 4.002), ("clay", 20))})
    assert any("peat is at most 2 mm thick" in note for note in build_mesh(film).notes)


@pytest.mark.parametrize(
    "shape",
    [
        {"polygon": [[10, 10], [40, 10], [40, 18], [18, 18], [18, 40], [10, 40]], "z": -8},
        {"polygon": [[10, 10], [50, 10], [10, 14]], "z": -1},
        {"circle": [30, 25, 6], "z": 0},
        {"rectangle": [0, 0, 12, 9], "z": -8},
    ],
)
def test_a_raft_of_any_shape_is_embedded_at_any_level(sites, shape):
    case = sites.case(rafts={"raft": shape | sites.plate})
    mesh = build_mesh(case)
    sites.check(case, mesh)
    assert sites.area(mesh, "raft") == pytest.approx(case.rafts["raft"].outline().area)
    assert mesh.points[mesh.surfaces["raft"], 2] == pytest.approx(shape["z"])


def test_a_joint_of_10_mm_between_rafts_stays_open(sites):
    plans = {"a": [10, 10, 25, 25], "b": [25.01, 10, 40, 25]}
    mesh = build_mesh(sites.case(rafts={name: {"rectangle": xy, "z": -1} | sites.plate for name, xy in plans.items()}))
    assert not np.intersect1d(mesh.surfaces["a"], mesh.surfaces["b"]).size


@pytest.mark.parametrize(("length", "loaded", "most"), [(0.01, 0.01, 1000), (60, 3, 15_000)])
def test_a_column_or_a_thin_slice_is_one_element_across(sites, length, loaded, most):
    load = {"rectangle": [0, 0, loaded, 0.01], "pressure": 10}
    mesh = build_mesh(sites.case(site={"x": [0, length], "y": [0, 0.01]}, loads={"load": load}, mesh={}))
    assert np.unique(mesh.points[mesh.tets[:, :4], 1]) == pytest.approx([0, 0.01])
    assert sites.volumes(mesh).sum() == pytest.approx(length * 0.01 * 20)
    assert len(mesh.points) < most


def test_a_raft_on_sloping_ground_is_seated_or_refused(sites):
    def perched(z):
        return site(sites, "collinear", rafts={"raft": PLAN | {"z": z} | sites.plate}, loads={}, phases=[])

    assert any("made up by at most" in note for note in build_mesh(perched(0.9)).notes)
    with pytest.raises(InputError, match="the ground under it is as low as"):
        build_mesh(perched(1.4))


def test_the_same_case_gives_the_same_mesh(sites, plain):
    np.testing.assert_array_equal(build_mesh(site(sites, "plain")).points, plain.points)
