"""A file as a sheet, whichever kind it is."""

import contextlib
import re
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from ctagui.errors import InputError
from ctagui.formats.cubes.cube import Cube
from ctagui.formats.cubes.eurostat import eurostat_cube
from ctagui.formats.cubes.jsonstat import read_jsonstat
from ctagui.formats.cubes.px import read_px
from ctagui.formats.cubes.sdmx import sdmx_cube
from ctagui.formats.datasets.columns import dataset_sheet
from ctagui.formats.datasets.parquet import read_parquet
from ctagui.formats.datasets.r_files import read_r_file
from ctagui.formats.datasets.readstat import KINDS, read_readstat
from ctagui.formats.options import NO_TOTAL, ReadOptions
from ctagui.formats.packed import content_suffix
from ctagui.formats.registry import WORKBOOK_SUFFIXES
from ctagui.formats.spreadsheet.layout.layers import ALL_SHEETS, is_a_layer, stack_layers
from ctagui.formats.spreadsheet.source.delimited import read_delimited
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.source.statcan import statcan_sheet
from ctagui.formats.spreadsheet.source.workbook import (
    read_worksheet,
    read_worksheets,
    worksheet_names,
)
from ctagui.formats.spreadsheet.vocabulary import comparison_key, is_period
from ctagui.table.total_words import is_total_word

_TITLE_ROWS = 30
# CBS StatLine heads its column of periods so, and has a row for each cell.
_STATLINE_PERIODS = ("perioden", "periods")


def load_sheet(path: Path, options: ReadOptions | None = None) -> Sheet:
    loaded = load_file(path, options or ReadOptions())
    return loaded.sheet() if isinstance(loaded, Cube) else loaded


def load_file(path: Path, options: ReadOptions) -> Sheet | Cube:
    """Return the file's sheet, or its cube if it is in a dissemination format."""
    suffix = content_suffix(path)
    if suffix == ".numbers":
        raise InputError(f"{suffix} files cannot be read; save it as .xlsx or .csv", path)
    if suffix in WORKBOOK_SUFFIXES:
        return _from_workbook(path, options.sheet)
    if suffix in (".rds", ".rdata"):
        return dataset_sheet(path, read_r_file(path, options.sheet, options.encoding))
    if suffix in (".json", ".jsonstat"):
        return read_jsonstat(path, options.sheet, options.encoding)
    if options.sheet:
        raise InputError("only a workbook has sheets, and this is none", path, see="sheet")
    if suffix == ".px":
        return read_px(path, options.encoding)
    if suffix == ".parquet":
        return dataset_sheet(path, read_parquet(path, _named_columns(options)))
    if suffix in KINDS:
        return dataset_sheet(path, read_readstat(path, _named_columns(options), options.encoding))
    return _recognised(read_delimited(path, options.encoding, options.separator))


def _named_columns(options: ReadOptions) -> list[str]:
    """Return the columns that tabulating records needs, if the options name its dimensions."""
    names = [name for spec in options.dims for name in (spec, *re.split("[=/+]", spec))]
    others = (options.value, options.sample_weight, options.holding, options.request)
    return [*names, *filter(None, others)] if names and options.value and options.microdata else []


def _recognised(sheet: Sheet) -> Sheet | Cube:
    """Return delimited text as the dissemination format that its headings show, if any."""
    rows = (
        (top, np.flatnonzero(row).tolist()) for top, row in enumerate(sheet.cells[:_TITLE_ROWS])
    )
    wide = [(top, filled) for top, filled in rows if len(filled) > 1]
    for top, filled in wide:
        corner = next((at for at in filled if "\\" in sheet.text(top, at)), filled[0])
        if cube := sdmx_cube(sheet, top, filled[0]) or eurostat_cube(sheet, top, corner):
            return cube
    if wide and (canadian := statcan_sheet(sheet)):
        return canadian
    headings = [sheet.text(top, column) for top, filled in wide[:1] for column in filled]
    periods = {name: NO_TOTAL for name in headings if name.casefold() in _STATLINE_PERIODS}
    if periods and not any(map(is_period, headings)) and not any(map(is_total_word, headings)):
        stated = {"layout": "long", "hierarchies": periods}
        top, filled = wide[0]
        body = np.arange(top + 1, min(len(sheet.cells), top + _TITLE_ROWS))
        numeric = sheet.kinds(body, np.array(filled))[0].sum(axis=0)
        figures = [name for name in compress(headings, numeric) if name not in periods]
        return replace(sheet, stated=stated | ({"value": figures[0]} if len(figures) == 1 else {}))
    return sheet


def _from_workbook(path: Path, name: str | None) -> Sheet:
    if name and comparison_key(name) == "all":
        names = worksheet_names(path)
        if name == ALL_SHEETS or "all" not in map(comparison_key, names):
            return stack_layers(read_worksheets(path, hidden=False), (*names, ALL_SHEETS))
    sheet = read_worksheet(path, name)
    if len(sheet.names) == 1:
        return sheet
    names = (*sheet.names, ALL_SHEETS)
    if not name and is_a_layer(sheet):
        with contextlib.suppress(InputError):
            return stack_layers(read_worksheets(path, hidden=False), names, stated=True)
    return replace(sheet, names=names)
