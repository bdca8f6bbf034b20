import io

import openpyxl
import pytest

from casedata import ReadOptions, extract_series, read_table


@pytest.fixture(scope="session")
def series():
    """Read text or bytes to a Series; further keywords are reading options."""

    def read(content, value=None, where=(), **options):
        data = content.encode() if isinstance(content, str) else content
        return extract_series(read_table(data, ReadOptions(**options)), value, where)

    return read


@pytest.fixture(scope="session")
def rows(series):
    """The same, as the lines that the `read` command prints below its header."""
    return lambda *args, **options: series(*args, **options).to_csv().splitlines()[1:]


@pytest.fixture(scope="session")
def xlsx():
    """A workbook with a sheet for each keyword, which `edit` may change before it is saved."""

    def write(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, content in sheets.items():
            sheet = book.create_sheet(name)
            for row in content:
                sheet.append(row)
        if edit:
            edit(book)
        file = io.BytesIO()
        book.save(file)
        return file.getvalue()

    return write
