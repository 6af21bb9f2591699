"""Headings, footnote marks, percentages and margins, as offices and programs write them."""

import pytest

from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.reader import read_project
from ctagui.formats.spreadsheet.hierarchy.code_structure import by_prefix
from ctagui.table.additivity import discrepancies
from tests.sheets import parents, read, sensitive_count, value, workbook, written

TREE = {"Land": "Total", "Bus": "Land", "Rail": "Land", "Sea": "Total", "Ferry": "Sea"}
TREE |= {"Cargo": "Sea"}


def names(table):
    return [dimension.name for dimension in table.dimensions]


@pytest.mark.parametrize("top", ["All modes", "Total", "Transport"])
@pytest.mark.parametrize("own", ["Total", "All land", "Land total", ""])
def test_a_parent_stands_over_its_own_total(tmp_path, top, own):
    text = f"""
        Cost,{top},Land,,,Sea,,
        ,,{own},Bus,Rail,Total,Ferry,Cargo
        Fuel,811,330,121,209,481,170,311
        Crew,655,245,101,144,410,133,277
        """
    table = read(tmp_path, text).table
    assert parents(table.dimensions[1]) == {c: top if p == "Total" else p for c, p in TREE.items()}
    assert value(table, "Fuel", top) == 811
    assert not len(discrepancies(table))


def test_codes_and_labels_under_headings(tmp_path):
    text = """
        Mode,Name,2021,2022
        Land:,,,
        11,Bus,-40,15
        12,Rail,25,30
        Sea:,,,
        21,Ferry,70,-5
        Other:,,8,9
        Total,,63,49
        End of table,,,
        """
    table = read(tmp_path, text).table
    mode = table.dimensions[0]
    assert parents(mode) == {"11": "Land", "12": "Land", "21": "Sea"} | dict.fromkeys(
        ("Land", "Sea", "Other"), "Total"
    )
    assert (mode.labels[mode.positions["12"]], value(table, "Land", "2021")) == ("Rail", -15)


def test_a_code_without_a_label_heads_nothing(tmp_path):
    text = "Mode,Name,Men,Women,Total\n10,,1,2,3\n11,Bus,40,15,55\n12,Rail,25,30,55\n"
    assert set(parents(read(tmp_path, text).table.dimensions[0]).values()) == {"Total"}


def test_the_column_that_a_label_stands_in_gives_its_level(tmp_path):
    text = """
        Mode,,Men,Women
        Land,,33,21
        ,Bus,12,10
        ,Rail,21,11
        Sea,,48,9
        ,Ferry,17,4
        ,Cargo,31,5
        """
    assert parents(read(tmp_path, text).table.dimensions[0]) == TREE


@pytest.mark.parametrize("shape", ["above", "below", "no figures"])
def test_bold_rows_are_subtotals(tmp_path, shape):
    rows = [["Mode", "Men", "Women"]]
    for head, parts in ("Land", ["Bus", "Rail"]), ("Sea", ["Ferry", "Cargo"]):
        # Figures this small cannot show a hierarchy by their sums.
        block = [[(head, {"bold": True}), *([] if shape == "no figures" else [3, 2])]]
        block += [[parts[0], 1, 1], [parts[1], 2, 1]]
        rows += block[1:] + block[:1] if shape == "below" else block
    [job] = read_project(workbook(tmp_path / "t.xlsx", Table=rows)).jobs
    assert parents(job.table.dimensions[0]) == TREE
    assert job.table.values[0] == 10


def test_a_bold_row_that_is_no_sum_stays_ordinary(tmp_path):
    rows = [["Mode", "Men", "Women"], [("Bus", {"bold": True}), 50, 7], ["Rail", 11, 30]]
    [job] = read_project(workbook(tmp_path / "t.xlsx", Table=[*rows, ["Air", 4, 9]])).jobs
    assert job.table.values[0] == 111


def test_numbering_shows_a_hierarchy():
    assert by_prefix(["1. Land", "1.1 Bus", "2. Sea"])["1.1 Bus"] == "1. Land"
    assert by_prefix(["1 Land", "1.1 Bus", "1.9 Cab", "1.10 Tram"])["1.10 Tram"] == "1 Land"
    assert by_prefix(["01", "01.1", "01.11", "01.2"])["01.11"] == "01.1"


CHANGES = """
    Area,Year,Births1,,Deaths (a),
    ,,,Rate per 1000,,%
    "Isles total1, 2",2021,70,3.5,44,100
    ,2022,81,4.1,50,100
    ,% change,15.7,17.1,13.6,0
    Zone 2,2021,30,3.1,20,45.5
    ,2022,36,3.3,21,42
    ,% change,20,6.5,5,-7.7
    Holm²,2021,40,4.2,24,54.5
    ,2022,45,4.6,29,58
    ,% change,12.5,9.5,20.8,6.4
    1 Live births.,,,,,
    2 Estimated.,,,,,
    (a) Registered.,,,,,
    """


@pytest.mark.parametrize(("measure", "total"), [("Births", 81), ("Births1", 81), ("Deaths", 50)])
def test_rates_changes_and_footnote_marks_are_left_out(tmp_path, measure, total):
    table = read(tmp_path, CHANGES, value=measure).table
    assert [d.codes for d in table.dimensions] == [
        ("Isles total", "Zone 2", "Holm"),
        ("2021", "2022"),
    ]
    assert value(table, "Isles total", "2022") == total


def test_marks_stay_if_unexplained_or_needed(tmp_path):
    text = "Area,Men,Women\nOther1,5,6\nOther2,7,9\nHolm3,1,4\n\n1 Urban.\n2 Rural.\n"
    assert read(tmp_path, text).table.dimensions[0].codes[1:] == ("Other1", "Other2", "Holm3")


def test_a_chosen_heading_is_not_added_to_its_percentage(tmp_path):
    text = ",Yes,,No,\n,no.,%,no.,%\nHolm,30,60,20,40\nBay,10,25,30,75\n"
    assert read(tmp_path, text, value="Yes").table.values.tolist() == [40, 30, 10]


def test_measures_in_other_units_are_not_added(tmp_path):
    text = ",Distance,Vans,Fuel\n,million,no.,megalitres\nHolm,30,600,2\nBay,10,250,3\n"
    job = read(tmp_path, text)
    assert (job.table.value_name, job.table.values[0]) == ("Distance", 40)
    assert any("'Vans', 'Fuel'" in note for note in job.notes)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("down", [1, 2])
@pytest.mark.parametrize("across", [1, 2])
def test_the_cross_tables_of_pandas(tmp_path, suffix, down, across):
    pandas = pytest.importorskip("pandas")
    codes = {"area": "NS", "kind": "pqr", "age": "yo", "sex": "fm"}
    frame = pandas.DataFrame(
        {
            name: [some[(n * n // (7 + 4 * at)) % len(some)] for n in range(400)]
            for at, (name, some) in enumerate(codes.items())
        }
    )
    rows, columns = list(codes)[:down], list(codes)[2 : 2 + across]
    crossed = pandas.crosstab([frame[n] for n in rows], [frame[n] for n in columns], margins=True)
    (crossed.to_csv if suffix == ".csv" else crossed.to_excel)(tmp_path / f"t{suffix}")
    [job] = read_project(tmp_path / f"t{suffix}", ReadOptions(frequency="value")).jobs
    assert job.table.shape == tuple(len(codes[name]) + 1 for name in rows + columns)
    assert names(job.table)[:down] == rows
    assert across == 1 or names(job.table)[down:] == columns
    assert job.table.values[0] == 400
    assert not [note for note in job.notes if "add up" in note]


@pytest.mark.parametrize(
    "text",
    [
        '"","f","m","Sum"\n"N",12,30,42\n"S",7,11,18\n"Sum",19,41,60\n',
        ",sex,f,m,Sum\narea,,,,\nN,,12,30,42\nS,,7,11,18\nSum,,19,41,60\n",
        ",sex,,All\n,f,m,\n,N,N,N\nN,12,30,42\nS,7,11,18\nAll,19,41,60\n",
        (
            "area,,f,m,Total\nN,Frequency,12,30,42\n,Percent,20,50,70\n,Row Pct,28.57,71.43,\n"
            "S,Frequency,7,11,18\n,Percent,11.67,18.33,30\n,Row Pct,38.89,61.11,\n"
            "Total,Frequency,19,41,60\n,Percent,31.67,68.33,100\n"
        ),
    ],
    ids=["addmargins", "ftable", "proc tabulate", "proc freq"],
)
def test_the_cross_tables_of_r_and_sas(tmp_path, text):
    table = read(tmp_path, text).table
    assert table.values[~table.is_total].tolist() == [12, 30, 7, 11]
    assert table.values[0] == 60
    assert not len(discrepancies(table))


def test_a_grid_with_repeated_labels_says_what_to_choose(tmp_path):
    with pytest.raises(InputError, match=r"occurs twice.*--range"):
        read(tmp_path, "Area,Men,Women,Total\nHolm,1,2,3\nBay,3,4,7\nHolm,5,6,11\n")


def test_eurostats_codes_may_stand_in_any_column(tmp_path):
    text = "2021 \tsize,geo\\time\t2022 \n41 b\tS,AA\t43 \n12 \tL,AA\t19 p\n"
    [job] = read_project(written(tmp_path, text, "t.tsv")).jobs
    assert value(job.table, "Total", "AA", "2022") == 62


def test_statlines_figures_may_come_first(tmp_path):
    text = "Omzet;Perioden;Tak\n8.5;2021;Bouw\n9.5;2022*;Bouw\n3.5;2021;Zorg\n4.5;2022*;Zorg\n"
    assert value(read(tmp_path, text).table, "2022*", "Total") == 14


def test_all_the_marks_are_named_at_once_and_then_count_as_blanks(tmp_path):
    with pytest.raises(InputError, match=r"--empty '\.\.,n/a'"):
        read(tmp_path, "Area,2021,2022\nHolm,..,2\nBay,3,n/a\nPort,5,6\nHill,7,8\n")
    text = "Fare,2021,2022,2023\nToken,N/A,2,9\nPass,N/A,N/A,4\nCash,5,6,1\n"
    assert read(tmp_path, text, empty=("N/A",)).table.shape == (4, 4)


def test_levels_that_are_not_indented_are_found_by_their_sums(tmp_path):
    text = """
        Area,Men,Women
        Total,9361,7745
        North6 ,5124,4310
        Coast,2011,1907
          Holm,1203,1015
          Bay,808,892
        Hills,3113,2403
        South,4237,3435
        Plain,1722,2280
        Delta,2515,1155
        6 Estimated.,,
        """
    area = parents(read(tmp_path, text).table.dimensions[0])
    assert [area[code] for code in ("Bay", "Coast", "North")] == ["Coast", "North", "Total"]


@pytest.mark.parametrize("label", ["Holm", "Holm²"])
def test_a_file_of_marks_may_have_a_label_with_or_without_its_footnote(tmp_path, label):
    marks = written(tmp_path, f"{label},2021,u\n", "marks.hst")
    table = read(tmp_path, CHANGES, value="Births", apriori=str(marks)).table
    assert table.lpl[table.cell(label, "2021")] == 8


def test_a_column_of_remarks_in_eurostats_file_is_left_out(tmp_path):
    text = "size,geo\\time\t2021 \tChecked by\nS,AA\t41 cx\tdesk 4\nL,AA\t12 \t\n"
    [job] = read_project(written(tmp_path, text, "t.tsv")).jobs
    assert (job.table.values[0], sensitive_count(job.table)) == (53, 1)
    assert "These columns were not used: 'Checked by'." in job.notes


def test_dots_indent_a_label_or_lead_to_its_figures(tmp_path):
    text = (
        "Mode,Men,Women\nLand . . . . .,3,2\n.Bus . . . . .,1,1\n.Rail.......,2,1\nSt. Ives,4,4\n"
    )
    expected = {"Land": "Total", "Bus": "Land", "Rail": "Land", "St. Ives": "Total"}
    assert parents(read(tmp_path, text).table.dimensions[0]) == expected


def test_a_mark_goes_from_one_of_a_recurring_label_but_no_bracket_does(tmp_path):
    text = "Year,Month,Age (under 1),Older\n2021,May,1,2\n,June,3,4\n2022,May,5,6\n,June,7,8\n"
    table = read(tmp_path, text + "2023,May1,9,10\n\n1 Provisional.\n").table
    assert value(table, "2023", "May", "Age (under 1)") == 9


def test_a_single_column_may_have_headings_with_nothing_beside_them(tmp_path):
    text = "People by area;\n;Counted on\n;31.12.2020\nHolm;1200\nBay;340\nPort;5\n"
    assert read(tmp_path, text).table.values.tolist() == [1545, 1200, 340, 5]


def test_blank_rows_may_space_out_the_headings(tmp_path):
    text = (
        "Harvest,,,,T 7\n\n,Red,,White\n\n,2021,2022,2021,2022\n\nHolm,1,2,3,4\nBay,10,20,30,40\n"
    )
    assert value(read(tmp_path, text).table, "Total", "White", "2022") == 44


def test_headings_may_have_a_column_to_themselves(tmp_path):
    text = ",,Men,Women\nLand,,,\n,Bus,12,10\n,Rail,21,11\nSea,,,\n,Ferry,17,4\n,Cargo,31,5\n"
    assert parents(read(tmp_path, text).table.dimensions[0]) == TREE


def test_years_that_head_another_block_are_no_figures(tmp_path):
    job = read(tmp_path, "Men,2021,2022\nHolm,1,2\nBay,3,4\nWomen,2021,2022\nPort,5,6\nHill,7,8\n")
    assert job.table.values[0] == 10
    assert any("'A1:C3', 'A4:C6'" in note for note in job.notes)


def test_figures_that_lack_a_heading_are_not_labels_in_silence(tmp_path):
    job = read(tmp_path, ",,Red,White\nHolm,612,1,2\nBay,340,3,4\nPort,77,5,6\nHill,8,7,8\n")
    assert any("column B were taken for labels" in note for note in job.notes)


def test_labels_that_follow_each_of_the_others_are_a_dimension(tmp_path):
    text = "Area,Made,Sold,Total\nHolm,5,7,12\nRed,1,2,3\nWhite,4,5,9\n"
    table = read(tmp_path, text + "Bay,9,3,12\nRed,8,1,9\nWhite,1,2,3\n").table
    assert (table.values[0], value(table, "Total", "Red", "Made")) == (24, 9)


def test_a_heading_is_chosen_as_it_is_spelt(tmp_path):
    text = "Area,n,N\nHolm,3,120\nBay,4,250\n"
    assert read(tmp_path, text, layout="grid", value="N").table.values[0] == 370
