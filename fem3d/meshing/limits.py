"""Keep a mesh within what the machine can solve, before any of it is made."""

import math
from collections.abc import Callable

import psutil

from fem3d.case import Case
from fem3d.meshing.sizefield import SizeField

BYTES_PER_UNKNOWN = 4000  # peak memory of a run
UNKNOWNS_PER_NODE = 3.15  # three displacements, and a pore pressure at the corners
MAX_NODES = 10_000_000
MEDIUM_NODES = 160_000  # a `medium` mesh of many foundations is coarsened towards this, and the other grades in step
MOST_COARSENING = 3.0
GIGABYTE = 1e9


def memory_needed(nodes: float) -> float:
    """Bytes to solve a mesh."""
    return nodes * UNKNOWNS_PER_NODE * BYTES_PER_UNKNOWN


def affordable_field(case: Case, scaled: Callable[[float], SizeField], factor: float, notes: list[str]) -> SizeField:
    """The case's size field, given as a function of a scale on its sizes. `factor` is that of its coarseness."""
    field = scaled(1.0)
    if case.mesh.size is None and field.nodes() > (budget := MEDIUM_NODES / factor**1.5):
        scale = _least_scale(scaled, budget, MOST_COARSENING)
        field = scaled(scale)
        notes.append(
            f"There is so much to resolve that elements at the foundations are {scale:.2g} times the size usual at "
            f"coarseness {case.mesh.coarseness}. Check the answer with a finer mesh or with --converge."
        )
    return field


def refuse_oversized(case: Case, nodes: float, scaled: Callable[[float], SizeField]) -> None:
    memory = psutil.virtual_memory().total
    most = min(MAX_NODES, memory / memory_needed(1))
    if nodes <= most:
        return
    cause = (
        f"this mesh would have about {float(f'{nodes:.2g}'):,.0f} nodes and need "
        f"{float(f'{memory_needed(nodes) / GIGABYTE:.2g}'):,.0f} GB to solve; the limit on this machine, with "
        f"{memory / GIGABYTE:.0f} GB, is {most:,.0f} nodes"
    )
    settings, scale = case.mesh, _least_scale(scaled, 0.7 * most, 1e12)
    if settings.size is None:
        raise case.error(("mesh", "coarseness"), cause, "Choose a coarser mesh, or model less of the site.")
    fitting = f"size: {_round_up(settings.size * scale):g}"
    if settings.max_size:
        fitting += f" with max_size: {_round_up(settings.max_size * scale):g}"
    raise case.error(("mesh", "size"), cause, f"{fitting} would fit. Or leave size out, for a graded mesh.")


def _least_scale(scaled: Callable[[float], SizeField], nodes: float, most: float) -> float:
    """The least scale, to within 5 %, that gives no more than these nodes."""
    low, high = 1.0, most
    while high > 1.05 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if scaled(middle).nodes() > nodes else (low, middle)
    return high


def _round_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step) * step
