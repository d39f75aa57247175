"""What the default tolerance and steps cost in accuracy: python benchmarks/accuracy.py [CASE]...

Each case is solved again with a hundredth of the tolerance, and with four times the steps.
"""

import sys
from typing import Any

from timing import heading, row, solved

from fem3d.analysis.driver import NONLINEAR_TOLERANCE


def settlements(summary: dict[str, Any]) -> list[float]:
    """In every phase after the first: the largest, and each raft's largest and mean."""
    phases = summary["phases"][1:]
    rafts = [raft for phase in phases for raft in phase["rafts"].values()]
    return [each["max_settlement"] for each in phases + rafts] + [raft["mean_settlement"] for raft in rafts]


def main() -> None:
    heading("Case", "Largest change with a hundredth of the tolerance", "With four times the steps")
    for case in sys.argv[1:] or ["labim.yaml", "labim_drained.yaml"]:
        usual, changes = settlements(solved(case)[1]), []
        for setting in (f"solver.tolerance={NONLINEAR_TOLERANCE / 100}", "solver.step_refinement=4"):
            pairs = zip(usual, settlements(solved(case, setting)[1]), strict=True)
            changes.append(max((ours / better - 1 for ours, better in pairs if better > 1e-3), key=abs))
        row(f"`{case}`", *(f"{100 * change:+.2f} %" for change in changes))


if __name__ == "__main__":
    main()
