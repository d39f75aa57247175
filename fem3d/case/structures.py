"""Rafts, walls, beams and piles."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from fem3d.case.schema import (
    XY,
    Force,
    ForcePerLength,
    Interval,
    Length,
    Modulus,
    Number,
    Poisson,
    Section,
    Size,
    UnitWeight,
)
from fem3d.case.shapes import PlanLine, Shaped, SpaceLine

Resistance = Annotated[ForcePerLength, Field(ge=0)]


class Plate(Section):
    """The section and material of a raft or a wall. No `interface` is bonded, and 0 is smooth."""

    thickness: Size
    E: Modulus
    nu: Poisson
    gamma: UnitWeight
    permeable: bool = True
    interface: Annotated[Number, Field(ge=0, le=1)] | None = None


class Raft(Plate, Shaped):
    """A level plate at `z`, which is None only when a mesh file gives the shape."""

    z: Length | None = None


class Wall(Plate):
    """A vertical plate along `line`, between the levels `z`; both are None when a mesh file gives the shape."""

    line: PlanLine | None = None
    z: Interval | None = None


class Beam(Section):
    """A beam or column along `line`, with a rectangular `section` of (width, depth)."""

    line: SpaceLine
    section: tuple[Size, Size]
    E: Modulus
    nu: Poisson
    gamma: UnitWeight


class Pile(Section):
    """A group of like piles. `z` is (tip, head), `skin` is (head, tip); omitted resistances come from the soil.

    `interface` is the share of the soil's strength that the shaft can use: all of it, if omitted.
    """

    at: Annotated[tuple[XY, ...], Field(min_length=1)] | None = None
    table: Path | None = None
    z: Interval
    diameter: Size
    E: Modulus
    nu: Poisson = 0.2
    gamma: UnitWeight
    skin: tuple[Resistance, Resistance] | None = None
    base: Annotated[Force, Field(ge=0)] | None = None
    interface: Annotated[Number, Field(ge=0, le=1)] | None = None

    @model_validator(mode="after")
    def _has_positions(self) -> Self:
        self.at_most_one("at", "table")
        self.at_most_one("skin", "interface")
        if self.table is None:
            self.require("at", reason="Give the positions as at: [[x, y], ...], or a table with columns x and y.")
        return self
