"""Tables and text files as users save them."""

from fem3d.tables.reading import read_table
from fem3d.tables.table import Table
from fem3d.tables.writing import write_csv, write_xlsx

__all__ = ["Table", "read_table", "write_csv", "write_xlsx"]
