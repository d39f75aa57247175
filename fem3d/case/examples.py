"""The data shipped with the package."""

from pathlib import Path
from typing import Literal


def data_folder(name: Literal["cases", "meshes"]) -> Path:
    """The folder of the example cases or of the Gmsh sources: inside a wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def example_files() -> dict[str, Path]:
    """The shipped cases by file name."""
    return {path.name: path for path in sorted(data_folder("cases").glob("*.yaml"))}
