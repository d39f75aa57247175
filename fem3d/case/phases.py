"""Construction phases as the user writes them."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fem3d.case.schema import KeyProblem, Length, Name, Names, Number, Section, Stress, Time


class Until(Section):
    """When consolidation ends: at this largest excess pore pressure, or this degree of its dissipation."""

    excess_pore_pressure: Annotated[Stress, Field(gt=0)] | None = None
    degree: Annotated[Number, Field(gt=0, lt=1)] | None = None

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        self.at_most_one("excess_pore_pressure", "degree")
        if self.degree is None:
            self.require("excess_pore_pressure", reason="Give excess_pore_pressure or degree.")
        return self


class Phase(Section):
    """What changes in one phase. `ramp` defaults to the duration, and to 0 (at once) with `until`."""

    name: Name
    type: Literal["k0", "gravity", "plastic", "consolidation", "safety"]
    start_from: Name | None = None
    activate: Names = ()
    deactivate: Names = ()
    assign: dict[Name, Name] = Field(default={})
    factors: dict[Name, Number] = Field(default={})
    dry: Names | None = None
    water_depth: Length | None = None
    ignore_undrained: bool = False
    reset_displacements: bool = False
    duration: Annotated[Time, Field(gt=0)] | None = None
    until: Until | None = None
    ramp: Time = Field(default_factory=lambda given: given.get("duration") or 0.0)
    outputs: Annotated[tuple[Time, ...], AfterValidator(lambda times: tuple(sorted(set(times))))] = ()

    @model_validator(mode="after")
    def _keys_suit_type(self) -> Self:
        if self.type != "consolidation":
            self.forbid("duration", "until", "ramp", "outputs", reason="Time passes only in a consolidation phase.")
        elif self.until is None:
            self.require("duration", reason="A consolidation phase needs a duration, or until: {degree: 0.9}.")
        self.at_most_one("duration", "until")
        if self.type == "safety":
            changes = ("activate", "deactivate", "assign", "factors", "dry", "water_depth")
            self.forbid(*changes, reason="A safety phase only weakens the soil: make the change in a phase before it.")
        for key, latest in (("ramp", self.ramp), ("outputs", max(self.outputs, default=0.0))):
            if self.duration is not None and latest > self.duration * (1 + 1e-9):
                cause = f"{latest:g} days is beyond the phase's duration of {self.duration:g}"
                raise KeyProblem(key, cause, "Times count from the start of the phase.")
        for name in set(self.activate) & set(self.deactivate):
            raise KeyProblem("deactivate", f"'{name}' is both activated and deactivated", "Use two phases.")
        return self
