"""The chart of `--converge`: settlements against the size of the mesh."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import NullLocator

from fem3d.plotting.style import INK, SERIES, chart, log_scale
from fem3d.plotting.wording import label


def draw_refinement(path: Path, found: dict[str, Any]) -> None:
    """The largest settlement of each raft, or of the model, on every mesh. The last has its error bar."""
    meshes = found["meshes"]
    unknowns = [mesh["unknowns"] for mesh in meshes]
    curves = [
        (label(name), colour, [mesh["rafts"][name] for mesh in meshes], bars)
        for (name, bars), colour in zip(found["rafts"].items(), SERIES, strict=False)
    ]
    if not any(np.isclose(bars["max_settlement"]["value"], found["max_settlement"]["value"]) for *_, bars in curves):
        curves.append(("Whole model", INK, meshes, found))
    with chart(path, "Largest settlement as the mesh is refined", 3.6) as figure:
        axes = figure.subplots()
        for name, colour, values, bars in curves:
            settlements = [1e3 * each["max_settlement"] for each in values]
            axes.plot(unknowns, settlements, "o-", color=colour, label=name, markersize=3.5)
            if (error := bars["max_settlement"]["error"]) is not None:
                axes.errorbar(unknowns[-1], settlements[-1], 1e3 * error, color=colour, capsize=4, linewidth=1)
                axes.axhspan(*(settlements[-1] + 1e3 * error * np.array([-1, 1])), color=colour, alpha=0.1, lw=0)
        log_scale(axes)
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xticks(unknowns, [f"{count:,}" for count in unknowns])
        axes.set(xlabel="Unknowns", ylabel="Settlement, mm")
        figure.legend(loc="outside lower center", ncols=5, frameon=False)
