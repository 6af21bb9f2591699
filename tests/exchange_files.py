"""Writing the same rows as each kind of workbook, dataset and dissemination file."""

import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import rdata
import xlwt

_URN = "urn:oasis:names:tc:opendocument:xmlns"
_BOLD = 3


def write_dataset(frame, path, **about):
    match path.suffix:
        case ".parquet":
            frame.to_parquet(path)
        case ".sav":
            pyreadstat.write_sav(frame, path, **about)
        case ".zsav":
            pyreadstat.write_sav(frame, path, compress=True)
        case ".por":
            pyreadstat.write_por(frame, path)
        case ".dta":
            pyreadstat.write_dta(frame, path, **about)
        case ".xpt":
            pyreadstat.write_xport(frame, path, **about)
        case ".rds":
            texts = frame.select_dtypes(exclude="number")
            rdata.write_rds(path, frame.astype(dict.fromkeys(texts, "category")))
        case ".gz" | ".zip":
            write_packed(frame.to_csv(index=False).encode(), path)
    return path


def write_packed(data, path):
    if path.suffix == ".gz":
        path.write_bytes(gzip.compress(data, 1))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("export/records.csv", data)


def _style_of_rows(indents, bold):
    """Styles 0 to 2 are indents."""
    return (indents or {}) | dict.fromkeys(bold, _BOLD)


def write_xls(rows, path, indents=None, hidden=(), bold=()):
    book = xlwt.Workbook()
    sheet, styles = book.add_sheet("Table"), [xlwt.easyxf(f"align: inde {n}") for n in range(3)]
    styles, style_of = [*styles, xlwt.easyxf("font: bold on")], _style_of_rows(indents, bold)
    for row, contents in enumerate(rows):
        sheet.row(row).hidden = row in hidden
        for column, content in enumerate(contents):
            sheet.write(row, column, content, styles[style_of.get(row, 0) * (not column)])
    book.save(path)
    return path


def write_ods(rows, path, indents=None, hidden=(), bold=()):
    """As LibreOffice does, with a million blank rows at the end. A text with < is a cell's XML."""

    def cell(content, indent):
        if not isinstance(content, str):
            return f'<table:table-cell office:value-type="float" office:value="{content}"/>'
        start = f'<table:table-cell table:style-name="in{indent}" office:value-type="string">'
        return (
            content if "<" in content else f"{start}<text:p>{content}</text:p></table:table-cell>"
        )

    style_of = _style_of_rows(indents, bold)
    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    lines = "".join(
        f'<table:table-row table:visibility="{"collapse" if row in hidden else "visible"}">'
        + "".join(cell(content, style_of.get(row, 0)) for content in contents)
        + f"{blanks}</table:table-row>"
        for row, contents in enumerate(rows)
    )
    spaces = " ".join(f'xmlns:{n}="{_URN}:{n}:1.0"' for n in ("office", "table", "text", "style"))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", 0)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:fo="{_URN}:xsl-fo-compatible:1.0">'
            f'<time-style xmlns="{_URN}:datastyle:1.0" xmlns:number="{_URN}:datastyle:1.0" '
            'style:name="N43" number:truncate-on-overflow="false"/>'
            '<style:style style:name="hours" style:data-style-name="N43"/>'
            '<style:style style:name="raised">'
            '<style:text-properties style:text-position="super 58%"/></style:style>'
            '<style:style style:name="in3"><style:text-properties fo:font-weight="bold"/>'
            "</style:style>"
            '<style:style style:name="in1"><style:paragraph-properties fo:margin-left="0.353cm"/>'
            f'</style:style><table:table table:name="Table">{lines}<table:table-row '
            f'table:number-rows-repeated="1000000">{blanks}</table:table-row></table:table>'
            "</office:document-content>",
        )
    return path


def write_xlsb(rows, path, indents=None, hidden=(), bold=()):
    """The fewest records that make a binary workbook. The text "#N/A" becomes that error."""

    def record(kind, body=b""):
        head = io.BytesIO()
        for number in (kind, len(body)):
            while number > 127:
                head.write(bytes([number & 127 | 128]))
                number >>= 7
            head.write(bytes([number]))
        return head.getvalue() + body

    def whole(*numbers):
        return np.array(numbers, "<u4").tobytes()

    def text(words):
        return whole(len(words)) + words.encode("utf-16-le")

    cells, style_of = [], _style_of_rows(indents, bold)
    for row, contents in enumerate(rows):
        cells.append(record(0, whole(row, 0, 300 | (row in hidden) << 28) + bytes(5)))
        for column, content in enumerate(contents):
            place = whole(column, style_of.get(row, 0) * (not column))
            if content == "#N/A":
                cells.append(record(3, place + b"\x2a"))
            elif isinstance(content, str):
                cells.append(record(6, place + text(content)))
            else:
                cells.append(record(5, place + np.array(content, "<f8").tobytes()))
    extent = record(148, whole(0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheet = record(156, whole(0, 1) + text("rId1") + text("Table"))
    styles = b"".join(record(47, bytes(11) + bytes([indent]) + bytes(4)) for indent in range(3))
    styles += record(47, whole(0, 1, 0, 0))
    fonts = record(43, whole(0, 400)) + record(43, whole(0, 700))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.'
            'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        )
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://'
            'schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>'
            "</Relationships>",
        )
        book = (
            record(131) + record(143) + sheet + record(144) + record(157, bytes(26)) + record(132)
        )
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/styles.bin", fonts + record(617, whole(4)) + styles + record(618))
        body = record(129) + extent + record(145) + b"".join(cells) + record(146) + record(130)
        archive.writestr("xl/worksheets/sheet1.bin", body)
    return path


WORKBOOK_WRITERS = {".xls": write_xls, ".xlsb": write_xlsb, ".ods": write_ods}


def cube_text(kind, grid: pd.DataFrame):
    """A frame whose index and columns hold codes, as a file of this kind."""
    rows, columns, values = list(grid.index), list(grid.columns), grid.to_numpy().tolist()
    if kind == "px":
        listed = ['"' + '",\n"'.join(codes) + '"' for codes in (rows, columns)]
        data = "\n".join(" ".join(map(str, line)) for line in values)
        values = f'VALUES("geo")={listed[0]};\nVALUES("size")={listed[1]};\n'
        return f'STUB="geo";\nHEADING="size";\n{values}DATA=\n{data};\n'
    if kind == "jsonstat":
        codes = {"geo": rows, "size": columns}
        dimensions = {name: {"category": {"index": index}} for name, index in codes.items()}
        flat = [value for line in values for value in line]
        about = {"version": "2.0", "class": "dataset", "id": list(codes), "size": list(grid.shape)}
        return json.dumps(about | {"dimension": dimensions, "value": flat})
    if kind == "tsv":
        lines = (
            f"NR,{row}\t" + " \t".join(map(str, line))
            for row, line in zip(rows, values, strict=True)
        )
        return "unit,geo\\size\t" + "\t".join(columns) + "\n" + " p\n".join(lines) + "\n"
    return "DATAFLOW,geo,size,OBS_VALUE,CONF_STATUS\n" + "".join(
        f"X:T(1.0),{row},{column},{value},F\n"
        for row, line in zip(rows, values, strict=True)
        for column, value in zip(columns, line, strict=True)
    )
