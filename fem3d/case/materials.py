"""Soil materials. A new model is one class here and one entry in `Material`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, PlainSerializer, WrapValidator, model_validator

from fem3d.case.schema import (
    Angle,
    Gradient,
    KeyProblem,
    Length,
    Modulus,
    Number,
    Poisson,
    Positive,
    Section,
    Stress,
    UnitWeight,
    measured_in,
)
from fem3d.spelling import suggest

Drainage = Literal["drained", "undrained_a", "undrained_b", "undrained_c", "non_porous"]
Conductivity = Annotated[float, measured_in("m/day"), Field(ge=0)]
Permeability = Annotated[
    tuple[Conductivity, Conductivity, Conductivity],
    BeforeValidator(lambda k: k if isinstance(k, list | tuple) else (k, k, k)),
]
Strength = Annotated[Stress, Field(ge=0)]
Friction = Annotated[Angle, Field(ge=0, lt=90)]
Index = Annotated[Number, Field(ge=0)]
Tension = Annotated[
    Strength,
    WrapValidator(lambda value, check: math.inf if str(value).lower() in ("none", "inf") else check(value)),
    PlainSerializer(lambda value: "none" if math.isinf(value) else value),
]


class SoilMaterial(Section):
    """What every model takes. `k` is always held as (kx, ky, kz)."""

    model: str
    drainage: Drainage = "drained"
    gamma_unsat: UnitWeight
    gamma_sat: UnitWeight = Field(default_factory=lambda given: given.get("gamma_unsat", 0.0))
    k: Permeability | None = None
    cv: Annotated[float, measured_in("m2/day"), Field(gt=0)] | None = None
    ck: Positive | None = None
    K0: Index | None = None
    e0: Positive | None = None
    Cc: Positive | None = None
    Cr: Index | None = None
    C_alpha: Index | None = None
    OCR: Annotated[Number, Field(ge=1)] | None = None
    POP: Strength | None = None
    pc: Modulus | None = None

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        self.at_most_one("k", "cv")
        self.at_most_one("OCR", "POP", "pc")
        if self.Cc is not None and self.Cr is not None and self.Cr > self.Cc:
            raise KeyProblem("Cr", "Cr is larger than Cc", "Recompression is the flatter slope: are they swapped?")
        return self


class _Elastic(SoilMaterial):
    E: Strength
    nu: Poisson
    E_inc: Annotated[Gradient, Field(ge=0)] = 0.0
    z_ref: Length = 0.0

    @model_validator(mode="after")
    def _has_stiffness(self) -> Self:
        if self.E == 0 and self.E_inc == 0:
            raise KeyProblem("E", "0 is impossible: the soil would have no stiffness", "Give E, or E_inc, above 0.")
        return self


class LinearElastic(_Elastic):
    """Hooke's law. The modulus is E above the level `z_ref` and grows by `E_inc` per metre below it."""

    model: Literal["linear_elastic"] = "linear_elastic"


def _check_friction(c: float, phi: float, psi: float) -> None:
    if psi > phi:
        raise KeyProblem("psi", f"the dilatancy angle {psi:g} exceeds phi, {phi:g}", "Give psi no larger than phi.")
    if c == 0 and phi == 0:
        raise KeyProblem("c", "with c and phi both 0 the soil has no strength", "Give c or phi above 0.")


class MohrCoulomb(_Elastic):
    """Elastic and perfectly plastic: `c` and `phi`, or `su` when undrained B or C. No cut-off is `tension` = inf."""

    model: Literal["mohr_coulomb"] = "mohr_coulomb"
    c: Strength | None = None
    phi: Friction | None = None
    psi: Friction = 0.0
    c_inc: Annotated[Gradient, Field(ge=0)] = 0.0
    su: Strength | None = None
    su_inc: Annotated[Gradient, Field(ge=0)] = 0.0
    tension: Tension = 0.0

    @model_validator(mode="after")
    def _has_strength(self) -> Self:
        if self.drainage in ("undrained_b", "undrained_c"):
            reason = f"With {self.drainage} the strength is su and su_inc."
            self.require("su", reason=reason)
            self.forbid(*(key for key in ("c", "phi", "psi", "c_inc") if getattr(self, key)), reason=reason)
            if not self.su and not self.su_inc:
                raise KeyProblem("su", "0 is impossible: the soil would have no strength", "Give su or su_inc above 0.")
        else:
            self.forbid("su", "su_inc", reason="Give c and phi, or set drainage to undrained_b or undrained_c.")
            self.require("c", "phi", reason="Mohr-Coulomb soil needs both c and phi; either may be 0.")
            _check_friction((self.c or 0.0) + self.c_inc, self.phi or 0.0, self.psi)
        return self


class _Hardening(SoilMaterial):
    c: Strength
    phi: Annotated[Friction, Field(gt=0)]
    psi: Friction = 0.0
    K0nc: Annotated[Number, Field(gt=0, lt=1)] | None = None
    tension: Tension = 0.0

    @model_validator(mode="after")
    def _has_strength(self) -> Self:
        if self.drainage in ("undrained_b", "undrained_c"):
            raise KeyProblem("drainage", f"{self.model} cannot be {self.drainage}", "Use undrained_a or mohr_coulomb.")
        _check_friction(self.c, self.phi, self.psi)
        return self


class HardeningSoil(_Hardening):
    """Stress-dependent stiffness with shear and cap hardening. Eoed defaults to E50, and Eur to three times it."""

    model: Literal["hardening_soil"] = "hardening_soil"
    E50: Modulus
    Eoed: Modulus = Field(default_factory=lambda given: given.get("E50", 0.0))
    Eur: Modulus = Field(default_factory=lambda given: 3 * given.get("E50", 0.0))
    m: Annotated[Number, Field(ge=0, le=1)]
    p_ref: Modulus = 100.0
    nu_ur: Poisson = 0.2
    Rf: Annotated[Number, Field(gt=0, lt=1)] = 0.9


class _Soft(_Hardening):
    lambda_star: Positive | None = None
    kappa_star: Positive | None = None
    nu_ur: Poisson = 0.15

    @model_validator(mode="after")
    def _has_compressibility(self) -> Self:
        for modified, index in (("lambda_star", "Cc"), ("kappa_star", "Cr")):
            if getattr(self, modified) is None:
                self.require(index, "e0", reason=f"Give {modified}, or {index} with e0.")
        return self


class SoftSoil(_Soft):
    """Logarithmic compression with a cap."""

    model: Literal["soft_soil"] = "soft_soil"


class SoftSoilCreep(_Soft):
    """Soft Soil with secondary compression."""

    model: Literal["soft_soil_creep"] = "soft_soil_creep"
    mu_star: Positive | None = None

    @model_validator(mode="after")
    def _has_creep(self) -> Self:
        if self.mu_star is None:
            self.require("C_alpha", "e0", reason="Give mu_star, or C_alpha with e0.")
        return self


Material = LinearElastic | MohrCoulomb | HardeningSoil | SoftSoil | SoftSoilCreep


def material_from(data: Any) -> Any:
    """The material of the class that the `model` key names."""
    if isinstance(data, SoilMaterial):
        return data
    classes = {each.model_fields["model"].default: each for each in get_args(Material)}
    if not isinstance(data, Mapping):
        raise KeyProblem((), "must be a mapping of 'key: value' entries")
    if "model" not in data:
        raise KeyProblem((), "'model' is missing", suggest("", classes))
    if (name := str(data["model"])) not in classes:
        raise KeyProblem("model", f"unknown model '{name}'", suggest(name, classes))
    return classes[name].model_validate(data)
