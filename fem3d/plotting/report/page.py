"""Putting the page together."""

import base64
from datetime import date
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from fem3d.plotting.index import FOLDER, Entry, read_index
from fem3d.plotting.report import error_bars, findings, inputs, piles
from fem3d.plotting.report.table import Table, table
from fem3d.plotting.wording import main_phase
from fem3d.results.files import write_text
from fem3d.results.results import Results

REPORT = "report.html"


class Picture(NamedTuple):
    number: int
    caption: str
    data: str  # the PNG file in base 64


class Chapter(NamedTuple):
    key: str
    title: str
    tables: list[Table]
    pictures: list[Picture]
    remarks: list[str]


def write_report(results: Results, figures: bool = True) -> Path:
    """Write report.html, with the figures that were drawn and the 3-D view, or else with tables only."""
    summary, main = results.summary, main_phase(results.summary)
    viewer = None
    if figures and main:
        from fem3d.plotting.report.viewer import viewer_parts

        viewer = viewer_parts(results)
    page = _template().render(
        summary=summary,
        title=summary["title"] or "Foundation analysis",
        written=date.today().isoformat(),
        failures=findings.failures(summary),
        headlines=findings.headlines(summary, main) if main else [],
        lead=_lead(summary, main) if main else [],
        verdicts=findings.verdicts(summary),
        lacks_limits=bool(results.case.rafts) and results.case.limits is None,
        hand=findings.hand_checks(summary),
        chapters=_chapters(results, main, read_index(results.folder) if figures else []),
        viewer=viewer,
        figures=figures,
    )
    write_text(results.folder / REPORT, page)
    return results.folder / REPORT


@cache
def _template() -> Template:
    loader = FileSystemLoader(Path(__file__).parent)
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    return Environment(loader=loader, autoescape=True, **options).get_template("page.html")


def _lead(summary: dict[str, Any], main: dict[str, Any]) -> list[Table]:
    """With no raft, the phases and the probes are the result."""
    first = findings.rafts(summary, main) or [*findings.phases(summary), *findings.probes(summary, main)]
    return [*first, *findings.pushes(main)]


def _chapters(results: Results, main: dict[str, Any] | None, entries: list[Entry]) -> list[Chapter]:
    case, summary, numbers = results.case, results.summary, count(1)
    counts = [[f"{summary['mesh'][key]:,}" for key in ("nodes", "elements", "unknowns")]]
    described = [inputs.materials, inputs.structures, inputs.loads, inputs.phases, inputs.settings]
    outcome = [*findings.phases(summary), *findings.probes(summary, main)] if main and main["rafts"] else []
    contents = {
        "inputs": ("Inputs", [each for part in described for each in part(case)]),
        "ground": (
            "Site and ground",
            [*inputs.boreholes(case), *inputs.preconsolidation(summary.get("preconsolidation", []))],
        ),
        "mesh": ("Mesh", table("counts", "Size", ["Nodes", "Elements", "Unknowns"], counts, words=0)),
        "settlement": ("Settlement", outcome),
        "time": ("Consolidation", []),
        "structures": (
            "Structures",
            [*findings.structures(main), *piles.sharing(summary["phases"]), *piles.each_pile(main)] if main else [],
        ),
        "plastic": ("Plasticity", []),
        "checks": ("Checks", [*findings.limit_details(summary), *findings.hand_remarks(summary)]),
        "evidence": ("Convergence", [*error_bars.evidence(summary), *findings.equilibrium(summary)]),
        "versions": (
            "Versions",
            table("versions", "", list(summary["versions"]), [list(summary["versions"].values())], words=0),
        ),
        "columns": ("Column loads", inputs.columns(case)),
    }
    remarks = {
        "inputs": ["Values in grey italics are defaults: the case does not give them."],
        "mesh": summary["notes"]
        + ["This is the last mesh of `--converge`: see Convergence."] * ("convergence" in summary),
        "evidence": [found["message"], found["wider_box"]["message"]]
        if (found := summary.get("convergence"))
        else ["The error due to the mesh has not been estimated in this run: `fem3d solve --converge` does that."],
    }

    def picture(entry: Entry) -> Picture:
        data = base64.b64encode((results.folder / FOLDER / entry.file).read_bytes()).decode()
        return Picture(next(numbers), entry.caption, data)

    chapters = (
        Chapter(key, title, tables, [picture(each) for each in entries if each.section == key], remarks.get(key, []))
        for key, (title, tables) in contents.items()
    )
    return [chapter for chapter in chapters if chapter.tables or chapter.pictures]
