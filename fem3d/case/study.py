"""What is uncertain in a case, and what a back-analysis may change.

An amount is kept as it was written, since its unit is that of the key it belongs to.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fem3d.case.schema import KeyProblem, Name, Number, Positive, Section, Size
from fem3d.case.settings import MeshSettings
from fem3d.errors import InputError


def _measurements(values: Any) -> Any:
    if values is None or values == "scenarios" or (isinstance(values, list | tuple) and len(values) > 1):
        return tuple(values) if isinstance(values, list) else values
    raise InputError("must be a list of two or more values, or the word 'scenarios'")


class Distribution(Section):
    """Of one key. `min` and `max` cut off a normal or lognormal one. The case's value is the default mean or mode."""

    distribution: Literal["normal", "lognormal", "uniform", "triangular"]
    mean: Any = None
    sd: Any = None
    cov: Positive | None = None
    values: Annotated[Any, BeforeValidator(_measurements)] = None
    min: Any = None
    max: Any = None
    mode: Any = None

    @model_validator(mode="after")
    def _keys_suit_distribution(self) -> Self:
        if self.distribution != "triangular":
            self.forbid("mode", reason="Only a triangular distribution has a mode.")
        if self.distribution in ("uniform", "triangular"):
            reason = f"A {self.distribution} distribution is given by min and max."
            self.forbid("mean", "sd", "cov", "values", reason=reason)
            self.require("min", "max", reason=reason)
            return self
        self.at_most_one("sd", "cov", "values")
        self.at_most_one("values", "mean")
        if not self.given("sd", "cov", "values"):
            raise KeyProblem((), "has no spread", "Give sd, cov (sd over the mean), or the measured values.")
        return self


class StiffnessField(Section):
    """A lognormal factor on a material's stiffness, of mean 1, with its scales of fluctuation."""

    cov: Annotated[Number, Field(gt=0, le=2)]
    horizontal: Size
    vertical: Size


class MeshCheck(Section):
    """The first `runs` samples are solved again on this mesh."""

    mesh: MeshSettings
    runs: Annotated[int, Field(ge=1)] = 4


class Uncertainty(Section):
    """The `study` section: what `fem3d study --samples` draws at random."""

    parameters: dict[Name, Distribution] = Field(default={})
    correlations: tuple[tuple[Name, Name, Annotated[Number, Field(ge=-1, le=1)]], ...] = ()
    fields: dict[Name, StiffnessField] = Field(default={})
    mesh_check: MeshCheck | None = None

    @model_validator(mode="after")
    def _varies_something(self) -> Self:
        if not self.parameters and not self.fields:
            raise KeyProblem((), "varies nothing", "Give parameters or fields.")
        return self


class Bounds(Section):
    """The range within which a key is fitted."""

    min: Any = None
    max: Any = None
