"""A total that the file does not have is never added in silence."""

import pytest

from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.attempt import attempt
from ctagui.text.notes import Severity
from tests.sheets import read, value, written


def crossed(name, codes, heading="value"):
    rows = (
        f"{area},{code},{100 + 37 * at * at + 11 * len(area)}"
        for area in ("Holm", "Bay")
        for at, code in enumerate(codes)
    )
    return "\n".join([f"area,{name},{heading}", *rows])


def doubts(job):
    return " ".join(note for note in job.notes if note.severity >= Severity.DOUBT)


def test_a_plain_long_table_opens_at_once_but_names_its_totals(tmp_path):
    tried = attempt(written(tmp_path, crossed("size", "SL")), ReadOptions())
    assert not tried.guesses.doubtful
    assert any("for area: 'Holm', 'Bay'; size: 'S', 'L'" in note for note in tried.job.notes)


@pytest.mark.parametrize(
    ("name", "codes", "cause"),
    [
        ("when", ["2021", "2022"], "are periods"),
        ("year", ["last", "this"], "are periods"),
        ("kind", ["Wages", "Mean wage"], "different measures: 'Mean wage'"),
        ("indicator", ["Sales", "Staff"], "different measures: 'Sales', 'Staff'"),
    ],
)
def test_codes_that_may_not_add_up_are_doubted_until_that_is_settled(tmp_path, name, codes, cause):
    text = crossed(name, codes)
    assert cause in doubts(read(tmp_path, text))
    assert f"--hierarchy {name}=no-total" in doubts(read(tmp_path, text))
    for how, size in ("no-total", 2), ("flat", 3):
        job = read(tmp_path, text, hierarchies={name: how})
        assert (job.table.shape, doubts(job)) == ((3, size), "")


def test_values_that_do_not_add_up_are_doubted(tmp_path):
    job = read(tmp_path, crossed("size", "SL", "average_wage"))
    assert "'average_wage' was taken for the values (--value)." in job.notes
    assert "Totals of 'average_wage'" in doubts(job)


def test_a_total_that_a_grid_leaves_out_is_doubted(tmp_path):
    job = read(tmp_path, "Flow,Men,Women,Total\nIn,10,20,30\nOut,4,9,13\n")
    assert "A total was added for Flow: 'In', 'Out'" in doubts(job)


@pytest.mark.parametrize("codes", [["NSA", "SA"], ["Original", "Seasonally adjusted"]])
def test_versions_of_a_series_get_no_total(tmp_path, codes):
    job = read(tmp_path, crossed("kind", codes))
    assert job.table.dimensions[1].codes == tuple(codes)
    assert "--hierarchy kind=flat" in doubts(job)
    assert read(tmp_path, crossed("state", ["WA", "SA"])).table.shape == (3, 3)


REGIONS = """
    Area,Farms,Mines,Mills,Shops
    North,1210,..,3305,..
    South,2417,731,..,905
    East,..,1288,1502,2210
    West,1933,412,2871,1317
    Realm,6840,2911,9020,5100
    """


def test_a_total_over_suppressed_cells_is_found_by_the_sums_that_are_whole(tmp_path):
    more = ["Docks,Inns", "94100,2210", "3305,1987", "2890,3001", "1207,1560", "101502,8758"]
    rows = map(",".join, zip(REGIONS.split(), more, strict=True))
    job = read(tmp_path, "\n".join(rows), empty=("..",))
    assert job.table.dimensions[0].codes[0] == "Realm"
    assert "If those cells were suppressed" in doubts(job)


def test_a_code_that_is_nearly_the_sum_of_the_rest_is_doubted(tmp_path):
    text = REGIONS.replace("East,..", "East,1150").replace("1210,..", "1210,400")
    assert "--total Realm" in doubts(read(tmp_path, text, empty=("..",)))
    assert value(read(tmp_path, text, empty=("..",), total="Realm").table, "Realm", "Farms") == 6840
