"""python with_ogs.py MESH E

OpenGeoSys on the elastic variant, by conjugate gradients. Its wheel has no solver that finishes C in minutes.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from string import Template

import meshio
import numpy as np
from footprint import LAYERS, PRESSURE, Grid, answer


def write_inputs(grid: Grid, folder: Path) -> None:
    soil = {key: [np.array([getattr(layer, key) for layer in LAYERS], float)[grid.layer]] for key in ("E", "nu")}
    meshio.write_points_cells(folder / "ground.vtu", grid.points, {"tetra10": grid.tets}, cell_data=soil)
    for name in ("x", "y", "base", "loaded"):
        faces, elements = grid.faces(name)
        nodes = np.unique(faces)
        links = {"bulk_node_ids": nodes.astype(np.uint64)}, {"bulk_element_ids": [elements.astype(np.uint64)]}
        cells = {"triangle6": np.searchsorted(nodes, faces)}
        meshio.write_points_cells(folder / f"{name}.vtu", grid.points[nodes], cells, *links)
    project = Template(Path(__file__).with_name("ogs_elastic.prj").read_text())
    (folder / "footprint.prj").write_text(project.substitute(traction=-PRESSURE))


if __name__ == "__main__":
    grid = Grid(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(grid, Path(scratch))
        subprocess.run([Path(sys.executable).with_name("ogs"), "footprint.prj"], cwd=scratch, check=True)
        moved = meshio.read(Path(scratch, "step1.vtu")).point_data["displacement"]
    answer({point: -1e3 * moved[grid.node(point), 2] for point in ("centre", "corner")})
