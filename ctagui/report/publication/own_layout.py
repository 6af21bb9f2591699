"""A workbook in the input's own layout: its headings, labels and formats, with adjusted values.

The file is new. Nothing gets into it but texts at the table's headings and labels, and the formats
that all cells of one kind share, so that no format can point to a cell.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from itertools import product
from pathlib import Path

import numpy as np

from ctagui.errors import InputError, OutputError
from ctagui.formats.spreadsheet.placement import Placement, find_placements
from ctagui.formats.spreadsheet.source.sheet import DASHES
from ctagui.formats.spreadsheet.source.styles import Look, Place, Styles, read_styles
from ctagui.formats.spreadsheet.vocabulary import is_period
from ctagui.problem.problem import Status
from ctagui.project.captions import Captions
from ctagui.project.job import Job
from ctagui.project.run import Run
from ctagui.report.publication.book import MAX_ROWS, MUTED, TITLE, Book, number_format, wrapped
from ctagui.table.table import Table
from ctagui.text.number_parser import is_number

# The most characters across an upright page.
_UPRIGHT_WIDTH = 85
_COLOURS = ("font_color", "bg_color")
# A format with a digit of its own, a condition or a colour can spell out a value or mark one.
_PLAIN_NUMBER_FORMAT = re.compile(r"(?:\[\$[^\]]*\]|[^1-9\[])*")


def placements_for(job: Job, path: Path) -> list[Placement]:
    """Return where the job's cells stand in its input.

    Raises:
        OutputError: The table cannot be written to `path` in that layout.
    """
    try:
        placements = find_placements(job)
    except InputError as error:
        raise OutputError(f"cannot write {path.name} in the input's layout: {error}") from None
    if any(one.body[-1] + 5 > MAX_ROWS for one in placements):
        raise OutputError(f"cannot write {path.name}: the input has more rows than a worksheet")
    return placements


def add_own_layout(book: Book, run: Run, captions: Captions, placements: list[Placement]) -> None:
    """Add a worksheet for each one that the table was read from."""
    places: dict[str, Iterable[Place]] = {
        one.sheet.name: [*_text_places(one), *_value_places(one)] for one in placements
    }
    styles = read_styles(placements[0].sheet.path, places)
    for one in placements:
        _add_sheet(book, run, captions, one, styles.get(one.sheet.name, Styles()))


def _add_sheet(book: Book, run: Run, captions: Captions, at: Placement, styles: Styles) -> None:
    sheet, looks = book.sheet(at.sheet.name), _shared_looks(run.table, at, styles)
    titles = [(captions.title, TITLE), (captions.units, MUTED)]
    titles = [title for title in titles if title[0]]
    down, left = max(len(titles) - int(at.header[0]), 0), int(at.headed_columns[0])
    for row, (text, look) in enumerate(titles):
        book.text(sheet, row, left, text, **look)
    for row, line in enumerate(wrapped(captions.footnote), start=int(at.body[-1]) + down + 2):
        book.text(sheet, row, left, line, **MUTED)

    texts = _texts(at, styles)
    for top, first, bottom, last in styles.merged:
        if (top, first) in texts and (bottom, last) in texts and (top, first) != (bottom, last):
            style = book.format(**looks[top, first])
            sheet.merge_range(top + down, first, bottom + down, last, "", style)
    for (row, column), text in texts.items():
        # An indent is part of the hierarchy, so each label keeps its own.
        indent = styles.looks.get((row, column), {}).get("indent", 0)
        look = looks[row, column] | {"indent": indent, "num_format": "General"}
        book.text(sheet, row + down, column, text.removeprefix("  " * indent), **look)

    table, adjusted, decimals = run.table, run.audited_values(), run.problem.decimals
    is_empty, is_total = table.status == Status.EMPTY, table.is_total
    for (row, column), cell in zip(_value_places(at), at.cells.tolist(), strict=True):
        given, look = at.sheet.text(row, column), looks[row, column]
        shown = look.get("num_format", "")
        if not shown or shown == "@" or not _PLAIN_NUMBER_FORMAT.fullmatch(shown):
            look = look | {"num_format": number_format(decimals)}
        is_nothing = cell < 0 or (is_empty[cell] and not is_number(given))
        if is_nothing or (is_total[cell] and not given):
            dash = given if given in DASHES or not given else "-"
            book.text(sheet, row + down, column, dash, **look | {"align": "right"})
        else:
            sheet.write_number(row + down, column, adjusted[cell], book.format(**look))

    for column in at.headed_columns.tolist():
        usual = 24 if column in at.label_columns else 12
        # A width in the file includes the padding that XlsxWriter would add.
        sheet.set_column_pixels(column, column, round(7 * styles.widths.get(column, usual)))
    for row in styles.heights.keys() & set(at.header.tolist()):
        sheet.set_row(row + down, styles.heights[row])
    sheet.repeat_rows(int(at.header[0]) + down, int(at.header[-1]) + down)
    if at.label_columns.size:
        sheet.repeat_columns(int(at.label_columns.min()), int(at.label_columns.max()))
    if sum(styles.widths.get(column, 12) for column in at.headed_columns.tolist()) > _UPRIGHT_WIDTH:
        sheet.set_landscape()


def _value_places(at: Placement) -> list[Place]:
    return list(zip(at.rows.tolist(), at.columns.tolist(), strict=True))


def _text_places(at: Placement) -> list[Place]:
    return [
        *product(at.header.tolist(), at.headed_columns.tolist()),
        *product(at.body.tolist(), at.label_columns.tolist()),
    ]


def _texts(at: Placement, styles: Styles) -> dict[Place, str]:
    """Return the headings and labels. Beside the table's own lines, none that may be a figure."""
    sheet, texts = at.sheet, {}
    rows = {*at.rows.tolist(), *at.header.tolist()}
    columns = {*at.columns.tolist(), *at.label_columns.tolist()}
    for row, column in _text_places(at):
        text = sheet.as_shown(int(sheet.cells[row, column]))
        if row not in rows or column not in columns:
            is_hidden = row in sheet.hidden_rows or column in sheet.hidden_columns
            is_figure = column not in columns and is_number(text) and not is_period(text)
            text = "" if is_hidden or is_figure or (row, column) in styles.formulas else text
        texts[row, column] = text
    return texts


def _shared_looks(table: Table, at: Placement, styles: Styles) -> dict[Place, Look]:
    """Return each place's look: what it shares with all places of its kind.

    Values are of one kind if their categories have the same levels, and labels and headings go by
    the values beside or under them.
    """
    cells, values = np.maximum(at.cells, 0), _value_places(at)
    along = zip(table.dimensions, table.categories_of(cells), strict=True)
    levels = np.array([2 * d.depths[categories] + d.is_leaf[categories] for d, categories in along])
    kinds: dict[Place, Hashable] = dict(zip(values, map(tuple, levels.T.tolist()), strict=True))
    sensitive = table.status[cells] == Status.SENSITIVE
    marked = {place for place, is_marked in zip(values, sensitive, strict=True) if is_marked}
    of_row = {row: kind for (row, _), kind in kinds.items()}
    of_column = {column: kind for (_, column), kind in kinds.items()}
    header, marked_rows = set(at.header.tolist()), {row for row, _ in marked}
    for row, column in _text_places(at):
        if row in header:
            has_text = bool(at.sheet.cells[row, column])
            kinds[row, column] = ("heading", row, of_column.get(column), has_text)
        else:
            kinds[row, column] = ("label", column, of_row.get(row))
            marked.update([(row, column)] * (row in marked_rows))
    groups = defaultdict(list)
    for place, kind in kinds.items():
        groups[kind].append(place)
    shared = {kind: _common(styles.looks, places) for kind, places in groups.items()}
    # A colour on a lone cell, or any format on sensitive cells alone, may be a highlight.
    unmarked = {kind: len(set(places) - marked) for kind, places in groups.items()}
    usual = {
        (name, value)
        for kind, look in shared.items()
        for name, value in look.items()
        if unmarked[kind] > (name in _COLOURS)
    }
    for kind, look in shared.items():
        shared[kind] = {name: value for name, value in look.items() if (name, value) in usual}
        if "bg_color" not in shared[kind] and shared[kind].get("font_color") == "#FFFFFF":
            del shared[kind]["font_color"]
    return {place: shared[kind] for place, kind in kinds.items()}


def _common(looks: Mapping[Place, Look], places: list[Place]) -> Look:
    first, *others = {id(look): look for look in (looks.get(at, {}) for at in places)}.values()
    return {
        name: value
        for name, value in first.items()
        if all(other.get(name) == value for other in others)
    }
