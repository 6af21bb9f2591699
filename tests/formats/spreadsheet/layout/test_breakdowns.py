"""Blocks of rows: breakdowns of one total, subtotals, and rows that are left out."""

import openpyxl
import pytest

import ctagui
from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.attempt import attempt
from ctagui.table.additivity import discrepancies
from tests.sheets import parents, read, value, workbook, written

HEADED = """
    Adults,2021,2022
    All adults,910,1040
    Age,,
    Young,400,470
    Old,510,570
    Sex,,
    Men,430,500
    Women,480,540
    """
IN_A_COLUMN = """
    By,Group,2021,2022
    Age,Young,400,470
    ,Old,510,570
    Sex,Men,430,500
    ,Women,480,540
    """
CLOSED = """
    ,Group,2021,2022
    Age,Young,400,470
    ,Old,510,570
    ,Total,910,1040
    Sex,Men,430,500
    ,Women,480,540
    ,Total,910,1040
    """
OPENED = HEADED.replace("All adults,910,1040\n", "").replace(",,", ",910,1040")


@pytest.mark.parametrize("text", [HEADED, IN_A_COLUMN, CLOSED, OPENED])
def test_breakdowns_of_one_total_are_offered_and_not_added(tmp_path, text):
    tried = attempt(written(tmp_path, text), ReadOptions(layout="grid"))
    assert "2 breakdowns of one total" in str(tried.error)
    for address, parts in zip(tried.guesses.tables, ([400, 510], [430, 480]), strict=True):
        table = read(tmp_path, text, cell_range=address, hierarchies={"Period": "no-total"}).table
        assert table.values[0] == 910
        assert table.values[~table.is_total][::2].tolist() == parts


def test_blocks_with_the_same_labels_or_other_sums_are_one_table(tmp_path):
    alike = IN_A_COLUMN.replace("Men", "Young").replace("Women", "Old")
    assert read(tmp_path, alike).table.shape == (3, 3, 3)
    assert read(tmp_path, IN_A_COLUMN.replace("430,500", "43,50")).table.shape == (7, 3)


FARES = """
    Fare,2021,2022
    Adult,,
    Cash,100,110
    Token,N/A,40
    Sub-total,100,150
    Child,,
    Cash,20,25
    Free,7,9
    Sub-total,27,34
    Visitor,5,6
    Network total,132,190
    """


def test_subtotals_close_their_blocks(tmp_path):
    table = read(tmp_path, FARES, empty=("N/A",)).table
    assert parents(table.dimensions[0]) == {
        "Cash (Adult)": "Adult",
        "Token": "Adult",
        "Cash (Child)": "Child",
        "Free": "Child",
    } | dict.fromkeys(("Adult", "Child", "Visitor"), "Network total")
    assert not len(discrepancies(table))
    bare = FARES.replace("Adult,,", "").replace("Child,,", "")
    assert value(read(tmp_path, bare, empty=("N/A",)).table, "Cash to Free", "2022") == 34


def test_a_second_total_makes_no_subtotal_of_the_first(tmp_path):
    with pytest.raises(InputError, match="occurs twice"):
        read(tmp_path, "Area,2021,2022\nHolm,1,2\nBay,3,4\nTotal,4,6\nTotal,8,12\n")


def test_a_column_of_mostly_marks_is_not_taken_for_labels(tmp_path):
    with pytest.raises(InputError, match="--empty 'N/A'"):
        read(tmp_path, "Fare,2021,2022,2023\nToken,N/A,2,9\nPass,N/A,N/A,4\nCash,5,6,1\n")


def test_a_block_of_percentages_is_not_added_to_the_numbers(tmp_path):
    text = "Area,Men,Women\nNumber,,\nHolm,30,10\nBay,90,30\nPercent,,\nHolm,25,25\nBay,75,75\n"
    job = read(tmp_path, text)
    assert job.table.values[0] == 160
    assert "These rows were not used: 'Percent' (--keep)." in job.notes


def test_what_only_looks_like_a_percentage_can_be_kept(tmp_path):
    text = "Owner,Loans,Share capital,Bonds\nBanks,1,20,300\nPercent of none,4000,50000,600000\n"
    assert read(tmp_path, text).table.values[0] == 301
    assert read(tmp_path, text, keep=("share capital", "Percent of none")).table.values[0] == 654321


@pytest.mark.parametrize(
    "text",
    [
        "Area,Men,Women,Staff\nHolm,1,20,7\nBay,300,4000,8\nMedian,150,2010,9\n",
        "Area,Sex,value\nHolm,m,1\nHolm,f,20\nBay,m,300\nBay,f,4000\nBay,Staff,8\nMedian,m,150",
    ],
    ids=["grid", "long"],
)
def test_rows_and_columns_can_be_left_out(tmp_path, text):
    job = read(tmp_path, text, omit=("median", "Staff", "Mode"))
    assert (job.table.shape, job.table.values[0]) == ((3, 3), 4321)
    assert any("Nothing was left out for 'Mode'" in note for note in job.notes)
    with pytest.raises(InputError, match="no row of values is left"):
        read(tmp_path, text, omit=("Holm", "Bay", "Median"))


def test_a_label_that_is_left_out_takes_its_rows_along(tmp_path):
    assert read(tmp_path, IN_A_COLUMN, omit=("Age",)).table.values[0] == 1950
    assert value(read(tmp_path, HEADED, omit=("Age",)).table, "All adults", "2021") == 910


def test_repeated_headings_are_named(tmp_path):
    text = "Area,2021,Sample,2022,Sample\nHolm,10,3,20,4\nBay,30,5,40,6\n"
    with pytest.raises(InputError, match=r"the same heading: 'Sample'.*--omit"):
        read(tmp_path, text, layout="grid")
    assert read(tmp_path, text, layout="grid", omit=("Sample",)).table.values[0] == 100


def test_a_stray_figure_past_the_headings_is_left_out(tmp_path):
    rows = [["Area", "Men", "Women"], *([area, 1, 2] for area in "ABCDE"), ["F", 1, 2, 99]]
    job = ctagui.read(workbook(tmp_path / "t.xlsx", Table=rows))
    assert job.table.values[0] == 18
    assert any("from cell D7 on" in note for note in job.notes)


def test_a_chosen_column_beside_merged_labels_stays_a_grid(tmp_path):
    text = "Area,Part,Thefts,Fires\nHolm,Town,10,1\n,Rest,20,2\n,Rate per 1000,3.5,0.4\n"
    text += "Bay,Town,30,3\n,Rest,40,4\n,Rate per 1000,4.5,0.5\n"
    assert read(tmp_path, text, value="Thefts").table.values[0] == 100


@pytest.mark.parametrize("choice", [{"omit": "Age"}, {"cell_range": "A1:C2,A7:C8"}])
def test_rows_that_were_left_out_are_not_published_in_the_inputs_layout(tmp_path, choice):
    job = ctagui.read(written(tmp_path, HEADED), **choice)
    ctagui.write(ctagui.protect(job), tmp_path / "out.xlsx", layout="input")
    cells = {
        cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active.values for cell in row
    }
    assert {910, 430} <= cells
    assert cells.isdisjoint({400, 470, 510, 570, "400", "510"})
