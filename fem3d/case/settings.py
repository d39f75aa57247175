"""How the model is held, meshed and solved."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fem3d.case.schema import KeyProblem, Number, Section, Size

Support = Literal["roller", "fixed", "free"]
Flow = Literal["open", "closed"]
BOX_FACES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")


class Boundaries(Section):
    """The support of each face of the box."""

    xmin: Support = "roller"
    xmax: Support = "roller"
    ymin: Support = "roller"
    ymax: Support = "roller"
    zmin: Support = "fixed"


class MeshSettings(Section):
    """A mesh `file`, or an element `size` at foundations and loads, or else a `coarseness`."""

    coarseness: Literal["very_coarse", "coarse", "medium", "fine", "very_fine"] = "medium"
    size: Size | None = None
    max_size: Size | None = None
    file: Path | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.at_most_one("coarseness", "size", "file")
        if self.size is None:
            self.forbid("max_size", reason="Give it together with size.")
        elif self.max_size is not None and self.max_size < self.size:
            raise KeyProblem("max_size", "is smaller than size", "size is the smallest edge, at the foundations.")
        return self


class SolverSettings(Section):
    """No `tolerance` leaves the choice to the analysis. `step_refinement` multiplies the number of steps."""

    tolerance: Annotated[Number, Field(gt=0, le=0.1)] | None = None
    step_refinement: Annotated[Number, Field(ge=0.1, le=1000)] = 1.0
