"""A file as a sheet, whichever kind it is."""

from pathlib import Path

from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.sheet.cells import Sheet
from ctagui.formats.sheet.delimited import read_delimited
from ctagui.formats.sheet.workbook import read_worksheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
SHEET_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


def load_sheet(path: Path, options: ReadOptions | None = None) -> Sheet:
    options, suffix = options or ReadOptions(), path.suffix.lower()
    if suffix in _OTHER_SPREADSHEETS:
        raise InputError(f"{suffix} files cannot be read; save it as .xlsx or .csv", path)
    if suffix in WORKBOOK_SUFFIXES:
        return read_worksheet(path, options.sheet)
    return read_delimited(path, options.encoding, options.separator)
