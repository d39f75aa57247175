"""The stiffness of a single pile, and beams in bending."""

from math import log, pi, sqrt, tanh


def randolph_wroth(length: float, diameter: float, pile_modulus: float, modulus: float, nu: float) -> float:
    """Head load over head settlement of a compressible pile in uniform elastic soil (Randolph and Wroth 1978)."""
    radius, shear = diameter / 2, modulus / (2 * (1 + nu))
    zeta, ratio = log(2.5 * (1 - nu) * length / radius), pile_modulus / shear
    decay = sqrt(2 / (zeta * ratio)) * length / radius
    shaft, base = tanh(decay) / decay * length / radius, 4 / (1 - nu)
    return shear * radius * (base + 2 * pi / zeta * shaft) / (1 + base * shaft / (pi * ratio))


def rigidities(width: float, depth: float, modulus: float, nu: float) -> tuple[float, float]:
    """Of a rectangle bent in the plane of its depth: EI, and GA times the shear factor 5/6."""
    return modulus * width * depth**3 / 12, 5 / 6 * modulus / (2 * (1 + nu)) * width * depth
