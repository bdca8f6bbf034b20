"""The `read` command, and the options for reading case data that `fit` shares."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from casedata import ReadOptions, Series, extract_series, load_file, read_table
from casedata.options import MARK_NAMES, SEPARATOR_NAMES
from models.errors import InputError

# Words for characters that a shell makes awkward to type.
_SEPARATORS = SEPARATOR_NAMES | {"\\t": "\t"}
_DECIMAL_MARKS = MARK_NAMES | {"dot": "."}


def register(subparsers: Any) -> None:
    summary = "print one series of a case-data file as the fit would see it"
    parser = subparsers.add_parser("read", help=summary, description=f"{summary.capitalize()}.")
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV or xlsx file")
    parser.add_argument(
        "--value", metavar="COLUMN", help="the column to read; not needed if dates are the columns"
    )
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    (series,), notes = read_series(args, [args.value])
    sys.stdout.write(series.to_csv())
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add every option that `read_series` uses, except the `file` argument."""
    parser.add_argument(
        "--where",
        metavar="COLUMN=VALUE",
        action="append",
        default=[],
        help="keep only these rows; repeat a column, or give * as the value, to add up several",
    )
    add = parser.add_argument_group("if the file is misread or ambiguous").add_argument
    add("--time-column", metavar="COLUMN", help="the column of dates or day numbers")
    add("--time-kind", metavar="KIND", help="dates or numbers, for times such as 43891")
    add("--date-order", metavar="ORDER", help="dmy, mdy or ymd, for dates such as 01/02/20")
    add("--decimal-mark", metavar="MARK", help="point or comma, for numbers such as 6.016")
    add("--separator", metavar="CHARACTER", help="comma, semicolon, tab, space, pipe or any other")
    add("--encoding", metavar="NAME", help="such as utf-8, cp1252 or cp1256")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or position from 1")
    add("--header-row", metavar="LINE", type=int, help="the line of the column names; 0 for none")
    add("--layout", metavar="LAYOUT", help="long (a row for each time) or wide (a column for each)")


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
    )


def read_series(
    args: argparse.Namespace, columns: Sequence[str | None]
) -> tuple[list[Series], list[str]]:
    """A series of `args.file` for each column, and the sentences that the user should see."""
    where = [_condition(as_typed(text)) for text in args.where]
    columns = [column and as_typed(column) for column in columns]
    mentioned = [*filter(None, columns), *(part for condition in where for part in condition)]
    table = read_table(load_file(args.file), reading_options(args), mentioned)
    series = [extract_series(table, column, where) for column in columns]
    remarks = [
        f"{one.name}: {flag.remark.worded()}" if len(series) > 1 else flag.remark.worded()
        for one in series
        for flag in one.flags
    ]
    return series, [*(note.worded() for note in table.notes), *remarks]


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
