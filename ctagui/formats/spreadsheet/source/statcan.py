"""Statistics Canada's full-table CSV, whose columns about each series are no dimensions."""

from dataclasses import replace

import numpy as np

from ctagui.formats.options import NO_COLUMN, NO_TOTAL
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.text.notes import Note, Severity

# The columns that matter, by their distance from VECTOR: their headings are English or French.
_UNIT, _SCALE, _VALUE, _STATUS = -4, -2, 2, 3


def statcan_sheet(sheet: Sheet) -> Sheet | None:
    """Return the sheet with its dimensions and values stated, if it is in that form."""
    headings = [sheet.text(0, at) for at in range(min(sheet.cells.shape[1], 30))]
    vector = next((at for at, one in enumerate(headings) if one in ("VECTOR", "VECTEUR")), 0)
    if headings[2:3] != ["DGUID"] or not 7 <= vector < len(headings) - _STATUS:
        return None

    def texts(offset: int) -> set[str]:
        return {sheet.texts[at].strip() for at in np.unique(sheet.cells[1:, vector + offset])} - {
            ""
        }

    stated = {
        "layout": "long",
        "dims": (*headings[:2], *headings[3 : vector + _UNIT]),
        "value": headings[vector + _VALUE],
        "hierarchies": {headings[0]: NO_TOTAL},
    }
    # All its marks but x are about quality.
    if "x" not in map(str.casefold, texts(_STATUS)):
        stated["status"] = NO_COLUMN
    notes = sheet.notes
    if len(texts(_UNIT)) > 1 or len(texts(_SCALE)) > 1:
        text = "The values are in different units or on different scales, and do not add up."
        notes = (*notes, Note("mixed-scales", text, "omit", severity=Severity.DOUBT))
    return replace(sheet, stated=stated, notes=notes)
