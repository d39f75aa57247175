"""The ground: the site's extent, boreholes, and volumes of soil that phases dig or place."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fem3d.case.schema import XY, Interval, KeyProblem, Length, Name, Section, UnitWeight
from fem3d.case.shapes import Shaped


class Site(Section):
    """The model's extent in plan. An omitted range is sized from the foundations."""

    x: Interval | None = None
    y: Interval | None = None
    water_unit_weight: Annotated[UnitWeight, Field(gt=0)] = 9.81


class Layer(Section):
    """A stratum down to the depth `to`. Its name is that of its material unless given."""

    material: Name
    to: Length
    name: Name = Field(default_factory=lambda given: given.get("material", ""))


class Borehole(Section):
    """Layers from the top down. No `water_depth` is dry ground; a negative one is free water above the ground."""

    at: XY | None = None
    ground: Length = 0.0
    water_depth: Length | None = None
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _goes_down(self) -> Self:
        top = 0.0
        for index, layer in enumerate(self.layers):
            if layer.to < top or (layer.to == 0 and index == len(self.layers) - 1):
                cause = f"the layer would end at a depth of {layer.to:g} m, but it starts at {top:g} m"
                remedy = "'to' is the depth of the layer's base, positive down: not a level or a thickness."
                raise KeyProblem(("layers", index, "to"), cause, remedy)
            top = layer.to
        return self


class Volume(Shaped):
    """A prism between the levels `z`. Above the ground it is fill of `material`, or of what a phase assigns."""

    z: Interval | None = None
    material: Name | None = None
