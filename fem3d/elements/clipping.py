"""Quadrature over the part of a tetrahedron where a linear function is positive, such as under the water table."""

import numpy as np

from fem3d.arrays import Floats
from fem3d.elements.shapes import GAUSS


def positive_part(values: Floats) -> tuple[Floats, Floats]:
    """Points (n, 12, 4) and weights (n, 12), as shares of the element's volume, from corner values (n, 4).

    The part is a prism, perhaps a degenerate one, cut into three tetrahedra. Quadratics are integrated exactly.
    """
    order = np.argsort(-values, axis=1)
    level, corner = np.take_along_axis(values, order, axis=1), np.eye(4)[order]

    def crossing(i: int, j: int) -> Floats:
        """Where the function vanishes between a higher corner and a lower one, or the nearer of the two."""
        share = np.clip(level[:, i] / np.maximum(level[:, i] - level[:, j], 1e-100), 0, 1)[:, None]
        return corner[:, i] + share * (corner[:, j] - corner[:, i])

    a, b, c = corner[:, 0], corner[:, 1], corner[:, 2]
    prisms = np.array(
        [
            [a, a, a, a, a, a],
            [a, a, a, crossing(0, 1), crossing(0, 2), crossing(0, 3)],
            [a, crossing(0, 2), crossing(0, 3), b, crossing(1, 2), crossing(1, 3)],
            [a, b, c, crossing(0, 3), crossing(1, 3), crossing(2, 3)],
        ]
    )
    prism = prisms[np.minimum((level > 0).sum(axis=1), 3), :, np.arange(len(values))]
    pieces = prism[:, [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]]]
    return (GAUSS @ pieces).reshape(-1, 12, 4), np.repeat(np.abs(np.linalg.det(pieces)) / 4, 4, axis=1)
