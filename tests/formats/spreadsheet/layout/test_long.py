"""Long tables: what each column is taken for, and files as people save them."""

import re

import pytest

from ctagui.errors import InputError
from ctagui.formats.reader import read_project
from ctagui.problem.problem import Status
from tests.sheets import LONG, cells_of, parents, read, sensitive_count, value, workbook, written

EUROPEAN = LONG.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "byte-order mark": LONG.encode("utf-8-sig"),
    "utf-16": LONG.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": LONG.encode("utf-16-le"),
    "windows": LONG.replace("\n", "\r\n").encode("cp1252"),
    "old mac": LONG.replace("\n", "\r"),
    "decomposed accents": LONG.replace("ü", "u\u0308", 1),
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("34000", "34.000").replace("1200,5", "1 200,5"),
    "quoted thousands": LONG.replace("34000", '"34,000"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "spaces": LONG.replace(",", " , "),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', LONG),
    "letter case": LONG.replace("value,status", "VALUE,Status")
    .replace(",u,", ",U,")
    .replace("Total", "TOTAL", 2),
    "titles": "Turnover, 2024\n(thousand francs),,,,,\n\n" + LONG,
    "units": LONG.replace("upl\n", "upl\n,,CHF,,CHF,CHF\n"),
    "empty rows": LONG.replace("\nGen", "\n,,,,,\n\nGen"),
    "footnotes": LONG + "\nSource: survey, 2024\n* provisional\n",
    "short rows": LONG.replace(",,", ""),
    "no last line end": LONG.rstrip(),
    "R's blanks": LONG.replace(",,", ",NA,NA"),
    "row numbers": "".join(f"{n or ''},{line}" for n, line in enumerate(LONG.splitlines(True))),
    "merged cells": re.sub(r"(?m)^\w+(?=,(Large|Total))", "", LONG),
    "blank totals": LONG.replace("Total", ""),
    "totals left out": re.sub(r".*Total.*\n", "", LONG),
    "another heading": LONG.replace("status", "Geheimhaltung"),
    "words for statuses": LONG.replace(",u,", ",unsafe,").replace(",z,", ",Protected,"),
    "tau-Argus's numbers": LONG.replace(",u,", ",5,").replace(",z,", ",10,").replace(",s,", ",1,"),
}


def test_a_clean_file_needs_no_options(tmp_path):
    job = read(tmp_path, LONG)
    table, cells = job.table, cells_of(job.table)
    assert [d.name for d in table.dimensions] == ["region", "size"]
    assert (table.shape, table.decimals, job.notes) == ((3, 3), 2, ())
    assert cells["Zürich", "Small"] == (1200.5, Status.SENSITIVE, 120.25, 130)
    assert cells["Genève", "Large"] == (2410, Status.FROZEN, 0, 0)
    assert job.sources == (tmp_path / "table.csv",)


@pytest.mark.parametrize("how", SAVED_AS)
def test_however_it_is_saved_it_is_the_same_table(tmp_path, how):
    [job] = read_project(written(tmp_path, SAVED_AS[how], "Umsätze 表.csv")).jobs
    assert cells_of(job.table) == cells_of(read(tmp_path, LONG).table)


def test_a_workbook_gives_the_same_table(tmp_path):
    rows = [
        [float(text) if text[:1].isdigit() else text for text in line.split(",")]
        for line in LONG.splitlines()
    ]
    [job] = read_project(workbook(tmp_path / "t.xlsx", Cover=[["Turnover"]], Data=rows)).jobs
    assert cells_of(job.table) == cells_of(read(tmp_path, LONG).table)


def test_an_ambiguous_number_names_the_option_that_settles_it(tmp_path):
    text = "r;value\nA;12\nB;1,234\n"
    with pytest.raises(
        InputError, match=r"line 3: '1,234' could be 1234 or 1\.234.*--decimal-mark"
    ):
        read(tmp_path, text)
    assert value(read(tmp_path, text, decimal_mark=",").table, "B") == 1.234
    assert value(read(tmp_path, text, decimal_mark=".").table, "B") == 1234


def test_a_code_page_is_announced_and_can_be_named(tmp_path):
    data = "r,value\nŁódź,1\nPlzeň,2\n".encode("cp1250")
    assert "--encoding" in read(tmp_path, data).notes[0]
    assert read(tmp_path, data, encoding="cp1250").table.dimensions[0].codes[1] == "Łódź"


def test_codes_are_text(tmp_path):
    table = read(tmp_path, "code,value\n01,1\n1,2\nNA,4\n1.0,8\n1e3,16\n").table
    assert table.dimensions[0].codes == ("Total", "01", "1", "NA", "1.0", "1e3")


def test_a_workbook_shows_leading_zeros_by_a_format(tmp_path):
    rows = [["code", "value"], [(1, {"num_format": "00"}), 5], [(12, {"num_format": "00"}), 6]]
    [job] = read_project(workbook(tmp_path / "t.xlsx", Data=rows)).jobs
    assert job.table.dimensions[0].codes == ("Total", "01", "12")


@pytest.mark.parametrize(
    ("text", "names", "value_name"),
    [
        ("sector,size,value\n1,1,5\n1,2,6\n2,1,7\n2,2,9\n", ["sector", "size"], "value"),
        (
            "value,year,nace\n5,2020,10\n6,2021,10\n7,2020,11\n9,2021,11\n",
            ["year", "nace"],
            "value",
        ),
        ("area,year,sales\nA,2020,5\nA,2021,6\nB,2020,7\nB,2021,9\n", ["area", "year"], "sales"),
        ("area,age,n\nA,1,4\nA,2,0\nB,1,6\nB,2,2\n", ["area", "age"], "n"),
        ("state,weight,value\nOhio,hi,4\nIowa,hi,5\nOhio,lo,6\n", ["state", "weight"], "value"),
        ("unit,geo,OBS_VALUE,OBS_FLAG\nEUR,NA,4,p\nEUR,PL,5,\n", ["geo"], "OBS_VALUE"),
        ("code,sex,value,status\n1,F,4,s\n2,F,5,s\n", ["code", "sex"], "value"),
        ("code,name,value\n01,Farms,4\n02,Mines,5\n", ["code"], "value"),
    ],
)
def test_columns_are_guessed(tmp_path, text, names, value_name):
    table = read(tmp_path, text).table
    assert ([d.name for d in table.dimensions], table.value_name) == (names, value_name)


def test_named_columns_overrule_the_guesses(tmp_path):
    text = "a/b,text,x,y,flag,low,cap,price\nA,Alpha,1,10,1,2,99,3\nB,Beta,2,20,0,,inf,4\n"
    roles = {"status": "flag", "lpl": "low", "upper": "cap", "cost": "price"}
    table = read(tmp_path, text, dims=("Kind=A/B+text",), value="Y", **roles).table
    assert (table.dimensions[0].name, table.cell_name(1)) == ("Kind", "Alpha")
    assert cells_of(table)["A",] == (10, Status.SENSITIVE, 2, 2)
    assert (table.upper[1], table.weights[2]) == (99, 4)


def test_counts_and_top_contributions_feed_the_rules(tmp_path):
    text = "r,turnover,n_obs,top1,top2\nA,100,4,70,20\nB,60,2,30,30\nC,500,9,90,80\nD,0,0,0,0\n"
    cells = cells_of(read(tmp_path, text, rules=("P(20)", "FREQ(3,10)")).table)
    assert [cells[code,][2] for code in "ABC"] == [4, 6, 0]
    assert ("D",) not in cells


def test_a_table_of_counts_is_its_own_frequency_and_keeps_its_zeros(tmp_path):
    table = read(tmp_path, "r,count\nA,2\nB,0\nC,9\n", rules=("FREQ(3,50)",)).table
    assert [cells_of(table)[code,][1] for code in "ABC"] == [Status.SENSITIVE, 0, 0]


def test_a_mark_with_no_level_gets_a_share_of_the_value(tmp_path):
    job = read(tmp_path, "r,value,sensitive\nA,50,True\nB,70,False\n")
    assert cells_of(job.table)["A",] == (50, Status.SENSITIVE, 10, 10)
    assert any("20%" in note for note in job.notes)


def test_a_level_with_no_status_marks_the_cell(tmp_path):
    assert sensitive_count(read(tmp_path, "r,value,lpl,upl\nA,50,5,6\nB,70,,\n").table) == 1


def test_a_blank_total_is_computed_and_keeps_its_mark(tmp_path):
    table = read(tmp_path, "r,value,status,lpl\nA,5,s,\nB,7,s,\nTotal,,u,3\n").table
    assert cells_of(table)["Total",] == (12, Status.SENSITIVE, 3, 3)


def test_the_total_can_have_any_code(tmp_path):
    table = read(tmp_path, "r,value\n0,10\n1,4\n2,6\n", total="0").table
    assert parents(table.dimensions[0]) == {"1": "0", "2": "0"}


def test_a_code_that_only_sounds_like_a_total_is_not_one(tmp_path):
    assert value(read(tmp_path, "currency,value\nALL,4\nEUR,60\n").table, "Total") == 64


def test_written_decimals_are_kept(tmp_path):
    assert read(tmp_path, "r,value\nA,4.50\nB,6.00\n").table.decimals == 2
    assert read(tmp_path, "r,value\nA,4.0\nB,6.0\n").table.decimals == 0


def test_symbols_for_empty_cells_can_be_named(tmp_path):
    table = read(tmp_path, "r,value\nA,4\nB,..\nC,-\nD,1\n", empty=("..",)).table
    assert set(cells_of(table)) == {("Total",), ("A",), ("D",)}


def test_codes_that_differ_in_case_alone_are_pointed_out(tmp_path):
    assert "'north', 'North'" in read(tmp_path, "r,value\nnorth,1\nNorth,2\n").notes[0]
