"""Loads and prescribed displacements."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args

import shapely
from pydantic import Field, model_validator

from fem3d.case.schema import (
    XY,
    XYZ,
    Angle,
    Force,
    ForcePerLength,
    KeyProblem,
    Length,
    Moment,
    Name,
    Names,
    Number,
    Section,
    Size,
    Stress,
)
from fem3d.case.shapes import Shaped, SpaceLine


class PointLoad(Section):
    """A force (z up) and a moment at a point, or spread over a level patch of `size` (along x, along y)."""

    name: str | None = None
    at: XYZ
    force: tuple[Force, Force, Force] = (0.0, 0.0, 0.0)
    moment: tuple[Moment, Moment, Moment] = (0.0, 0.0, 0.0)
    size: tuple[Size, Size] | None = None

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if not self.given("force", "moment"):
            raise KeyProblem((), "'force' is missing", "Add force: [fx, fy, fz]; a downward load has a negative fz.")
        return self

    def outline(self) -> shapely.Polygon:
        """The loaded patch, which has no area when the load has no size."""
        (x, y, _), (width, depth) = self.at, self.size or (0.0, 0.0)
        return shapely.box(x - width / 2, y - depth / 2, x + width / 2, y + depth / 2)


class AreaLoad(Shaped):
    """A pressure, positive down, at the level `z`, or on the ground surface when that is omitted."""

    z: Length | None = None
    pressure: Stress


class LineLoad(Section):
    """A force (z up) per metre of `line`."""

    line: SpaceLine
    force: tuple[ForcePerLength, ForcePerLength, ForcePerLength]


class TableLoad(Section):
    """Column loads from a table of support reactions, or listed as `points`. See `Case.point_loads`."""

    table: Path | None = None
    points: Annotated[tuple[PointLoad, ...], Field(min_length=1)] | None = None
    raft: Name | None = None
    z: Length | None = None
    where: dict[Name, Names] = Field(default={})
    combination: dict[Name, Number] = Field(default={})
    size: tuple[Size, Size] | None = None
    offset: XY = (0.0, 0.0)
    rotation: Angle = 0.0
    coordinates: Path | None = None
    sheet: Name | None = None
    encoding: Name | None = None
    units: Names = ()

    @model_validator(mode="after")
    def _has_rows(self) -> Self:
        if self.points is not None:
            others = [key for key in type(self).model_fields if key not in ("points", "raft")]
            self.forbid(*others, reason="Listed points are used as they stand.")
            return self
        self.require("table", reason="Name the CSV or xlsx file of the column loads.")
        self.at_most_one("raft", "z")
        if self.z is None:
            self.require("raft", reason="Name the raft that carries the columns, or give their level as z.")
        return self


Load = PointLoad | AreaLoad | LineLoad | TableLoad


def load_from(data: Any) -> Any:
    """The load of the class whose keys fit best, so that a misspelt key is reported against the right ones."""
    if isinstance(data, Load):
        return data
    if not isinstance(data, Mapping):
        raise KeyProblem((), "must be a mapping of 'key: value' entries")
    return max(get_args(Load), key=lambda kind: len(data.keys() & kind.model_fields.keys())).model_validate(data)


class Displacement(Shaped):
    """A displacement prescribed over a level shape. A component left out is free."""

    z: Length | None = None
    ux: Length | None = None
    uy: Length | None = None
    uz: Length | None = None

    @model_validator(mode="after")
    def _prescribes(self) -> Self:
        if not self.given("ux", "uy", "uz"):
            raise KeyProblem((), "prescribes nothing", "Give ux, uy or uz; a downward one has a negative uz.")
        return self
