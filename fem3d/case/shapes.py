"""Shapes in plan."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

import shapely
from pydantic import AfterValidator, Field, model_validator

from fem3d.case.schema import XY, XYZ, KeyProblem, Length, Section, Size
from fem3d.errors import InputError

CIRCLE_SIDES = 48


def _without_repeats(points: tuple[Any, ...]) -> tuple[Any, ...]:
    kept = (points[0], *(after for before, after in pairwise(points) if after != before))
    if len(kept) < 2:
        raise InputError("has no length", "Give at least two different points.")
    return kept


def _simple_ring(points: tuple[XY, ...]) -> tuple[XY, ...]:
    points = _without_repeats(points)
    points = points[:-1] if points[0] == points[-1] else points
    if len(points) < 3 or shapely.MultiPoint(points).convex_hull.area == 0:
        raise InputError("has no area", "Give at least three corners that are not in one line.")
    if not shapely.Polygon(points).is_valid:
        raise InputError("crosses or touches itself", "List the corners in order around the outline.")
    return points


def _ordered(corners: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if corners[0] >= corners[2] or corners[1] >= corners[3]:
        raise InputError("x1 must be more than x0, and y1 more than y0", "Write two corners: [x0, y0, x1, y1].")
    return corners


PlanLine = Annotated[tuple[XY, ...], Field(min_length=2), AfterValidator(_without_repeats)]
SpaceLine = Annotated[tuple[XYZ, ...], Field(min_length=2), AfterValidator(_without_repeats)]


class Shaped(Section):
    """Something with a plan shape. Only a physical group of a mesh file can stand in for the shape."""

    rectangle: Annotated[tuple[Length, Length, Length, Length], AfterValidator(_ordered)] | None = None
    polygon: Annotated[tuple[XY, ...], Field(min_length=3), AfterValidator(_simple_ring)] | None = None
    circle: tuple[Length, Length, Size] | None = None

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.at_most_one("rectangle", "polygon", "circle")
        return self

    @property
    def has_shape(self) -> bool:
        """False when a mesh file gives the shape."""
        return bool(self.rectangle or self.polygon or self.circle)

    def outline(self) -> shapely.Polygon:
        """The shape in survey coordinates, anticlockwise. A circle is a regular polygon of the same area."""
        if self.rectangle:
            return shapely.box(*self.rectangle)
        if self.polygon:
            return shapely.orient_polygons(shapely.Polygon(self.polygon))
        if self.circle is None:
            raise KeyProblem((), "has no shape", "Give a rectangle, a polygon or a circle.")
        x, y, radius = self.circle
        step = 2 * math.pi / CIRCLE_SIDES
        radius *= math.sqrt(step / math.sin(step))
        turns = [side * step for side in range(CIRCLE_SIDES)]
        return shapely.Polygon([(x + radius * math.cos(turn), y + radius * math.sin(turn)) for turn in turns])
