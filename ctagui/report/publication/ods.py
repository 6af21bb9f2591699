"""The publication as an OpenDocument spreadsheet: one sheet per layer.

How a cell looks follows from its place in the hierarchies alone.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from ctagui.arrays import Floats
from ctagui.formats.atomic import replacing
from ctagui.problem.problem import Status
from ctagui.project.captions import Captions
from ctagui.project.run import Run
from ctagui.report.publication.book import sheet_name, wrapped
from ctagui.report.publication.layout import Layout
from ctagui.report.publication.workbook import (
    ONE_PAGE_CHARACTERS,
    UPRIGHT_CHARACTERS,
    check_fits,
    layer_line,
)
from ctagui.table.dimension import Dimension
from ctagui.text.number_format import format_column, format_number

_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_URN = "urn:oasis:names:tc:opendocument:xmlns:{}:1.0"
_XML = '<?xml version="1.0" encoding="UTF-8"?>'
_MANIFEST = (
    f'{_XML}<manifest:manifest xmlns:manifest="{_URN.format("manifest")}" manifest:version="1.2">'
    f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_TYPE}"/>'
    '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
    '<manifest:file-entry manifest:full-path="styles.xml" manifest:media-type="text/xml"/>'
    "</manifest:manifest>"
)
_PREFIXES = {name: name for name in ("office", "table", "text", "style")} | {
    "fo": "xsl-fo-compatible",
    "number": "datastyle",
}
_SPACES = " ".join(f'xmlns:{key}="{_URN.format(name)}"' for key, name in _PREFIXES.items())
_NOT_IN_XML = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_BLANK = "<table:table-cell/>"
_WIDEST_LABEL, _CM_PER_CHARACTER = 60, 0.22


def write_ods(run: Run, path: Path, captions: Captions, layout: Layout) -> None:
    check_fits(run.table, layout, path)
    values, contents = run.audited_values(), io.BytesIO()
    digits = len(format_number(abs(values).max(), run.problem.decimals))
    with zipfile.ZipFile(contents, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _TYPE, zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", _MANIFEST)
        columns = 1 if layout.across is None else run.table.shape[layout.across]
        archive.writestr("styles.xml", _page_style(columns * (digits + 4)))
        with archive.open("content.xml", "w") as part:
            for piece in _content(run, values, digits, captions, layout):
                part.write(piece.encode())
    with replacing(path) as file:
        file.write(contents.getvalue())


def _content(
    run: Run, values: Floats, digits: int, captions: Captions, layout: Layout
) -> Iterator[str]:
    table, decimals = run.table, run.problem.decimals
    down, blank = table.dimensions[layout.down], table.status == Status.EMPTY
    across = None if layout.across is None else table.dimensions[layout.across]
    layered, taken = [table.dimensions[axis] for axis in layout.layer_axes(table)], set[str]()
    left = 2 if any(down.labels) else 1
    totals = [False] if across is None else (~across.is_leaf[across.outline]).tolist()
    yield f'{_XML}<office:document-content {_SPACES} office:version="1.2"><office:automatic-styles>'
    yield from _styles(down, decimals, digits)
    yield "</office:automatic-styles><office:body><office:spreadsheet>"
    for categories, cells in layout.layers(table):
        name = sheet_name(", ".join(map(Dimension.caption, layered, categories)), taken)
        yield f'<table:table table:name={quoteattr(name)} table:style-name="sheet">'
        yield _on_every_page("columns", map(_column, ("codes", "labels")[:left]))
        yield _column("figures") * len(totals)
        titles = [captions.title, captions.units, *map(layer_line, layered, categories)]
        yield from (_row([_text(title, "bold0")]) for title in titles if title)
        yield _row([_BLANK]) * any(titles)
        yield _on_every_page("rows", _headings(down.name, left, across, table.value_name))
        for category, line in zip(down.outline.tolist(), cells, strict=True):
            is_total = not down.is_leaf[category]
            style = f"{'bold' if is_total else 'plain'}{down.depths[category]}"
            labels = [_text(text, style) for text in (down.codes[category], down.caption(category))]
            entries = zip(format_column(values[line], decimals), blank[line], totals, strict=True)
            numbers = (
                _BLANK if no else _number(text, is_total or bold) for text, no, bold in entries
            )
            yield _row([*labels[:left], *numbers])
        yield _row([_BLANK])
        yield from (_row([_text(line, "plain0")]) for line in wrapped(captions.footnote))
        yield "</table:table>"
    yield "</office:spreadsheet></office:body></office:document-content>"


def _page_style(characters: int) -> str:
    """An A4 page, turned and scaled as a workbook's is for figures of this width."""
    page = 'fo:page-width="21cm" fo:page-height="29.7cm"'
    if characters > UPRIGHT_CHARACTERS:
        page = 'fo:page-width="29.7cm" fo:page-height="21cm" style:print-orientation="landscape"'
    if characters <= ONE_PAGE_CHARACTERS:
        page += ' style:scale-to-X="1" style:scale-to-Y="0"'
    return (
        f'{_XML}<office:document-styles {_SPACES} office:version="1.2"><office:automatic-styles>'
        f'<style:page-layout style:name="page"><style:page-layout-properties {page}/>'
        "</style:page-layout></office:automatic-styles><office:master-styles>"
        '<style:master-page style:name="Default" style:page-layout-name="page"/>'
        "</office:master-styles></office:document-styles>"
    )


def _on_every_page(kind: str, lines: Iterable[str]) -> str:
    return f"<table:table-header-{kind}>{''.join(lines)}</table:table-header-{kind}>"


def _column(style: str) -> str:
    return f'<table:table-column table:style-name="{style}"/>'


def _headings(corner: str, left: int, across: Dimension | None, value_name: str) -> Iterator[str]:
    rows = [[value_name]]
    if across is not None:
        order = across.outline.tolist()
        labels = [list(map(across.caption, order))] if any(across.labels) else []
        rows = [[across.name], *labels, [across.codes[category] for category in order]]
    for texts in rows:
        first = [_text(corner, "bold0") if texts is rows[-1] else _BLANK, _BLANK][:left]
        yield _row([*first, *(_text(text, "heading") for text in texts)])


def _styles(down: Dimension, decimals: int, digits: int) -> Iterator[str]:
    yield (
        f'<number:number-style style:name="figure"><number:number number:grouping="true"'
        f' number:decimal-places="{decimals}" number:min-integer-digits="1"/></number:number-style>'
    )
    yield '<style:style style:name="sheet" style:family="table" style:master-page-name="Default"/>'
    longest = {"codes": (down.name, *down.codes), "labels": down.labels, "figures": ("0" * digits,)}
    for name, texts in longest.items():
        width = (min(max(*map(len, texts), 8), _WIDEST_LABEL) + 6) * _CM_PER_CHARACTER
        yield (
            f'<style:style style:name="{name}" style:family="table-column">'
            f'<style:table-column-properties style:column-width="{width:.2f}cm"/></style:style>'
        )
    yield _cell_style("heading", "bold", 'fo:text-align="end"')
    for name, weight in (("plain", "normal"), ("bold", "bold")):
        yield _cell_style(f"{name}-figure", weight, 'fo:text-align="end"', is_figure=True)
        for depth in range(down.depths.max() + 1):
            placing = f'fo:text-align="start" fo:margin-left="{10 * depth}pt"'
            yield _cell_style(f"{name}{depth}", weight, placing)


def _cell_style(name: str, weight: str, placing: str, *, is_figure: bool = False) -> str:
    data_style = ' style:data-style-name="figure"' * is_figure
    return (
        f'<style:style style:name="{name}" style:family="table-cell"{data_style}>'
        f'<style:paragraph-properties {placing}/><style:text-properties fo:font-weight="{weight}"/>'
        "</style:style>"
    )


def _row(cells: Iterable[str]) -> str:
    return f"<table:table-row>{''.join(cells)}</table:table-row>"


def _text(text: str, style: str) -> str:
    shown = escape(_NOT_IN_XML.sub(" ", text))
    return (
        f'<table:table-cell table:style-name="{style}" office:value-type="string">'
        f"<text:p>{shown}</text:p></table:table-cell>"
    )


def _number(text: str, is_bold: bool) -> str:
    style = "bold-figure" if is_bold else "plain-figure"
    return (
        f'<table:table-cell table:style-name="{style}" office:value-type="float" '
        f'office:value="{text}"><text:p>{text}</text:p></table:table-cell>'
    )
