"""Laboratory sheets to soil parameters, in kN, m, kPa, day and degrees.

The names listed here are public; the modules are not. Impossible input raises `fem3d.InputError`.
"""

from fem3d.lab.correlations import compression_correlations, void_ratio
from fem3d.lab.oedometer import OedometerTest, interpret_oedometer
from fem3d.lab.reading import read_oedometer, read_triaxial
from fem3d.lab.time_curve import cv_from_t50, cv_from_t90
from fem3d.lab.triaxial import (
    TriaxialTest,
    corrected_area,
    interpret_triaxial,
    remove_seating,
    secant_modulus,
    strength_envelope,
)

__all__ = [
    "OedometerTest",
    "TriaxialTest",
    "compression_correlations",
    "corrected_area",
    "cv_from_t50",
    "cv_from_t90",
    "interpret_oedometer",
    "interpret_triaxial",
    "read_oedometer",
    "read_triaxial",
    "remove_seating",
    "secant_modulus",
    "strength_envelope",
    "void_ratio",
]
