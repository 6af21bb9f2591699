"""Publishing in the layout of the user's own workbook."""

import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

import ctagui
from ctagui.cli.main import main
from ctagui.errors import OutputError
from ctagui.formats.published.reader import read_result
from tests.sheets import LONG, workbook, written

INNER = {"Hill": (731_407, 52_813), "Lake": (264_119, 908_771), "Port": (417_353, 385_937)}
RULES = "Hill,Small,u\n"
YELLOW, BLUE, RED = "FFFF00", "DDE5F7", "C00000"


@pytest.fixture
def office(tmp_path):
    """A workbook with every hiding place for a true value or a mark."""
    with xlsxwriter.Workbook(tmp_path / "office.xlsx") as book:
        book.set_properties({"comments": "Hill is 731407"})
        sheet, figure = book.add_worksheet("Table 4"), {"num_format": "# ##0", "font_name": "Arial"}
        heading = book.add_format({"bold": True, "bg_color": f"#{BLUE}", "bottom": 1})
        total = book.add_format(figure | {"bold": True, "top": 1})
        sheet.write("B1", "Sales, of which 731407 in Hill")
        sheet.write_row("B3", ["Area", "", "", "", "", ""], heading)
        sheet.merge_range("E3:F3", "Large", heading)
        sheet.merge_range("C3:D3", "Small", heading)
        sheet.write("G3", "Total", heading)
        sheet.write_row("B4", ["", "no.", "%", "no.", "%", "no."], heading)
        for row, (area, (small, large)) in enumerate(INNER.items(), start=5):
            sheet.write(f"B{row}", area, book.add_format({"indent": 1}))
            sheet.write_row(f"C{row}", [small, 93.265, large, 6.735], book.add_format(figure))
            sheet.write(f"G{row}", f"=C{row}+E{row}", book.add_format(figure), small + large)
        sums = [sum(column) for column in zip(*INNER.values(), strict=True)]
        sheet.write_row("B8", ["Total", sums[0], 51.183, sums[1], 48.817, sum(sums)], total)
        marks = {"bg_color": f"#{YELLOW}", "font_color": f"#{RED}", "italic": True}
        sheet.write("C5", 731_407, book.add_format(figure | marks))
        sheet.write("B5", "Hill", book.add_format(marks | {"indent": 1}))
        sheet.write_comment("C5", "One firm: Acme")
        sheet.write("B10", "Note: Acme has 731407.")
        sheet.conditional_format("C5:C7", {"type": "cell", "criteria": ">", "value": 731_406})
        sheet.set_header("Acme")
        sheet.set_column("B:B", 31)
        book.define_name("Acme", "=731407")
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "='Table 4'!$C$5:$C$7"})
        sheet.insert_chart("J2", chart)
        secret = book.add_worksheet("Acme")
        secret.write("A1", 731_407)
        secret.hide()
    return tmp_path / "office.xlsx"


def published(path, marks=RULES, **options):
    job = ctagui.read(path, apriori=written(path.parent, marks, "marks.hst"), **options)
    result = ctagui.protect(job)
    ctagui.write(result, out := path.with_name("safe.xlsx"), layout="input")
    found = read_result(out, job)
    assert found.adjusted.tolist() == result.adjusted.ravel().tolist()
    assert not found.leaks
    return result, out


def test_nothing_of_the_original_survives_in_the_bytes(office):
    result, out = published(office)
    with zipfile.ZipFile(out) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    text = "".join(part for name, part in parts.items() if "theme" not in name)
    replaced = set(result.job.table.values) - set(result.adjusted.ravel())
    assert 731_407 in replaced
    secrets = [f"{value:.0f}" for value in replaced] + ["93.26", "51.18", "Acme", YELLOW, RED]
    assert [secret for secret in secrets if secret in text] == []
    assert not re.search("<f>|<f |<i/>|hidden|conditionalFormatting", text)
    assert re.findall('<definedName name="(.*?)"', text) == ["_xlnm.Print_Titles"]
    assert not [name for name in parts if re.search("comment|chart|drawing|sheet2", name)]


def test_the_rows_columns_headings_and_formats_stay(office):
    result, out = published(office)
    sheet = openpyxl.load_workbook(out)["Table 4"]
    assert [cell.value for cell in sheet[3][1:]] == ["Area", "Small", None, "Large", None, "Total"]
    assert set(map(str, sheet.merged_cells.ranges)) == {"C3:D3", "E3:F3"}
    assert sheet["C5"].value == result.adjusted.ravel()[result.job.table.cell("Hill", "Small")]
    assert sheet["G8"].value == sheet["C8"].value + sheet["E8"].value
    assert (sheet["D4"].value, sheet["D5"].value) == ("%", None)
    assert (sheet["C5"].number_format, sheet["C5"].font.name) == ("# ##0", "Arial")
    assert sheet["C5"].style_id == sheet["E7"].style_id
    assert (sheet["B5"].style_id, sheet["B5"].alignment.indent) == (sheet["B6"].style_id, 1)
    assert (sheet["C8"].font.b, sheet["C8"].border.top.style) == (True, "thin")
    assert sheet["C3"].fill.fgColor.rgb.endswith(BLUE)
    assert round(sheet.column_dimensions["B"].width) == 32
    assert "adjusted" in sheet["B10"].value


def test_a_sensitive_total_looks_like_the_others(tmp_path):
    bold, mark = {"bold": True}, {"bold": True, "italic": True, "bg_color": f"#{YELLOW}"}
    rows = [["Area", "Small", "Large", "Total"], ["Hill", 410, 77, 487], ["Lake", 95, 260, 355]]
    rows += [[("Total", bold), (505, bold), (337, bold), (842, mark)]]
    _, out = published(workbook(tmp_path / "in.xlsx", Sales=rows), "Total,Total,u\n")
    sheet = openpyxl.load_workbook(out).active
    assert sheet["D4"].font.b
    assert sheet["D4"].style_id == sheet["C4"].style_id


def test_a_long_table_loses_its_statuses_and_levels(tmp_path):
    source, out = written(tmp_path, LONG), tmp_path / "safe.xlsx"
    assert (
        main(["protect", str(source), "-o", str(out), "--out-layout", "input", "--title", "A"]) == 0
    )
    rows = list(openpyxl.load_workbook(out).active.values)
    assert rows[:2] == [("A", None, None), ("region", "size", "value")]
    assert rows[2][:2] == ("Zürich", "Small")
    assert not 1080.25 < rows[2][2] < 1330.5
    assert main(["check", str(source), str(out)]) == 0


def test_layers_keep_their_worksheets(tmp_path):
    head = ["Area", "Small", "Large"]
    sheets = {
        "Men": [head, ["Hill", 410, 77], ["Lake", 95, 260]],
        "Women": [[], head, ["Hill", 38, 512], ["Lake", 149, "-"]],
    }
    source = workbook(tmp_path / "in.xlsx", **sheets)
    result, out = published(source, "Men,Hill,Small,u\n", sheet="all")
    book = openpyxl.load_workbook(out)
    assert book.sheetnames == ["Men", "Women"]
    assert book["Men"]["B2"].value == result.adjusted[1, 1, 1] != 410
    assert (book["Women"]["B3"].value, book["Women"]["C4"].value) == (result.adjusted[2, 1, 1], "-")


def test_headings_without_figures_stay_blank_and_a_project_finds_its_input(tmp_path):
    text = "Mode,Small,Large\nLand:,,\nHill,410,77\nLake,95,260\nSea:,,\nPort,38,512\nTotal,543,849"
    result, out = published(written(tmp_path, text))
    ctagui.write(result, tmp_path / "work.cta")
    ctagui.write(ctagui.read(tmp_path / "work.cta"), out, layout="input")
    assert list(openpyxl.load_workbook(out).active.values)[1] == ("Land:", None, None)


@pytest.mark.parametrize(
    ("old", "new", "name", "message"),
    [
        ("", "", "safe.csv", r"needs \.xlsx"),
        ("Genève", "Bern", "safe.xlsx", "'Bern' is no longer a code of region"),
        ("Genève,Large,2410,z,,\n", "", "safe.xlsx", "no place for Genève / Large"),
    ],
)
def test_refusals(tmp_path, old, new, name, message):
    result = ctagui.protect(ctagui.read(written(tmp_path, LONG)))
    written(tmp_path, LONG.replace(old, new))
    with pytest.raises(OutputError, match=message):
        ctagui.write(result, tmp_path / name, layout="input")
    assert not (tmp_path / name).exists()


def test_microdata_have_no_layout_to_publish_in(tmp_path):
    path = written(tmp_path, "area,sales\nA,5\nA,7\nB,9\n")
    result = ctagui.protect(ctagui.read(path, microdata=True, rules="FREQ(2,20)"))
    with pytest.raises(OutputError, match="not read from the cells"):
        ctagui.write(result, tmp_path / "safe.xlsx", layout="input")


@pytest.mark.parametrize(
    "text",
    [
        (
            "Area,All trades,Land,,,Sea,,\n,,Total,Small,Large,Total,Ferry,Cargo\n"
            "Hill,811,330,121,209,481,170,311\nLake,655,245,101,144,410,133,277\n"
        ),
        ",Small,,No,\n,no.,%,no.,%\nHill,300,60,200,40\nLake,100,25,300,75\n",
        ",Small1,,Large,\n,no.,%,no.,%\nHill(a),30,60,20,40\nLake,10,25,30,75\n\n(a) A.\n1 B.",
    ],
)
def test_stacked_headings_are_published_and_read_back(tmp_path, text):
    result, out = published(written(tmp_path, text))
    assert ctagui.audit(result.job, out).safe
