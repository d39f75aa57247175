import numpy as np
import pytest

from fem3d.elements.beam import BeamSection, beam_axes, beam_forces, beam_load, beam_stiffness

SECTION = BeamSection.rectangle(0.4, 0.9, E=3e7, nu=0.2)
LENGTH = 3.0
TIP = np.r_[3:6, 9:12]
DIRECTIONS = pytest.mark.parametrize("way", [(1, 0, 0), (0, 0, 1), (0, 0, -1), (2 / 3, -1 / 3, 2 / 3)])


def cantilever(way):
    ends = np.array([[[0, 0, 0], LENGTH * np.array(way)]]) + 5.0
    return ends, beam_axes(ends)[0]


def deflect(ends, load):
    unknowns = np.zeros((1, 12))
    unknowns[0, TIP] = np.linalg.solve(beam_stiffness(ends, SECTION)[0][np.ix_(TIP, TIP)], load)
    return unknowns


@DIRECTIONS
def test_rigid_motion_needs_no_force(way):
    ends, _ = cantilever(way)
    spin = np.array([0.3, -0.2, 0.5])
    motion = np.vstack([np.cross(spin, ends[0]) + 1, spin, spin]).ravel()
    assert np.abs(beam_stiffness(ends, SECTION)[0] @ motion).max() < 1e-6


@DIRECTIONS
def test_cantilever_under_tip_loads(way):
    ends, axes = cantilever(way)
    unknowns = deflect(ends, (np.array([[7, -2, -5], [3, 0, 0]]) @ axes).ravel())
    moves, turns = unknowns[0, TIP].reshape(2, 3) @ axes.T
    shear = LENGTH / (1.25e7 * 0.3)
    sideways, down = (LENGTH**3 / (3 * 3e7 * 0.36 * side**2 / 12) + shear for side in (0.4, 0.9))
    assert moves == pytest.approx([7 * LENGTH / (3e7 * 0.36), -2 * sideways, -5 * down])
    assert turns[0] == pytest.approx(3 * LENGTH / (1.25e7 * SECTION.torsion_constant))
    assert np.allclose(beam_forces(ends, SECTION, unknowns)[0], [[7, 2, 5, 3, -15, -6], [7, 2, 5, 3, 0, 0]])


@DIRECTIONS
def test_cantilever_under_a_uniform_load(way):
    ends, axes = cantilever(way)
    load = -4 * axes[2]
    unknowns = deflect(ends, beam_load(ends, load)[0, TIP])
    expected = 4 * LENGTH**4 / (8 * 3e7 * 0.0243) + 4 * LENGTH**2 / (2 * 1.25e7 * 0.3)
    assert -unknowns[0, 3:6] @ axes[2] == pytest.approx(expected)
    assert np.allclose(beam_forces(ends, SECTION, unknowns, load)[0], [[0, 0, 12, 0, -18, 0], np.zeros(6)])


@pytest.mark.parametrize(("ratio", "factor"), [(1, 0.141), (2, 0.229), (10, 0.312)])
def test_torsion_constant_of_a_rectangle(ratio, factor):
    assert BeamSection.rectangle(ratio, 1, 1, 0).torsion_constant == pytest.approx(factor * ratio, rel=0.004)


def test_circle():
    section = BeamSection.circle(2, 1, 0)
    assert (section.area, section.I2, section.torsion_constant) == pytest.approx((np.pi, np.pi / 4, np.pi / 2))
