"""Bands of colour for a field, in the units that figures use."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fem3d.arrays import Floats
from fem3d.plotting.style import SEQUENTIAL
from fem3d.plotting.wording import plain
from fem3d.results.fields import FIELDS

BANDS = 14
NEGATIVE = "Oranges"
ROUND_OFF = 1e-6  # in mm or kPa: anything smaller is drawn as zero
# These are unbounded at the edge of a raft or under a column, so their extremes say more of the mesh than of the site.
PEAKED = ("contact_pressure", "shear", "q1", "q2", *(name for name in FIELDS if "stress" in name))
SIGNS = {
    "settlement": "positive down",
    "contact_pressure": "compression positive",
    "excess_pore_pressure": "compression positive",
    **dict.fromkeys(("m11", "m22", "moment"), "sagging positive"),
    **{name: "tension positive" for name in FIELDS if name.startswith("effective_stress_") or name in ("n11", "n22")},
}


def shown_unit(field: str) -> tuple[str, float]:
    """The unit that a field is drawn in, and the factor that brings it there."""
    return ("mm", 1e3) if FIELDS[field].unit == "m" else (FIELDS[field].unit, 1.0)


def axis_label(field: str) -> str:
    unit = shown_unit(field)[0]
    return FIELDS[field].title + (f", {unit}" if unit else "") + (f" ({SIGNS[field]})" if field in SIGNS else "")


@dataclass(frozen=True)
class Scale:
    """Round limits, and a colour between each pair. The end bands take in whatever lies beyond them."""

    levels: Floats
    colours: list[str]
    extend: Literal["neither", "min", "max", "both"] = "neither"

    def inside(self, values: Floats) -> Floats:
        margin = 1e-6 * (self.levels[1] - self.levels[0])
        return np.clip(values, self.levels[0] + margin, self.levels[-1] - margin)

    def add_bar(self, figure: Figure, axes: Axes | list[Axes], title: str, below: bool = True) -> None:
        colours = ScalarMappable(BoundaryNorm(self.levels, len(self.colours)), ListedColormap(self.colours))
        place = (
            {"location": "bottom", "aspect": 45, "shrink": 0.85, "pad": 0.06} if below else {"aspect": 28, "pad": 0.03}
        )
        bar = figure.colorbar(colours, ax=axes, label=title, extend=self.extend, **place)  # type: ignore[arg-type]
        bar.set_ticks(list(self.levels), labels=[plain(level, 9) for level in self.levels])
        bar.minorticks_off()
        bar.outline.set_linewidth(0.5)  # type: ignore[operator]


def scale_for(values: Floats, areas: Floats | None = None) -> Scale:
    """Bands that span the values. With the `areas` they stand for, the extreme hundredths fall in the end bands."""
    known = np.isfinite(values)
    least, most = (float(values[known].min()), float(values[known].max())) if known.any() else (0.0, 0.0)
    low, high = least, most
    if areas is not None and known.any():
        low, high = np.quantile(values[known], [0.01, 0.99], weights=areas[known], method="inverted_cdf")
    size = max(abs(low), abs(high))
    if size < ROUND_OFF:
        low, high = 0.0, 1.0
    elif high - low < 1e-3 * size:
        low, high = low - 0.052 * size, high + 0.052 * size
    # A trace beyond a round number, as a little heave beside a settlement, does not earn a band.
    trace = 0.004 * (high - low)
    levels = np.asarray(MaxNLocator(BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(low + trace, high - trace))
    under, over = least < levels[0] - 2 * trace, most > levels[-1] + 2 * trace
    return Scale(
        levels, _colours(levels), "both" if under and over else "min" if under else "max" if over else "neither"
    )


def _colours(levels: Floats) -> list[str]:
    """Blues for positive bands and oranges for negative ones, each deeper with size."""
    middles = (levels[1:] + levels[:-1]) / 2
    sizes = np.abs(middles)
    shares = (sizes - sizes.min()) / (np.ptp(sizes) or 1)
    return [
        to_hex(colormaps[SEQUENTIAL](0.04 + 0.84 * share) if middle > 0 else colormaps[NEGATIVE](0.14 + 0.7 * share))
        for middle, share in zip(middles, shares, strict=True)
    ]
