"""The row of the history that each step adds."""

from collections.abc import Iterable

import numpy as np

from fem3d.results.store import Record

COUNTS = ("step", "iterations")


def as_columns(records: Iterable[Record]) -> dict[str, np.ndarray]:
    """The rows of all phases as arrays by heading."""
    rows = [row for record in records for row in record.history]
    columns = {"phase": np.array([row["phase"] for row in rows], str)}
    for heading in dict.fromkeys(heading for row in rows for heading in row if heading != "phase"):
        columns[heading] = np.array([row.get(heading) for row in rows], int if heading in COUNTS else float)
    return columns
