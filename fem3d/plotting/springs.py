"""The map of exported springs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm

from fem3d.exchange.springs import RaftSprings
from fem3d.plotting.style import ALERT, GREY, INK, SEQUENTIAL, chart

ROOM_FOR_A_NUMBER = 0.036  # share of the map's size


def draw_springs(path: Path, title: str, rafts: Sequence[RaftSprings]) -> None:
    """Zones coloured by their subgrade modulus, numbered where there is room, and the columns."""
    zones = [(number, zone) for raft in rafts for number, zone in enumerate(raft.zones, start=1)]
    rings = [np.array(zone.outline.exterior.coords) for _, zone in zones]
    moduli = np.array([zone.modulus for _, zone in zones])
    extent = np.ptp(np.vstack(rings), axis=0)
    # Zones at edges and corners are many times stiffer than the rest, so the scale is in roughly equal ratios.
    low, high = np.percentile(moduli[moduli > 0], [2, 98])
    levels = np.unique([float(f"{level:.2g}") for level in np.geomspace(0.94 * low, 1.06 * high, 10)])
    norm = BoundaryNorm(levels, 256, extend="both")
    with chart(path, title, height=float(np.clip(5.6 * extent[1] / extent[0], 1.6, 6.5)) + 1.1) as figure:
        axes = figure.subplots()
        patches = PolyCollection(rings, array=moduli, cmap=SEQUENTIAL, norm=norm, edgecolors=GREY, linewidths=0.3)
        axes.add_collection(patches)
        axes.set(aspect="equal", xlabel="x, m", ylabel="y, m")
        axes.autoscale_view()
        axes.grid(False)
        figure.colorbar(patches, label="Subgrade modulus, kN/m³", shrink=0.85, ticks=levels)
        for (number, zone), ring in zip(zones, rings, strict=True):
            if np.ptp(ring, axis=0).min() > ROOM_FOR_A_NUMBER * extent.max():
                colour = "white" if norm(zone.modulus) > 140 else INK
                x, y = zone.outline.representative_point().coords[0]
                axes.text(x, y, str(number), ha="center", va="center", fontsize=6, color=colour)
        if columns := [(column.x, column.y) for raft in rafts for column in raft.columns]:
            axes.plot(*np.transpose(columns), "s", color=ALERT, markersize=2.5, label="Column")
            figure.legend(loc="outside lower left", frameon=False)
        for raft in rafts:
            x, y = max((corner for zone in raft.zones for corner in zone.outline.exterior.coords), key=sum)
            box = {"facecolor": "white", "edgecolor": INK, "linewidth": 0.5, "pad": 1.5}
            axes.text(x, y, raft.name[:30], ha="right", va="top", fontweight="bold", bbox=box)
