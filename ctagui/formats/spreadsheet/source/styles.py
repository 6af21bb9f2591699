"""The formats of an .xlsx worksheet, as the properties that XlsxWriter takes."""

import colorsys
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import is_timedelta_format

from ctagui.formats.spreadsheet.source.worksheet import damage_reported
from ctagui.formats.spreadsheet.source.xlsx import as_transitional
from ctagui.formats.text import read_bytes

Look = dict[str, Any]
Place = tuple[int, int]
_THEME_ORDER = ("lt1", "dk1", "lt2", "dk2", *(f"accent{number}" for number in range(1, 7)))
_BORDERS = ("", "thin", "medium", "dashed", "dotted", "thick", "double", "hair")
_ALIGNMENTS = {"centerContinuous": "center_across", "general": None}


@dataclass(frozen=True)
class Styles:
    """What a worksheet looks like. Rows and columns count from 0.

    Attributes:
        formulas: The places whose contents are computed.
        merged: Each merged range's top row, left column, bottom row and right column.
    """

    looks: dict[Place, Look] = field(default_factory=dict)
    formulas: set[Place] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)


def read_styles(path: Path, places: dict[str, Iterable[Place]]) -> dict[str, Styles]:
    """Return the styles at these places of each worksheet; none for another kind of file."""
    data = read_bytes(path)
    if not data.startswith(b"PK") or b"xl/workbook.xml" not in data:
        return {}
    with damage_reported(path):
        book = openpyxl.load_workbook(io.BytesIO(as_transitional(data, path)), keep_links=False)
        theme = _theme_colours((book.loaded_theme or b"").decode("utf-8", "replace"))
        return {name: _styles(book[name], wanted, theme) for name, wanted in places.items()}


def _styles(sheet: Any, places: Iterable[Place], theme: list[str]) -> Styles:
    styles, known = Styles(), dict[int, Look]()
    for row, column in places:
        cell = sheet.cell(row + 1, column + 1)
        if cell.style_id not in known:
            known[cell.style_id] = _look(cell, theme)
        styles.looks[row, column] = known[cell.style_id]
        if cell.data_type == "f":
            styles.formulas.add((row, column))
    for one in sheet.merged_cells.ranges:
        styles.merged.append((one.min_row - 1, one.min_col - 1, one.max_row - 1, one.max_col - 1))
    for one in sheet.column_dimensions.values():
        if one.min and one.width:
            styles.widths.update(dict.fromkeys(range(one.min - 1, one.max), one.width))
    heights = ((row - 1, one.height) for row, one in sheet.row_dimensions.items() if one.height)
    styles.heights.update(heights)
    return styles


def _look(cell: Any, theme: list[str]) -> Look:
    font, fill, alignment = cell.font, cell.fill, cell.alignment
    is_filled = getattr(fill, "fill_type", None) == "solid"
    look = {
        "font_name": font.name,
        "font_size": font.size,
        "bold": font.b,
        "italic": font.i,
        "underline": int(bool(font.u)),
        "font_color": _colour(font.color, theme),
        "bg_color": _colour(fill.fgColor, theme) if is_filled else None,
        "align": _ALIGNMENTS.get(alignment.horizontal, alignment.horizontal),
        "valign": {"top": "top", "center": "vcenter"}.get(alignment.vertical),
        "text_wrap": alignment.wrap_text,
        "indent": int(alignment.indent),
        # Durations were read as hours, and their format would take them for days.
        "num_format": None if is_timedelta_format(cell.number_format) else cell.number_format,
    }
    for side in ("top", "bottom", "left", "right"):
        if line := getattr(getattr(cell.border, side), "style", None):
            look[side] = _BORDERS.index(line) if line in _BORDERS else 1
    return {name: value for name, value in look.items() if value}


def _theme_colours(theme: str) -> list[str]:
    patterns = (
        rf'<\w+:{name}>\s*<[^>]*(?:lastClr|val)="([0-9A-Fa-f]{{6}})"' for name in _THEME_ORDER
    )
    return [found[1] if (found := re.search(pattern, theme)) else "" for pattern in patterns]


def _colour(colour: Any, theme: list[str]) -> str | None:
    if colour is None or colour.type == "auto":
        return None
    palette = {"theme": theme, "indexed": COLOR_INDEX[:64]}.get(colour.type)
    digits = colour.rgb if palette is None else "".join(palette[colour.value :][:1])
    if not digits:
        return None
    hue, light, saturation = colorsys.rgb_to_hls(*(at / 255 for at in bytes.fromhex(digits[-6:])))
    light += colour.tint * (light if colour.tint < 0 else 1 - light)
    parts = colorsys.hls_to_rgb(hue, light, saturation)
    return "#" + bytes(round(255 * part) for part in parts).hex().upper()
