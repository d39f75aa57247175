"""Mohr-Coulomb soil at failure. Angles are in degrees."""

from math import exp, pi, radians, sin, sqrt, tan


def prandtl(phi: float) -> float:
    """The bearing capacity factor Nc of a strip on weightless soil."""
    friction = tan(radians(phi))
    return (exp(pi * friction) * _passive(phi) - 1) / friction if phi else 2 + pi


def salencon(stress: float, c: float, phi: float) -> tuple[float, float]:
    """The radius of the plastic zone around an unsupported hole of unit radius, and the radial compression there."""
    passive = _passive(phi)
    strength = 2 * c * sqrt(passive)
    radial = (2 * stress - strength) / (passive + 1)
    return (1 + radial * (passive - 1) / strength) ** (1 / (passive - 1)), radial


def _passive(phi: float) -> float:
    return (1 + sin(radians(phi))) / (1 - sin(radians(phi)))
