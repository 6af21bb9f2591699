import io

import pandas as pd
import polars as pl
import pytest

import ctagui
from tests.sheets import LONG, cells_of, read, value

FRAME = pd.read_csv(io.StringIO(LONG))


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.astype({"region": "category"}).sample(frac=1, random_state=1),
        FRAME.set_index(["region", "size"]),
        pl.read_csv(io.StringIO(LONG)),
        pl.read_csv(io.StringIO(LONG)).lazy(),
    ],
)
def test_a_frame_reads_as_its_file_does(tmp_path, frame):
    job = ctagui.read(frame)
    assert cells_of(job.table) == cells_of(read(tmp_path, LONG).table)
    assert job.sources == ()


def test_a_cross_table_with_margins_and_a_series():
    records = pd.DataFrame({"year": [2020, 2020, 2021, 2021], "sex": list("fmff")})
    for frame in (pd.crosstab(records.year, records.sex, margins=True), records.value_counts()):
        table = ctagui.read(frame).table
        assert [dimension.name for dimension in table.dimensions] == ["year", "sex"]
        assert (value(table, "2021", "f"), table.values.max()) == (2, 4)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_result_gives_a_long_frame(library):
    result = ctagui.protect(ctagui.read(FRAME))
    frame = result.to_frame(library)
    assert list(frame.columns) == ["region", "size", "value"]
    assert ctagui.read(frame).table.values.tolist() == result.adjusted.ravel().tolist()
    assert 1200.5 not in list(frame["value"])


def test_an_error_names_the_record():
    with pytest.raises(ctagui.InputError, match="data frame: record 2: 'x' is not a number"):
        ctagui.read(pd.DataFrame({"a": list("pqrs"), "value": [1, "x", 3, 4]}))


def test_an_integer_that_r_lacks_is_missing():
    frame = pd.DataFrame({"a": list("pqq"), "n": pd.Series([1, -(2**31), 3], dtype="int32")})
    assert value(ctagui.read(frame, microdata=True, value="n").table, "Total") == 4


def test_numbered_groups_are_not_taken_for_the_values():
    records = pd.DataFrame(
        {"job": [1] * 5 + [2] * 3 + [3], "years": [8, 12, 15, 16, 8, 12, 17, 19, 8]}
    )
    table = ctagui.read(records.value_counts()).table
    assert (value(table, "1", "8"), value(table, "Total", "Total")) == (2, 9)
    sums = pl.DataFrame({"sex": list("mmmff"), "job": [1, 2, 3, 1, 3], "pay": [50, 8, 49, 51, 4]})
    table = ctagui.read(sums.with_columns(len=pl.Series([15, 2, 7, 20, 1]))).table
    assert value(table, "Total", "3") == 53
