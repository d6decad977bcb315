import io

import openpyxl
import pytest

from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import parse_file


@pytest.fixture(scope="session")
def read():
    def read(content, kind="counts", **options):
        data = content.encode() if isinstance(content, str) else content
        return parse_file(kind, data, "runs.csv", ReadOptions(**options))

    return read


@pytest.fixture(scope="session")
def workbook():
    def workbook(formats=(), merged=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
        for cells in merged:
            sheet.merge_cells(cells)
        book.save(out := io.BytesIO())
        return out.getvalue()

    return workbook
