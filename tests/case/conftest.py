import pytest

from fem3d import load_case

CASE = """\
version: 1
site: {x: [0, 60], y: [0, 60]}
materials:
  silt: {model: mohr_coulomb, drainage: undrained_a, gamma_unsat: 17.5, gamma_sat: 18.6,
         E: 32 MPa, nu: 0.3, c: 11, phi: 22, cv: 0.032}
  clay: {model: linear_elastic, gamma_unsat: 15, E: 44 MPa, nu: 0.25, k: 5e-6}
boreholes:
  BH1:
    water_depth: 0.6
    layers:
      - {material: silt, to: 14}
      - {material: clay, to: 30}
rafts:
  main: {rectangle: [20, 20, 40, 40], z: -4, thickness: 1, E: 30e6, nu: 0.15, gamma: 25}
volumes:
  pit: {rectangle: [20, 20, 40, 40], z: [-4, 0]}
loads:
  floor: {rectangle: [20, 20, 40, 40], z: -4, pressure: 20}
  core: {at: [30, 30, -4], force: [0, 0, -9000], size: [2, 2]}
  columns: {table: columns.csv, raft: main, where: {block: A}, combination: {dead: 1, live: 0.5}}
mesh: {coarseness: medium}
probes: {centre: [30, 30, -4]}
phases:
  - {name: initial, type: k0}
  - {name: dig, type: plastic, deactivate: [pit], dry: [pit]}
  - {name: build, type: consolidation, duration: 1 year, activate: [main, floor, core, columns]}
  - {name: wait, type: consolidation, until: {excess_pore_pressure: 1}}
scenarios:
  soft: {materials.silt.E: 20 MPa}
"""
COLUMNS = "block,name,x,y,case,fx,fz,my\nA,c1,25,26,dead,10,100,4\nA,c1,25,26,live,0,50,0\nB,c1,55,5,dead,0,7,0\n"


@pytest.fixture
def write_case(tmp_path):
    """Writes a sound case, with each (old, new) pair of texts replaced."""

    def write(*edits):
        text = CASE
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "columns.csv").write_text(COLUMNS, encoding="utf-8")
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "case.yaml"

    return write


@pytest.fixture
def edited(write_case):
    return lambda *edits: load_case(write_case(*edits))
