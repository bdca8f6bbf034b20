"""Read case-data files as people download or save them.

`read_table` says what it understood of a file, and `extract_series` takes one series from that.
"""

from analysis.casedata.flags import Flag
from analysis.casedata.options import EVERY, AmbiguityError, ReadOptions
from analysis.casedata.series import Series, extract_series
from analysis.casedata.source import load_file
from analysis.casedata.table import Table, read_table

__all__ = [
    "EVERY",
    "AmbiguityError",
    "Flag",
    "ReadOptions",
    "Series",
    "Table",
    "extract_series",
    "load_file",
    "read_table",
]
