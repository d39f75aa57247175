"""The data shipped with the package."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal


def data_folder(name: Literal["cases", "meshes"]) -> Path:
    """The folder of the example cases or of the Gmsh sources: inside a wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def example_files() -> dict[str, Path]:
    """The shipped cases by file name."""
    return {path.name: path for path in sorted(data_folder("cases").glob("*.yaml"))}


def find_case(path: Path, say: Callable[[str], None]) -> Path:
    """The path itself, or the shipped example of exactly that name when there is no such file."""
    example = example_files().get(str(path))
    if example is None or path.exists():
        return path
    say(f"There is no {path} here: using the shipped example of that name. `fem3d new {path.stem}` copies it.")
    return example
