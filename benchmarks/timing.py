"""Running a command as a process of its own, for its wall time and peak memory. Linux and macOS."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

THREADS, COLLAPSED = int(os.environ.get("BENCHMARK_THREADS", 2)), 3
FEM3D = (sys.executable, "-m", "fem3d")


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    output: str


def timed(command: Sequence[str | Path], repeats: int = 1, **environment: str) -> Run:
    """The quickest of some runs: other work on the machine only ever adds time."""
    return min(_once(command, environment) for _ in range(repeats))


def _once(command: Sequence[str | Path], environment: dict[str, str]) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        output.seek(0)
        errors.seek(0)
        if os.waitstatus_to_exitcode(status) not in (0, COLLAPSED):
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{output.read()[-2000:]}{errors.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6), output.read())


def solved(
    case: str | Path, *settings: str, scenario: str = "", threads: int = THREADS, repeats: int = 1, **environment: str
) -> tuple[Run, dict[str, Any]]:
    """`fem3d solve` with its result files but without figures, and its summary."""
    options = [*(f"--set={setting}" for setting in settings), "--no-figures", "--json", f"--threads={threads}"]
    options += [f"--scenario={scenario}"] if scenario else []
    with tempfile.TemporaryDirectory() as folder:
        run = timed([*FEM3D, "solve", case, "-o", Path(folder, "results"), *options], repeats, **environment)
    return run, json.loads(run.output)


def row(*cells: object) -> None:
    """A line of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
