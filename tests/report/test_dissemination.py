import csv
import json
import re

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import ctagui
from ctagui.cli.main import main
from tests import runs
from tests.sheets import LONG, parents, written

SUFFIXES = [".px", ".jsonstat", ".sdmx.csv", ".ods"]


def published(job, folder, suffix):
    ctagui.write(job, path := folder / f"table{suffix}")
    return path


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("make", [runs.regions, runs.cube, runs.awkward])
def test_the_audit_reads_a_publication_back(tmp_path, make, suffix):
    found = ctagui.audit(make(), published(make(), tmp_path, suffix))
    assert found.safe
    assert found.concerns == ctagui.audit(make(), published(make(), tmp_path, ".csv")).concerns


@pytest.mark.parametrize("suffix", [".px", ".jsonstat"])
def test_hierarchies_labels_and_adjusted_values_are_kept(tmp_path, suffix):
    job = runs.cube()
    table = ctagui.read(published(job, tmp_path, suffix)).table
    assert list(map(parents, table.dimensions)) == list(map(parents, job.table.dimensions))
    assert table.dimensions[0].labels == job.table.dimensions[0].labels
    assert np.array_equal(table.values, job.runs[-1].audited_values())


def test_another_library_reads_the_ods_file(tmp_path):
    job = runs.regions()
    with CalamineWorkbook.from_path(published(job, tmp_path, ".ods")) as book:
        rows = book.get_sheet_by_index(0).to_python()
    numbers = [cell for row in rows for cell in row if not isinstance(cell, str)]
    assert rows[0][0] == "Turnover"
    assert sorted(filter(None, numbers)) == sorted(filter(None, job.runs[-1].audited_values()))


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_long_footnote_is_broken_into_rows_that_fit_a_page(tmp_path, suffix):
    job, note = runs.regions(), "Figures rest on a sample of 1200 firms. " * 8
    ctagui.write(job, path := tmp_path / f"table{suffix}", footnote=note)
    with CalamineWorkbook.from_path(path) as book:
        rows = [row[0] for row in book.get_sheet_by_index(0).to_python()[-4:]]
    assert " ".join(rows) == note.strip() and max(map(len, rows)) <= 90
    assert ctagui.audit(job, path).safe


def test_every_cell_has_the_same_status_and_sdmx_has_valid_identifiers(tmp_path):
    job = runs.awkward()
    assert json.loads(published(job, tmp_path, ".jsonstat").read_bytes())["status"] == "E"
    with published(job, tmp_path, ".sdmx.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert {(row[-4], row[-2]) for row in rows} == {("E", "F")}
    assert all(re.fullmatch(r"[\w@$-]+", code, re.ASCII) for row in rows for code in row[4:-6:2])


def test_a_status_that_singles_out_sensitive_cells_is_a_leak(tmp_path):
    job = runs.regions()
    dataset = json.loads((path := published(job, tmp_path, ".jsonstat")).read_bytes())
    order = np.ix_(*(dimension.outline for dimension in job.table.dimensions))
    levels = job.table.upl.reshape(job.table.shape)[order].ravel()
    path.write_text(json.dumps(dataset | {"status": ["E" if one else "A" for one in levels]}))
    assert any("which cells are sensitive" in one for one in ctagui.audit(job, path).concerns)


@pytest.mark.parametrize("suffix", [".px", ".sdmx.csv"])
def test_the_command_line_writes_and_checks(tmp_path, suffix):
    source, result = str(written(tmp_path, LONG)), tmp_path / f"out{suffix}"
    assert main(["protect", source, "-q", "-o", str(result)]) == 0
    assert main(["check", source, str(result)]) == 0
    assert re.match("STRUCTURE,|CHARSET=", result.read_text("utf-8-sig"))
