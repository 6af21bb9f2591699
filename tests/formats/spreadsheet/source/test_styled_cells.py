"""Superscripts, bold type and durations, in each kind of workbook."""

import openpyxl
import pytest
import xlsxwriter
import xlwt

import ctagui
from ctagui.formats.spreadsheet.source.loader import load_sheet
from tests.exchange_files import WORKBOOK_WRITERS, write_ods
from tests.sheets import value

# A pair is a text and what follows it in superscript. A float is a duration in hours.
ROWS = [
    ["Trade", "Men", "Women"],
    [("Other", "a"), ("120", "3"), 37.5],
    [("Floor in m", "2"), "7", 0.25],
    [("1", "st"), "5", 101.0],
]


def as_xlsx(path):
    with xlsxwriter.Workbook(path) as book:
        sheet, raised = book.add_worksheet(), book.add_format({"font_script": 1})
        for row, contents in enumerate(ROWS):
            for column, one in enumerate(contents):
                if isinstance(one, tuple):
                    sheet.write_rich_string(row, column, one[0], raised, one[1])
                elif isinstance(one, float):
                    sheet.write(row, column, one / 24, book.add_format({"num_format": "[h]:mm"}))
                else:
                    sheet.write(row, column, one)


def as_xls(path):
    book = xlwt.Workbook()
    sheet, raised = book.add_sheet("Table"), xlwt.easyfont("escapement superscript")
    for row, contents in enumerate(ROWS):
        for column, one in enumerate(contents):
            if isinstance(one, tuple):
                sheet.write_rich_text(row, column, [one[0], (one[1], raised)])
            elif isinstance(one, float):
                sheet.write(row, column, one / 24, xlwt.easyxf(num_format_str="[h]:mm"))
            else:
                sheet.write(row, column, one)
    book.save(path)


def as_ods(path):
    def cell(one):
        if isinstance(one, tuple):
            text = f'{one[0]}<text:span text:style-name="raised">{one[1]}</text:span>'
            return f"<table:table-cell><text:p>{text}</text:p></table:table-cell>"
        if isinstance(one, float):
            time = f'office:time-value="PT{int(one)}H{round(one % 1 * 60):02}M00S"'
            start = f'<table:table-cell table:style-name="hours" office:value-type="time" {time}>'
            return f"{start}<text:p>h:mm</text:p></table:table-cell>"
        return one

    write_ods([list(map(cell, row)) for row in ROWS], path)


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
def test_raised_marks_are_dropped_and_durations_are_hours(tmp_path, write):
    write(path := tmp_path / "t.xlsx")
    job = ctagui.read(path)
    assert job.table.dimensions[0].codes == ("Total", "Other", "Floor in m2", "1st")
    assert (value(job.table, "Other", "Men"), value(job.table, "Total", "Women")) == (120, 138.75)
    assert any("37:30 count as hours" in note for note in job.notes)


def test_hours_are_not_published_in_a_format_for_days(tmp_path):
    as_xlsx(path := tmp_path / "t.xlsx")
    ctagui.write(ctagui.protect(ctagui.read(path)), tmp_path / "out.xlsx", layout="input")
    assert (
        37.5
        in list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_cols(values_only=True))[2]
    )


@pytest.mark.parametrize(("suffix", "write"), WORKBOOK_WRITERS.items())
def test_bold_rows_are_seen(tmp_path, suffix, write):
    path = write([["Trade", "value"], ["A", 1], ["B", 2]], tmp_path / f"t{suffix}", bold=[1])
    assert load_sheet(path).bold_rows == {0: [1]}
