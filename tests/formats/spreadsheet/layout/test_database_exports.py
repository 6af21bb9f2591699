"""Tables as the offices' databases export them: with rows of periods, units and metadata."""

from itertools import product

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

import ctagui
from ctagui.errors import InputError
from ctagui.table.additivity import discrepancies
from tests.sheets import parents, read, sensitive_count, value, workbook

METADATA = [
    [],
    ["Figures are provisional."],
    [],
    ["Latest update:"],
    *(["Farms:"], ["", "20240105 08:00"], ["Forests:"], ["", "20240105 08:00"]),
    [],
    ["Reference time:"],
    *(["Farms:"], ["", 31.07], ["Forests:"], ["", "31.12."]),
]


def codes(table):
    return [list(dimension.codes) for dimension in table.dimensions]


@pytest.mark.parametrize("corner", ["", "Area"])
@pytest.mark.parametrize("metadata", [[], METADATA])
def test_a_year_under_each_measure_is_a_heading(tmp_path, corner, metadata):
    rows = [["Holdings"], [], ["", "Farms", "Forests"], [corner, "2023", "2023"]]
    rows += [["North", 410, 35], ["South", 275, 61], *metadata]
    job = ctagui.read(workbook(tmp_path / "t.xlsx", Sheet=rows), value="Farms")
    assert codes(job.table) == [["Total", "North", "South"]]
    assert value(job.table, "Total") == 685
    assert any("from row 8 on" in note for note in job.notes) == bool(metadata)


def test_figures_that_could_be_years_stay_figures(tmp_path):
    table = read(tmp_path, ",Farms,Forests\nNorth,2023,1990\nSouth,10,20\n").table
    assert value(table, "Total", "Total") == 4043


@pytest.mark.parametrize("unit", ["(000)", "Persons", "Head of stock"])
def test_a_unit_under_the_first_column_of_each_group(tmp_path, unit):
    text = f"""
        Area,Sheep,,Goats,
        ,2022,2023,2022,2023
        ,{unit},,{unit},
        North,41,45,7,9
        South,27,22,11,16
        Total,68,67,18,25
        """
    table = read(tmp_path, text).table
    assert codes(table)[1:] == [["Total", "Sheep", "Goats"], ["2022", "2023"]]
    assert value(table, "Total", "Total", "2023") == 92


def test_thousands_in_brackets_are_no_row_of_zeros(tmp_path):
    text = """
        ,Sheep,Goats,Total
        ,(000),,
        Series ref: LIVE,AAB,AAC,AAZ
        Year,,,
        2022,41,7,48
        2023,27,11,38
        """
    table = read(tmp_path, text).table
    assert codes(table) == [["2022", "2023"], ["Total", "Sheep", "Goats"]]
    assert not len(discrepancies(table))


MIXED = """
    Age,2022,2023
    ,Persons,
    All ages,900,950
    Young,400,420
    ,Years,
    Median age,41.5,41.9
    ,Persons,
    Old,500,530
    """


def test_rows_in_another_unit_are_neither_added_nor_published(tmp_path):
    job = read(tmp_path, MIXED, frequency="value", rules=("FREQ(410,5)",))
    assert codes(job.table) == [["All ages", "Young", "Old"], ["2022", "2023"]]
    assert any("under 'Years', first at line 5, were left out" in note for note in job.notes)
    ctagui.write(ctagui.protect(job), tmp_path / "safe.xlsx", layout="input")
    shown = {
        one for row in openpyxl.load_workbook(tmp_path / "safe.xlsx").active.values for one in row
    }
    assert "Old" in shown
    assert not shown & {400, 41.5, "41.5", "Median age"}
    assert ctagui.audit(job, tmp_path / "safe.xlsx").safe


@pytest.mark.parametrize("share", ["Relativos", "Pourcentage", "Andel (prosent)"])
def test_shares_in_other_languages(tmp_path, share):
    text = f"""
        Zona,Total,Sí,,No,
        ,,Absolutos,{share},Absolutos,{share}
        Norte,200,50,25,150,75
        Sur,400,160,40,240,60
        """
    table = read(tmp_path, text).table
    assert codes(table)[1:] == [["Total", "Sí", "No"]]
    assert value(table, "Total", "Sí") == 210


def test_subtotals_have_a_name_in_place_of_a_code_and_a_label(tmp_path):
    text = """
        District,,Men,Women
        01,Alder,1310,1422
        02,Birch,2751,2604
        03,Cedar,977,1015
        Mainland,,5038,5041
        91,Fir,412,399
        92,Gorse,168,233
        Islands,,580,632
        Country,,5618,5673
        """
    district = read(tmp_path, text).table.dimensions[0]
    assert parents(district) == (
        dict.fromkeys(("01", "02", "03"), "Mainland")
        | dict.fromkeys(("91", "92"), "Islands")
        | dict.fromkeys(("Mainland", "Islands"), "Country")
    )
    assert district.labels[district.positions["02"]] == "Birch"


def test_a_bold_total_closes_the_bold_subtotals_of_a_suppressed_table(tmp_path):
    rows = [["Area", "Sheep", "Goats"], ["Alder", 41, "S"], ["Birch", "S", 7]]
    rows += [["Total east", 70, 19], ["Fir", 12, "S"], ["Gorse", "S", 5], ["Total west", 31, 14]]
    rows += [["Total country", 101, 33]]
    rows = [[(one, {"bold": row[0].startswith("Total")}) for one in row] for row in rows]
    path = workbook(tmp_path / "t.xlsx", Sheet=rows)
    area = ctagui.read(path, empty="S", hierarchies={"Area": "bold"}).table.dimensions[0]
    assert area.codes[0] == parents(area)["Total east"] == "Total country"


REGIONS = """
    ,Alder,Birch,Cedar,Fir,Gorse,East,West,Country
    2022,131000,275100,97700,41200,16800,503900,58000,562100
    2023,133400,279000,96100,43000,17700,508400,60700,569400
    """


def test_a_country_beside_two_levels_of_its_parts_is_doubted(tmp_path):
    assert any("'Country' may be the total" in note for note in read(tmp_path, REGIONS).notes)
    unrelated = read(tmp_path, REGIONS.replace("562100", "662100").replace("569400", "669400"))
    assert not any("may be the total" in note for note in unrelated.notes)


@pytest.mark.parametrize(("total", "added"), [("Country", "Total"), ("T", "T")])
def test_a_country_does_not_name_the_total_of_another_dimension(tmp_path, total, added):
    text = f"Area,Men,Women\nEast,5,7\nWest,3,9\n{total},8,16\n"
    assert value(read(tmp_path, text, total=total).table, total, added) == 24


def test_a_few_repeated_cells_are_refused_with_a_choice(tmp_path):
    rows = "".join(f"a{at % 38},{at * 7}\n" for at in range(40))
    with pytest.raises(InputError, match="occurs twice") as caught:
        read(tmp_path, f"area,value\n{rows}")
    assert "microdata" in caught.value.see


@pytest.mark.parametrize("kind", ["fill", "comment"])
def test_check_sees_a_mark_that_was_added_to_the_own_layout(tmp_path, kind):
    job = read(tmp_path, MIXED, frequency="value", rules=("FREQ(410,5)",))
    ctagui.write(ctagui.protect(job), path := tmp_path / "safe.xlsx", layout="input")
    assert not ctagui.audit(job, path).concerns
    book = openpyxl.load_workbook(path)
    marks = {"fill": PatternFill("solid", fgColor="FFFF00"), "comment": Comment("changed", "")}
    setattr(book.active["B4"], kind, marks[kind])
    book.save(path)
    [concern] = ctagui.audit(job, path).concerns
    assert "show which cells are sensitive" in concern


def test_blocks_in_step_with_the_sampled_rows(tmp_path):
    years = ",".join(map(str, range(1900, 2000)))
    lines = ["," + ",".join(f"Kind {kind}" + "," * 99 for kind in range(10)), f",{years}" * 10]
    for area in range(20):
        lines += [f"Area {area}", *(f"  {part}" + ",3" * 1000 for part in ("Crops", "Meat"))]
    table = read(tmp_path, "\n".join(["Output", *lines]) + "\n").table
    assert value(table, "Total", "Total", "Kind 4", "1950") == 120


def statcan(unit="Dollars", status="A"):
    lines = [
        (
            "REF_DATE,GEO,DGUID,Industry,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE,"
            "STATUS,SYMBOL,TERMINATED,DECIMALS"
        )
    ]
    for year in (2022, 2023):
        for at, (area, trade) in enumerate(product(("East", "West"), ("Fish", "Timber"))):
            about = f"{unit if at else 'Dollars'},81,units,0,v{at},1.{at}"
            figure = f"{10**at + year % 2},{status if at == 1 else ''},,{'t' * (at == 2)},0"
            lines.append(f"{year},{area},G{area},{trade},{about},{figure}")
    return "\n".join(lines) + "\n"


def test_columns_about_a_series_are_no_dimensions(tmp_path):
    job = read(tmp_path, statcan())
    assert [one.name for one in job.table.dimensions] == ["REF_DATE", "GEO", "Industry"]
    assert (value(job.table, "2023", "Total", "Total"), sensitive_count(job.table)) == (1115, 0)
    assert not any("different units" in note for note in job.notes)
    assert any("different units" in note for note in read(tmp_path, statcan("Percent")).notes)
    assert sensitive_count(read(tmp_path, statcan(status="x")).table) == 2


def test_figures_in_the_first_column_must_be_named(tmp_path):
    text = "people,sex,area\n41,m,East\n27,f,East\n12,m,West\n19,f,West\n"
    with pytest.raises(InputError, match="only the first column, 'people', has numbers"):
        read(tmp_path, text)
    assert value(read(tmp_path, text, value="people").table, "Total", "Total") == 99
