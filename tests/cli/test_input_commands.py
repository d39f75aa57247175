import json
import subprocess
import sys
from pathlib import Path

import pytest

from fem3d import load_case
from fem3d.case.examples import example_files
from fem3d.cli.app import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FEM3D_DEBUG", raising=False)

    def run(*arguments):
        with pytest.raises(SystemExit) as caught:
            main(arguments)
        return caught.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", example_files())
def test_new_writes_all_that_an_example_needs(run, name):
    assert run("new", name, "-o", "my job")[0] == 0
    assert load_case(Path("my job", name)).to_yaml() == load_case(example_files()[name]).to_yaml()


def test_new_never_overwrites(run):
    Path("raft.yaml").write_text("mine", encoding="utf-8")
    assert run("new")[0] == 2
    assert Path("raft.yaml").read_text(encoding="utf-8") == "mine"


def test_check_falls_back_on_the_shipped_example_and_applies_settings(run):
    status, out, err = run("check", "raft.yaml", "--set", "loads.floor.pressure=0.05 MPa", "--json")
    assert (status, json.loads(out)["weights"]) == (0, {"main": 1440, "floor": 4800, "core": 1500})
    assert "shipped example" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "missing.yaml"], "not found"),
        (["check", "."], "folder"),
        (["check", "raft.yaml", "--set", "mesh"], "KEY=VALUE"),
        (["check", "raft.yaml", "--set", "mesh.sise=2"], "--set mesh.sise=2"),
        (["check", "raft.yaml", "--set", "materials.clay.E=[1"], "not valid YAML"),
        (["check", "labim.yaml", "--set", "mesh.size=0.001"], "would fit"),
        (["new", "labin"], "Did you mean 'labim'"),
        (["import", "loads", "a.csv", "--offset", "1"], "2 number"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert words in err


def test_check_also_checks_the_scenarios(run):
    run("new")
    with Path("raft.yaml").open("a", encoding="utf-8") as file:
        file.write("  wrong: {materials.clay.nu: 0.7}\n")
    status, _, err = run("check", "raft.yaml")
    assert (status, "scenario 'wrong'" in err) == (2, True)


@pytest.mark.parametrize(("error", "expected"), [(ZeroDivisionError(), 1), (KeyboardInterrupt(), 130)])
def test_our_own_faults_and_interrupts_show_no_traceback(run, monkeypatch, error, expected):
    def fail(*_):
        raise error

    monkeypatch.setattr("fem3d.case.load_case", fail)
    status, _, err = run("check", "raft.yaml")
    assert (status, "Traceback" in err) == (expected, False)


def test_imported_loads_can_be_combined_placed_and_read_back(run):
    Path("a.csv").write_text("name,x,y,case,fz\n=A,0,0,D,10\nB,4,0,D,30\nB,4,0,L,20\n", encoding="utf-8")
    options = ["--combination", "D=1", "--combination", "L=0.5", "--rotation", "90", "--offset", "1,2"]
    assert run("import", "loads", "a.csv", *options, "-o", "b.csv")[0] == 0
    (case,) = json.loads(run("import", "loads", "b.csv", "--json")[1])["cases"].values()
    assert (case["total_fz"], case["centroid"]) == (50, pytest.approx([1, 5.2]))
    assert run("import", "loads", "a.csv", "-o", "a.csv", "--force")[0] == 2


def test_the_table_of_materials_is_proposed_and_then_obeyed(run):
    Path("a.csv").write_text("hole,to,description\nA,2,Soft CLAY\nA,5,Stiff CLAY\n", encoding="utf-8")
    _, out, err = run("import", "boreholes", "a.csv", "--materials", "m.csv")
    assert "{material: clay, to: 5}" in out and "no ground level" in err
    Path("m.csv").write_text("material,description\nsoft_clay,soft\nclay,Stiff CLAY\n", encoding="utf-8")
    _, out, _ = run("import", "boreholes", "a.csv", "--materials", "m.csv", "--ground", "7")
    assert "{material: soft_clay, to: 2}" in out and "ground: 7" in out


def test_check_imports_no_heavy_library():
    script = (
        "import atexit, sys; from fem3d.cli.app import main; "
        "atexit.register(lambda: print({'scipy', 'numba', 'gmsh', 'matplotlib', 'vtk'} & set(sys.modules))); "
        "main(['check', 'labim.yaml'])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("set()\n")
