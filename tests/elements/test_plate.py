import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

from fem3d.elements.plate import PlateSection, plate_axes, plate_forces, plate_stiffness

SECTION = PlateSection(thickness=0.4, E=3e7, nu=0.3)
LEVEL = np.array([[0.1, 0.2, -4], [2.0, 0.5, -4], [0.7, 1.9, -4]])
WALL = np.array([[0, 0, 0], [3.0, 4.0, 0.5], [0.6, 0.8, 2]])
TILTED = Rotation.from_rotvec([0.4, -0.9, 0.3]).apply(LEVEL)
TRIANGLES = pytest.mark.parametrize("corners", [LEVEL, LEVEL[::-1], WALL, TILTED])


def six_nodes(corners):
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=-2)) / 2], axis=-2)


@TRIANGLES
def test_only_the_six_rigid_motions_are_free(corners):
    stiffness = plate_stiffness(corners[None], SECTION)[0]
    assert np.allclose(stiffness, stiffness.T, atol=1e-6)
    values = np.linalg.eigvalsh(stiffness)
    assert np.sum(values < 1e-9 * values.max()) == 6
    spin = np.array([0.3, -0.2, 0.5])
    motion = np.vstack([np.cross(spin, six_nodes(corners)) + np.array([1, 2, 3]), np.tile(spin, (6, 1))])
    assert np.abs(stiffness @ motion.ravel()).max() < 1e-12 * values.max()


@TRIANGLES
def test_uniform_stretch_and_curvature_are_exact(corners):
    axes = plate_axes(corners[None])[0]
    x, y, _ = (six_nodes(corners) @ axes.T).T
    moves = np.column_stack([2 * x + y, 2 * x - y, x**2 + 3 * x * y + 2 * y**2])
    turns = np.column_stack([3 * x + 4 * y, -2 * x - 3 * y, np.full(6, 0.5)])
    forces = plate_forces(corners[None], SECTION, (np.vstack([moves, turns]) @ axes).reshape(1, 36))[0]
    stretching = SECTION.E * SECTION.thickness / 0.91
    bending = stretching * SECTION.thickness**2 / 12
    expected = np.r_[stretching * np.array([1.7, -0.4, 1.05]), bending * np.array([3.2, 4.6, 2.1]), 0, 0]
    assert np.allclose(forces, expected, atol=1e-3)


def test_axes_of_rafts_and_walls():
    assert np.allclose(plate_axes(np.stack([LEVEL, LEVEL[::-1]])), np.eye(3))
    assert np.allclose(plate_axes(WALL[None])[0, :2], [[0.6, 0.8, 0], [0, 0, 1]])


def supported_square(section, cells=8):
    """Nodes, triangles and unknowns of a distorted unit square on hard simple supports, under unit pressure."""
    i, j = np.mgrid[: cells + 1, : cells + 1].reshape(2, -1)
    grid = np.column_stack([i, j, 0 * i]) / cells
    grid[:, :2] += 0.04 * np.prod(np.sin(2 * np.pi * grid[:, :2]), axis=1, keepdims=True)
    first = np.flatnonzero((i < cells) & (j < cells))[:, None]
    corners = grid[np.vstack([np.add(first, [0, cells + 1, cells + 2]), np.add(first, [0, cells + 2, 1])])]
    points, nodes = np.unique(six_nodes(corners).reshape(-1, 3).round(12), axis=0, return_inverse=True)
    nodes = nodes.reshape(-1, 6)
    rows = (3 * np.hstack([nodes, nodes + len(points)])[:, :, None] + np.arange(3)).reshape(-1, 36)
    places = np.repeat(rows, 36, axis=1).ravel(), np.tile(rows, 36).ravel()
    matrix = sparse.csr_array((plate_stiffness(corners, section).ravel(), places))
    load, held = np.zeros((2, len(points), 3)), np.zeros((2, len(points), 3), bool)
    area = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2:] / 2
    np.add.at(load[0, :, 2], nodes[:, 3:], -area / 3)
    edge = np.isclose(np.abs(points[:, :2] - 0.5), 0.5)
    held[0], held[1, :, :2] = edge.any(axis=1, keepdims=True), edge
    free, unknowns = np.flatnonzero(~held), np.zeros(load.size)
    unknowns[free] = spsolve(matrix[free][:, free], load.ravel()[free])
    return corners, unknowns[rows]


@pytest.mark.parametrize(("thickness", "deflection"), [(0.1, 0.004273), (1e-3, 0.004062), (1e-4, 0.004062)])
def test_navier_plate_does_not_lock(thickness, deflection):
    section = PlateSection(thickness, E=12 * 0.91 / thickness**3, nu=0.3)
    corners, unknowns = supported_square(section)
    forces = plate_forces(corners, section, unknowns)
    assert -unknowns[:, 2:18:3].min() == pytest.approx(deflection, rel=0.003)
    centre, west = (np.isclose(corners, at).all(axis=2) for at in ([0.5, 0.5, 0], [0, 0.5, 0]))
    assert forces[centre][:, 3:5].mean(axis=0) == pytest.approx(0.04789, rel=0.03)
    assert forces[west][:, 6].mean() == pytest.approx(0.338, rel=0.1)  # Timoshenko and Woinowsky-Krieger, table 8
