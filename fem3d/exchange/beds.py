"""Telling beds of one material apart where boreholes disagree about their order."""

from collections.abc import Mapping, Sequence

import numpy as np

from fem3d.ground.sequence import ContradictionError, Log, correlate

MOST_BOREHOLES = 60  # more than one model takes, so the user is going to choose among them first


def bed_names(holes: Mapping[str, Sequence[tuple[str, float]]]) -> dict[tuple[str, str], str]:
    """Layer names, by hole and material, that put the site's layers in one order. A hole is (material, depth) pairs."""
    names: dict[tuple[str, str], str] = {}
    while len(holes) <= MOST_BOREHOLES:
        logs = [
            Log(
                hole,
                tuple((names.get((hole, material), material), material) for material, _ in layers),
                -np.array([0.0, *(depth for _, depth in layers)]),
            )
            for hole, layers in holes.items()
        ]
        try:
            correlate(logs)
            break
        except ContradictionError as error:
            hole, material = next((hole, upper[1]) for hole, upper, _ in error.steps[::-1] if upper[0] == upper[1])
            names[hole, material] = f"{material}_{hole}"
    return names
