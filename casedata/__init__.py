"""Read case-data files as people download or save them.

`read_table` says what it understood of a file, and `extract_series` takes one series from that.
"""

from casedata.flags import Flag
from casedata.options import ReadOptions
from casedata.remarks import EVERY, AmbiguityError
from casedata.series import Series, extract_series
from casedata.source import load_file
from casedata.table import Table, read_table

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
