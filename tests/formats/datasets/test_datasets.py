import contextlib
import gzip
import sys
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import ctagui
from ctagui.errors import InputError
from ctagui.formats.datasets import columns
from tests.damage import damaged_bytes
from tests.exchange_files import write_dataset
from tests.sheets import read, value, written

FIRMS = pd.DataFrame(
    {
        "region": ["North", "North", "South", "South", "South"],
        "size": [1.0, 2.0, 1.0, 9.0, 1.0],
        "sales": [0.1 + 0.2, 20.0, 30.0, 40.0, np.nan],
    }
)
RECORDS = {"microdata": True, "dims": ["region", "size"], "value": "sales"}
each_kind = pytest.mark.parametrize(
    "suffix", [".parquet", ".sav", ".zsav", ".por", ".dta", ".xpt", ".rds", ".csv.gz", ".zip"]
)


@each_kind
def test_records_are_tabulated(tmp_path, suffix):
    job = ctagui.read(write_dataset(FIRMS, tmp_path / f"firms{suffix}"), **RECORDS)
    assert job.table.shape == (3, 4)
    assert (value(job.table, "North", "Total"), value(job.table, "Total", "Total")) == (20.3, 90.3)
    assert any("1 of the records have no sales" in note.lower() for note in job.notes)


@each_kind
def test_a_damaged_file_is_read_or_refused(tmp_path, suffix):
    path, refused = write_dataset(FIRMS, tmp_path / f"firms{suffix}"), 0
    for data in damaged_bytes(path.read_bytes(), 40):
        path.write_bytes(data)
        refused += 1
        with contextlib.suppress(InputError):
            ctagui.read(path, **RECORDS)
            refused -= 1
    assert refused > 5


@pytest.mark.parametrize("suffix", [".parquet", ".sav"])
def test_of_too_large_a_file_only_named_columns_are_read(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(columns, "MAX_FIELDS", 16)
    path = write_dataset(FIRMS.assign(other=1), tmp_path / f"firms{suffix}")
    with pytest.raises(InputError, match="past the limit"):
        ctagui.read(path, microdata=True)
    assert value(ctagui.read(path, **RECORDS).table, "Total", "Total") == 90.3


def spss(path):
    return write_dataset(
        FIRMS.fillna(-9),
        path,
        variable_value_labels={"size": {1: "Small", 2: "Large", 9: "Unknown"}},
        missing_ranges={"size": [9], "sales": [{"lo": -9, "hi": -1}]},
    )


def test_a_missing_code_is_a_category_but_no_value(tmp_path):
    table = ctagui.read(spss(tmp_path / "firms.sav"), **RECORDS).table
    assert table.dimensions[1].labels == ("", "Small", "Large", "Unknown")
    assert (value(table, "Total", "9"), value(table, "Total", "Total")) == (40, 90.3)


def test_a_cell_with_a_missing_code_is_not_empty_unless_the_user_says_so(tmp_path):
    cells = pd.DataFrame({"region": ["a", "b", "c"], "value": [5, -9, 7]})
    path = write_dataset(cells, tmp_path / "cells.sav", missing_ranges={"value": [-9]})
    with pytest.raises(InputError, match="record 2: the file declares '-9' a missing value"):
        ctagui.read(path)
    assert value(ctagui.read(path, empty="-9").table, "Total") == 12


def test_spss_microdata_in_a_batch_job(tmp_path):
    spss(tmp_path / "firms.sav")
    variables = "REGION 1 5\n <RECODEABLE>\nsize 6 1 9\n <RECODEABLE>\nsales 7 8\n <NUMERIC>\n"
    written(tmp_path, f"<SPSS>\n{variables} <DECIMALS> 1\n", "firms.rda")
    commands = """
        <OPENMICRODATA> "firms.sav"
        <OPENMETADATA> "firms.rda"
        <SPECIFYTABLE> "REGION" "size" | "sales" | |
        <SAFETYRULE> P(10,1)
        <READMICRODATA>
        """
    jobs = [ctagui.read(written(tmp_path, commands, "job.arb"))]
    for name in ("firms.sav", "firms.rda"):
        jobs.append(ctagui.read(tmp_path / name, dims=["region", "size"], value="sales"))
    for job in jobs:
        assert value(job.table, "South", "Total") == 70
        assert job.table.dimensions[1].labels == ("", "Small", "Large", "Unknown")


def test_parquet_types(tmp_path):
    frame = pd.DataFrame(
        {
            "year": pd.array([2020, 2020, None], "Int16"),
            "short": np.float32([0.1, 0.2, 0.4]),
            "exact": [Decimal("0.10"), Decimal("0.20"), Decimal("0.40")],
            "lists": [[1], [], [2]],
        }
    )
    path = write_dataset(frame, tmp_path / "t.parquet")
    for name in ("short", "exact"):
        table = ctagui.read(path, microdata=True, dims="year", value=name).table
        assert (value(table, "2020"), value(table, "(missing)"), table.decimals) == (0.3, 0.4, 1)


def test_a_missing_library_names_the_extra(tmp_path, monkeypatch):
    path = write_dataset(FIRMS, tmp_path / "firms.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"needs pyreadstat.*ctagui\[data\]"):
        ctagui.read(path)


@pytest.mark.parametrize("mark", [".", "NA", "NaN", "<NA>", ".A", "._", "NULL"])
def test_a_missing_mark_leaves_a_record_out_but_not_a_cell(tmp_path, mark):
    text = f"sector,value\na,1\nb,{mark}\nc,2\nd,4\n"
    assert value(read(tmp_path, text, microdata=True).table, "Total") == 7
    with pytest.raises(InputError, match="is not a number"):
        read(tmp_path, text)


@pytest.mark.parametrize("name", ["t.zip", "t.tab.gz"])
def test_packed_tau_argus_data(tmp_path, name):
    written(
        tmp_path, '<SEPARATOR> ","\nArea\n <RECODEABLE>\n <TOTCODE> T\nV\n <NUMERIC>\n', "t.rda"
    )
    data = b"a,1\nb,2\nT,3\n"
    if name.endswith(".gz"):
        written(tmp_path, gzip.compress(data), name)
    else:
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("t.tab", data)
    for opened in (name, "t.rda"):
        assert value(ctagui.read(tmp_path / opened).table, "T") == 3


def test_archives_that_are_refused(tmp_path):
    with pytest.raises(InputError, match="unpacks to over"):
        ctagui.read(written(tmp_path, gzip.compress(bytes(30_000_000)), "t.csv.gz"))
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.csv", "x")
        archive.writestr("b.csv", "x")
    with pytest.raises(InputError, match=r"holds 'a\.csv', 'b\.csv'"):
        ctagui.read(tmp_path / "two.zip")


@pytest.mark.parametrize(
    ("suffix", "shown_as", "number", "code"),
    [
        (".xpt", "MONNAME3.", 21946, "2020-02-01"),
        (".xpt", "YYQ6.", 21946, "2020-02-01"),
        (".sav", "MOYR8", 13799894400, "2020-02-01"),
        (".dta", "%tdDD/NN/CCYY", 21946, "2020-02-01"),
        (".dta", "%tm", 721, "2020-02"),
        (".dta", "%tq", -1, "1959-Q4"),
        (".dta", "%ty", 2020, "2020"),
    ],
)
def test_a_period_is_not_read_as_its_serial_number(tmp_path, suffix, shown_as, number, code):
    frame = pd.DataFrame({"period": [float(number)] * 2, "sales": [3.0, 4.0]})
    path = write_dataset(frame, tmp_path / f"t{suffix}", variable_format={"period": shown_as})
    assert value(ctagui.read(path, microdata=True, dims="period", value="sales").table, code) == 7


def test_what_is_no_sas_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a SAS file, or it is damaged or cut short"):
        ctagui.read(written(tmp_path, bytes(2000), "firms.sas7bdat"))
