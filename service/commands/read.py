"""The `read` command, and the options for reading case data that `fit` shares."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from casedata import ReadOptions, Series, Table, extract_series, load_file, read_table
from casedata.options import MARK_NAMES, SEPARATOR_NAMES
from casedata.request import Conditions, Request, read_request
from models.errors import InputError

FILE_HELP = "CSV, TSV, JSON, xlsx or ods, which may be packed as gz or zip"

# Words for characters that a shell makes awkward to type.
_SEPARATORS = SEPARATOR_NAMES | {"\\t": "\t"}
_DECIMAL_MARKS = MARK_NAMES | {"dot": "."}


def register(subparsers: Any) -> None:
    summary = "print one series of a case-data file as the fit would see it"
    parser = subparsers.add_parser("read", help=summary, description=f"{summary.capitalize()}.")
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument(
        "--value", metavar="COLUMN", help="the column to read; not needed if dates are the columns"
    )
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    request = read_request(as_typed(args.value or ""))
    files = Files(args, [request])
    sys.stdout.write(files.series(request).to_csv())
    files.print_notes()


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add every option that `Files` uses, except the `file` argument."""
    parser.add_argument(
        "--where",
        metavar="COLUMN=VALUE",
        action="append",
        default=[],
        help="keep only these rows; repeat a column, or give * as the value, to add up several",
    )
    parser.add_argument(
        "--count", action="store_true", help="each row is a case: count them, or add up a column"
    )
    add = parser.add_argument_group("if the file is misread or ambiguous").add_argument
    add("--time-column", metavar="COLUMN", help="the column of dates or day numbers")
    add("--time-kind", metavar="KIND", help="dates or numbers, for times such as 43891")
    add("--date-order", metavar="ORDER", help="dmy, mdy or ymd, for dates such as 01/02/20")
    add("--period", metavar="PERIOD", help="day, week, month, quarter or year: what a time counts")
    add("--dated-by", metavar="DAY", help="first or last: the day of its period that dates a row")
    add("--weeks", metavar="SYSTEM", help="iso (from Monday) or cdc (MMWR, from Sunday)")
    add("--gaps", metavar="RULE", help="summed if a count covers the gap before it, else skipped")
    add("--missing", metavar="TEXT", action="append", default=[], help="a code, as --missing=-99")
    add("--decimal-mark", metavar="MARK", help="point or comma, for numbers such as 6.016")
    add("--separator", metavar="CHARACTER", help="comma, semicolon, tab, space, pipe or any other")
    add("--encoding", metavar="NAME", help="such as utf-8, cp1252 or cp1256")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or position from 1")
    add("--header-row", metavar="LINE", type=int, help="the line of the column names; 0 for none")
    add("--layout", metavar="LAYOUT", help="long (times in rows), wide, or grid (years by months)")


def reading_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        encoding=args.encoding,
        separator=_SEPARATORS.get(args.separator, args.separator),
        sheet=args.sheet and as_typed(args.sheet),
        header_row=args.header_row,
        layout=args.layout,
        time_column=args.time_column and as_typed(args.time_column),
        time_kind=args.time_kind,
        date_order=args.date_order,
        decimal_mark=_DECIMAL_MARKS.get(args.decimal_mark, args.decimal_mark),
        period=args.period,
        dated_by=args.dated_by,
        weeks=args.weeks,
        gaps=args.gaps,
        count=args.count,
        missing=tuple(map(as_typed, args.missing)),
    )


class Files:
    """Reads each file of a command once, and gathers the notes that the user should see."""

    def __init__(self, args: argparse.Namespace, requests: Sequence[Request]) -> None:
        self._path, self._options = args.file, reading_options(args)
        self._where = [_condition(as_typed(text)) for text in args.where]
        conditions = (*self._where, *(pair for one in requests for pair in one.where))
        self._mentioned = [*(one.column for one in requests), *chain(*conditions)]
        self._is_one_of_several = len(requests) > 1
        self._tables: dict[str, Table] = {}
        self._notes: list[str] = []

    def table(self, path: str = "") -> Table:
        path = path or self._path
        if path not in self._tables:
            self._tables[path] = read_table(load_file(path), self._options, self._mentioned)
            self._notes += [note.worded() for note in self._tables[path].notes]
        return self._tables[path]

    def series(self, request: Request) -> Series:
        found = extract_series(self.table(request.file), request.column or None, self.rows(request))
        name = str(request._replace(column=found.name))
        prefix = f"{name}: " if self._is_one_of_several else ""
        self._notes += [prefix + flag.remark.worded() for flag in found.flags]
        return replace(found, name=name)

    def rows(self, request: Request) -> Conditions:
        return request.rows(self._where)

    def note(self, text: str) -> None:
        self._notes.append(text)

    def print_notes(self) -> None:
        for note in dict.fromkeys(self._notes):
            print(f"Note: {note}", file=sys.stderr)


def as_typed(argument: str) -> str:
    """Restore the accents that Python could not decode under an ASCII locale."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def _condition(text: str) -> tuple[str, str]:
    column, equals, label = text.partition("=")
    if not equals or not column.strip():
        raise InputError(
            f"--where needs COLUMN=VALUE, such as country=Italy, not {text!r}.", "where"
        )
    return column.strip(), label.strip()
