"""The tables that close a run."""

from collections.abc import Iterable, Sequence
from typing import Any

import typer

from fem3d.cli.shared import print_table
from fem3d.hand.limits import format_value
from fem3d.plotting.wording import MEASURES, NOTICEABLE, SLOPES, with_error

Summary = dict[str, Any]
SETTLEMENTS = ("max_settlement", "mean_settlement", "differential_settlement")


def _number(value: float | None, scale: float = 1.0, digits: int = 1) -> str:
    return "-" if value is None else f"{scale * value:z.{digits}f}"


def _mm(value: float | None) -> str:
    return _number(value, 1000)


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table without its empty columns, unless it has no rows."""
    if rows := list(rows):
        shown = [column for column in range(len(header)) if any(row[column] != "-" for row in rows)]
        head, *body = ([line[column] for column in shown] for line in (header, *rows))
        typer.echo(f"\n{title}")
        print_table(head, body, text_columns)


def print_closing(summary: Summary) -> None:
    _preconsolidation(summary["preconsolidation"])
    _phases(summary["phases"])
    ended = [phase for phase in summary["phases"] if phase["type"] != "safety"]
    last = ([phase for phase in ended if phase["status"] == "converged"][1:] or ended)[-1]
    after = f"after {last['name']}"
    if last["status"] != "converged":
        after = f"at the last converged step of {last['name']}"
    _rafts(last["rafts"], after)
    _others(last, after)
    _hand(summary["hand"])
    _limits(summary)
    if "convergence" in summary:
        _error_bars(summary["convergence"])
    for phase in summary["phases"]:
        if phase["status"] != "converged":
            where = " near ({:.1f}, {:.1f}, {:.1f})".format(*phase["mechanism"]) if phase["mechanism"] else ""
            ending = f"the soil collapsed{where}" if phase["status"] == "collapsed" else "no convergence"
            typer.echo(f"\nFAILED: {ending} in phase {phase['name']}, at {phase['load_fraction']:.1%} of its changes.")
    if summary["not_run"]:
        typer.echo(f"Not run: {', '.join(summary['not_run'])}.")


def _preconsolidation(profile: list[Summary]) -> None:
    rows = [
        [
            *(row[key] for key in ("borehole", "layer")),
            *(_number(row[key]) for key in ("depth", "stress", "preconsolidation")),
            *(_number(row[key], digits=2) for key in ("ocr", "k0")),
        ]
        for row in profile
    ]
    header = ["borehole", "layer", "depth m", "effective stress kPa", "preconsolidation kPa", "OCR", "K0"]
    _table("Initial state", header, rows, text_columns=2)


def _phases(phases: list[Summary]) -> None:
    def row(phase: Summary) -> list[str]:
        moves = phase["type"] != "safety"
        return [
            phase["name"],
            phase["status"].replace("_", " "),
            f"{phase['time']:.6g}",
            _mm(phase["max_settlement"] if moves else None),
            _mm(phase["max_heave"] if moves else None),
            _number(phase["max_excess_pore_pressure"] or None),
            _number(phase["degree_of_dissipation"], 100),
            _number(phase["degree_of_settlement"], 100),
            _number(phase["reaction"][2]),
            _number(phase["safety_factor"], digits=3),
        ]

    header = ["phase", "status", "day", "settlement mm", "heave mm", "excess kPa", "dissipated %", "settled %"]
    _table("Phases (largest values)", [*header, "reaction kN", "safety factor"], map(row, phases), text_columns=2)
    if any(phase["degree_of_dissipation"] is not None for phase in phases):
        typer.echo("Dissipated: the fall of the largest excess pore pressure. Settled: by volume, over the whole site.")


def _rafts(rafts: Summary, after: str) -> None:
    def row(name: str, raft: Summary) -> list[str]:
        slopes = (format_value("angular_distortion", raft[key]) for key in SLOPES)
        return [name, *(_mm(raft[key]) for key in SETTLEMENTS), *slopes, _number(raft.get("max_moment"), digits=0)]

    rows = []
    for name, raft in rafts.items():
        rows.append(row(name, raft))
        if any(abs(raft[key] - raft["since_placed"][key]) > NOTICEABLE for key in SETTLEMENTS):
            rows.append(row("  since placed", raft["since_placed"]))
    header = ["raft", "largest mm", "mean mm", "differential mm", "tilt", "distortion (a)", "distortion (b)"]
    _table(f"Settlement of rafts {after}", [*header, "moment kNm/m"], rows)
    if rafts:
        names = {"columns": "columns", "grid": "grid points"}
        between = " or ".join(sorted({names[raft["distortion_between"]] for raft in rafts.values()}))
        typer.echo(f"Angular distortion: (a) between adjacent {between}, net of tilt; (b) differential over distance.")


def _others(phase: Summary, after: str) -> None:
    probes = phase["probes"].items()
    rows = [[name, _mm(probe["settlement"]), _number(probe["excess_pore_pressure"] or None)] for name, probe in probes]
    _table(f"Probes {after}", ["probe", "settlement mm", "excess kPa"], rows)
    rows = [[name, *map(_number, pushed["force"])] for name, pushed in phase["displacements"].items()]
    _table(f"Force of prescribed displacements {after}", ["name", "fx kN", "fy kN", "fz kN"], rows)
    rows = [[name, _mm(wall["max_deflection"]), _number(wall["max_moment"])] for name, wall in phase["walls"].items()]
    _table(f"Walls {after}", ["wall", "deflection mm", "moment kNm/m"], rows)
    rows = [
        [name, _mm(beam["max_settlement"]), _number(beam["max_axial_force"]), _number(beam["max_moment"])]
        for name, beam in (phase["beams"] | phase["piles"]).items()
    ]
    _table(f"Beams and piles {after}", ["name", "settlement mm", "axial force kN", "moment kNm"], rows)
    rows = [
        [name, str(len(group["each"])), *(_number(group[key]) for key in ("load", "min_load", "max_load"))]
        for name, group in phase["piles"].items()
    ]
    _table(f"Load on pile heads {after}", ["name", "piles", "total kN", "least kN", "greatest kN"], rows)
    for name, raft in phase["rafts"].items():
        if (share := raft.get("load_share")) is not None:
            typer.echo(
                f"Raft '{name}' passes {100 * share:z.0f} % of its load to the ground, and the rest to its piles."
            )


def _hand(rafts: Summary) -> None:
    """A row for each method, and a column for each raft."""
    methods = {key: method for raft in rafts.values() for key, method in raft["methods"].items()}
    rows, computed = [], "".join({f"finite elements, after {raft['phase']}" for raft in rafts.values()})
    for place in ("centre", "mean"):
        keys = [key for key, method in methods.items() if method["compares_with"] == place]
        cells = {key: [raft["methods"].get(key, {}) for raft in rafts.values()] for key in keys}
        if keys:
            rows.append([place, computed, *(_mm(each.get("finite_element")) for each in cells[keys[0]])])
        rows += [["", methods[key]["title"], *(_mm(each.get("settlement")) for each in cells[key])] for key in keys]
    _table(
        "Hand checks of the final settlement, mm (`fem3d hand` shows the working)",
        ["at", "method", *rafts],
        rows,
        text_columns=2,
    )


def _error_bars(found: Summary) -> None:
    rows = [
        [str(number), f"{mesh['nodes']:,}", f"{mesh['unknowns']:,}", _number(mesh["max_settlement"], 1000, 2)]
        for number, mesh in enumerate(found["meshes"], start=1)
    ]
    _table("Refinement", ["mesh", "nodes", "unknowns", "largest settlement mm"], rows)
    header = ["largest mm", "mean mm", "differential mm", "tilt", "distortion (a)", "distortion (b)", "heave mm"]
    parts = [("whole model", found)]
    for name, raft in found["rafts"].items():
        parts.append((name, raft))
        if any(abs(raft[key]["value"] - raft["since_placed"][key]["value"]) > NOTICEABLE for key in SETTLEMENTS):
            parts.append(("  since placed", raft["since_placed"]))
    rows = [[name, *(_bar(key, bars) for key in (*MEASURES, "max_heave"))] for name, bars in parts]
    _table(f"With the error due to the mesh and the steps, after {found['phase']}", ["", *header], rows)
    parts = [*found["probes"].items(), *found["displacements"].items()]
    rows = [[name, _bar("settlement", bars), _bar("force", bars)] for name, bars in parts]
    _table("Likewise", ["at", "settlement mm", "force kN"], rows)
    typer.echo(f"\n{found['message']}\n{found['wider_box']['message']}")


def _bar(key: str, bars: Summary) -> str:
    """In ASCII, which every terminal has."""
    return with_error(key, bars[key]).replace("±", "+/-").replace("−", "-") if key in bars else "-"


def _limits(summary: Summary) -> None:
    rows = [
        [
            name,
            check["title"].lower(),
            check["phase"],
            *(format_value(check["quantity"], check[key]) for key in ("value", "limit")),
            "pass" if check["passed"] else "FAIL",
        ]
        for name, checks in summary["limits"].items()
        for check in checks
    ]
    _table("Limits, on the movement since placing", ["raft", "check", "phase", "value", "limit", ""], rows, 3)
