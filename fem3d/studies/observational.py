"""Forecasts from the readings alone, under a constant load: Asaoka's method and the hyperbolic one."""

from typing import Any

import numpy as np

from fem3d.arrays import Floats

FEWEST = 4
MOST_INTERVALS = 10  # shorter ones let the noise of the readings flatten Asaoka's line
LEAST_DEGREE = 0.6  # of the settlement to come at the first reading used; before it neither method is reliable


def hand_forecasts(days: Floats, settlements: Floats) -> dict[str, dict[str, Any]]:
    """Each method's `final` settlement, or None, with a `note`, and the points and line of its construction."""
    if len(days) < FEWEST:
        none = {"final": None, "note": f"needs {FEWEST} readings after the load last changed"}
        return {"asaoka": none, "hyperbolic": none}
    found = {"asaoka": asaoka(days, settlements), "hyperbolic": hyperbolic(days, settlements)}
    for method in found.values():
        if method["final"] is None:
            method["note"] = "the readings do not level off"
        else:
            early = (settlements[-1] - settlements[0]) / (method["final"] - settlements[0] or np.inf) < LEAST_DEGREE
            method["note"] = f"under {LEAST_DEGREE:.0%} of the way there, so unreliable" if early else ""
    return found


def asaoka(days: Floats, settlements: Floats) -> dict[str, Any]:
    """At equal intervals s[i] = intercept + slope s[i - 1], which ends where the two are equal."""
    times, interval = np.linspace(days[0], days[-1], min(len(days), MOST_INTERVALS + 1), retstep=True)
    even = np.interp(times, days, settlements)
    intercept, slope = _line(even[:-1], even[1:], np.ones(len(even) - 1))
    final = intercept / (1 - slope) if 0 < slope < 1 - 1e-9 else None
    return {"final": final, "interval": interval, "x": even[:-1], "y": even[1:], "intercept": intercept, "slope": slope}


def hyperbolic(days: Floats, settlements: Floats) -> dict[str, Any]:
    """From the first reading, t / s = intercept + slope t, which ends at s = 1 / slope.

    The weights make it a fit to the settlements, or else the noise of the first small ones would decide.
    """
    t, s = days[1:] - days[0], settlements[1:] - settlements[0]
    t, s = t[moved := s * s[-1] > 0], s[moved]
    if len(t) < FEWEST - 1:
        return {"final": None}
    intercept, slope = _line(t, t / s, s**2 / t)
    levels = slope * s[-1] > 1e-9 and intercept * s[-1] > 0
    final = settlements[0] + 1 / slope if levels else None
    return {"final": final, "x": t, "y": t / s, "intercept": intercept, "slope": slope}


def _line(x: Floats, y: Floats, weights: Floats) -> list[float]:
    return np.linalg.lstsq(np.column_stack([weights, weights * x]), weights * y)[0].tolist()
