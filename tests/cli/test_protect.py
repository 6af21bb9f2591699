import errno
import json
import os
import subprocess
import sys
import threading

import pytest

from ctagui.formats import sol
from ctagui.formats.cta import load_project, save_project
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.solve.settings import Settings
from tests import runs
from tests.tables import region_by_size

REPORT_KEYS = {
    *("status", "distance", "lower_bound", "gap", "seconds", "first_safe_seconds"),
    *("cells", "sensitive_cells", "changed_cells", "backtracks"),
}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def report(folder):
    figures = json.loads((folder / "r.json").read_text())
    assert figures.keys() >= REPORT_KEYS
    return figures


def test_a_table_is_protected_and_every_file_written(folder, ctagui):
    code, out, err = ctagui(
        "protect table.csv -o out.csv --gap 0 --report r.json --report r.html --audit a.xlsx"
    )
    assert code == 0
    assert out.splitlines()[0].startswith("Safe: ")
    assert "4 of 9 cells changed. Distance 20; no search can lower the distance noticeably." in out
    assert "Wrote out.csv\n" in out
    for name in ("r.json", "r.html", "a.xlsx"):
        assert f"Wrote {name} (confidential" in out
    assert "9 cells, 1 sensitive" in err and "Safe table at distance" in err and "\r" not in err
    assert (folder / "out.csv").read_text().splitlines()[0] == "Region,Size,value"
    figures = report(folder)
    wanted = {
        "status": "safe",
        "distance": 20,
        "cells": 9,
        "sensitive_cells": 1,
        "changed_cells": 4,
    }
    assert figures.items() >= wanted.items()
    assert (figures["lower_bound"], figures["gap"]) == pytest.approx((20, 0), abs=1e-4)
    assert 0 < figures["first_safe_seconds"] <= figures["seconds"]
    assert ctagui("check table.csv out.csv")[0] == 0


def test_options_reach_the_table_the_solver_and_the_file(folder, ctagui):
    code, _, err = ctagui(
        "protect table.csv -o out.csv -q --report r.json --keep-totals --max-change 50 "
        "--decimals 1 --weights value --method fix-and-relax --solver cbc --clusters 2 --seed 7 "
        "--partition structure --time-limit 30 --gap 2 "
        "--out-layout grid --rows size --out-decimal-mark ,"
    )
    assert (code, err) == (0, "")
    lines = (folder / "out.csv").read_text().splitlines()
    assert lines[:2] == ["Size;Total;North;South", "Total;500,0;170,0;330,0"]
    figures = report(folder)
    assert figures["distance"] == 5 * 500
    assert Settings(**figures["settings"]) == Settings(
        "fix-and-relax", "cbc", 30, 2, clusters=2, partition="structure", seed=7
    )


def test_no_safe_table_is_explained_and_nothing_is_published(folder, ctagui):
    (folder / "out.csv").write_text("earlier")
    code, out, err = ctagui("protect table.csv -o out.csv --report r.json --max-change 1")
    assert code == 3
    assert out.startswith("No safe table exists.\n  North / Small cannot be protected")
    assert " may not " in out and "let it reach" in out
    assert "out.csv was not written; the file of that name is an earlier one" in err
    assert (folder / "out.csv").read_text() == "earlier"
    assert report(folder).items() >= {"status": "infeasible", "distance": None}.items()


def test_running_out_of_time(folder, ctagui):
    code, out, _ = ctagui("protect table.csv -o out.sol --report r.json --time-limit 0.001")
    assert code == 4
    assert "One may still exist" in out
    assert report(folder).items() >= {"status": "timeout", "first_safe_seconds": None}.items()
    assert not (folder / "out.sol").exists()


def test_the_program_can_be_its_own_solver_process(folder, ctagui, monkeypatch):
    as_frozen = [sys.executable, "-m", "ctagui", "--solver-process"]
    monkeypatch.setattr("ctagui.solve.process.supervisor.worker_command", lambda: as_frozen)
    assert ctagui("protect table.csv -o out.csv")[0] == 0


def test_a_solver_that_crashes(folder, ctagui, monkeypatch):
    crash = [sys.executable, "-c", "raise SystemExit(9)"]
    monkeypatch.setattr("ctagui.solve.process.supervisor.worker_command", lambda: crash)
    code, _, err = ctagui("protect table.csv -o out.csv")
    assert code == 5
    assert "ctagui: error: the solver process crashed" in err
    assert not (folder / "out.csv").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "name the file to write with -o"),
        ("-o table.csv", "table.csv is an input"),
        ("-o folder/../table.csv", "table.csv is an input"),
        ("-o out.pdf", "must end in .csv, .xlsx, .ods, .px, .jsonstat, .sdmx.csv, .sol or .cta"),
        ("-o nowhere/out.csv", "does not exist"),
        ("-o folder.csv", "it is a folder"),
        ("-o out.csv --report r.txt", "must end in .json or .html"),
        ("-o out.csv --audit a.csv", "must end in .xlsx"),
        ("-o out.xlsx --audit out.xlsx", "named for two outputs"),
        ("-o out.csv --time-limit 0", "time limit must be 0.000001 or more"),
        ("-o out.csv --time-limit nan", "time limit must be 0.000001 or more"),
        ("-o out.csv --gap x", "invalid float value"),
        ("-o out.csv --clusters 0", "clusters must be 1 or more"),
        ("-o out.csv --method best", "must be one of auto"),
        ("-o out.csv --decimals 99", "decimals must be"),
        ("-o out.csv --max-change -1", "largest change"),
        ("-o out.csv --keep-totals-to -1", "0 or more"),
        ("-o out.csv --rows Year", "no dimension 'Year', only Region, Size"),
        ("-o out.csv --rows Size --columns Size", "both the rows and the columns"),
        ("-o out.csv --out-separator , --out-decimal-mark ,", "needs another separator"),
        ("-o out.csv --hierarchy Region", "should be like Region=regions.hrc"),
        ("-o out.csv --table 2", "choose one of its tables"),
        ("-o out.csv --rule X(1)", "X"),
        ("-o out.csv --time 5", "unrecognized arguments"),
    ],
)
def test_bad_usage_is_refused_before_solving(folder, ctagui, no_solving, words, cause):
    (folder / "folder").mkdir()
    (folder / "folder.csv").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in folder.iterdir()}
    code, out, err = ctagui(f"protect table.csv {words}")
    assert (code, out) == (2, "")
    assert cause in err and "Traceback" not in err
    assert {path: path.is_file() and path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_that_is_read_on_the_side_is_not_overwritten(folder, ctagui, no_solving):
    (folder / "areas.csv").write_text("Land,Region\nAll of it,North\nAll of it,South\n")
    code, _, err = ctagui("protect table.csv --hierarchy Region=areas.csv -o areas.csv")
    assert code == 2
    assert "areas.csv is an input" in err


def test_a_full_disk_spoils_one_file_only(folder, ctagui, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (folder / "out.sol").write_text("earlier")
    monkeypatch.setattr(sol, "format_column", full)
    code, _, err = ctagui("protect table.csv -o out.sol --report r.json")
    assert code == 2
    assert "cannot write out.sol: no space left" in err
    assert (folder / "out.sol").read_text() == "earlier"
    assert {path.name for path in folder.iterdir()} == {"table.csv", "out.sol", "r.json"}


def test_every_wrong_total_is_listed(folder, ctagui, no_solving):
    lines = [f"R{n},{size},{value}" for n in range(30) for size, value in (("Total", 19), ("A", 4))]
    (folder / "wrong.csv").write_text("\n".join(["Region,Size,value", *lines, "R0,B,1", ""]))
    code, _, err = ctagui("protect wrong.csv -o out.csv")
    assert code == 2
    assert "wrong.csv: the table does not add up" in err and "--totals recompute" in err
    for n in range(1, 30):
        assert f"R{n} / Total is 15 more than the sum of its parts by Size" in err


@pytest.mark.parametrize(
    ("choice", "listed"),
    [
        ("recompute", "South / Total: from 350 to 330"),
        ("absorb", "South / Total is 20 more than the sum of its parts by Size"),
    ],
)
def test_wrong_totals_are_repaired_on_request(folder, ctagui, choice, listed):
    edit(folder / "table.csv", "South,Total,330", "South,Total,350")
    code, _, err = ctagui(f"protect table.csv -o out.xlsx --totals {choice}")
    assert code == 0
    assert listed in err
    assert ctagui(f"check table.csv out.xlsx --totals {choice}")[0] == 0


def test_a_table_with_no_sensitive_cell_is_not_called_protected(folder, ctagui):
    edit(folder / "table.csv", "20,u,5,5", "20,s,,")
    code, out, _ = ctagui("protect table.csv -o out.csv")
    assert code == 0
    assert out.startswith("Nothing was protected")


def test_a_project_keeps_its_other_tables_its_settings_and_its_runs(folder, ctagui):
    other = Job(region_by_size(), name="other")
    save_project(
        Project(
            (
                other,
                runs.regions(),
            )
        ),
        folder / "in.cta",
    )
    code, _, err = ctagui("protect in.cta -o out.cta --table 3")
    assert code == 2
    assert "tables: 1 (other), 2 (sample) (--table)" in err
    assert ctagui("protect in.cta -o out.cta --table 2 --seed 4 --units Euros")[0] == 0
    first, second = load_project(folder / "out.cta").jobs
    assert (first.name, first.runs, first.settings.seed) == ("other", (), 1)
    assert [run.table is second.table for run in second.runs] == [True, True]
    assert (second.settings.seed, second.captions.title) == (4, "Turnover")
    assert second.captions.units == "Euros"


def test_it_works_with_no_console_and_off_the_main_thread(folder, ctagui, monkeypatch):
    results = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        for words in ("protect table.csv -o out.csv", "--help", "--version", "protect"):
            thread = threading.Thread(target=lambda w=words: results.append(ctagui(w)[0]))
            thread.start()
            thread.join()
    assert results == [0, 0, 0, 2]
    assert (folder / "out.csv").exists()


def test_the_published_table_as_csv_reaches_its_optimum(shared, folder, ctagui):
    source = shared / "data/csv/cox_kelly_patil.csv"
    words = "--method branch-and-cut --solver highs --gap 0 --time-limit 120 --report r.json"
    assert ctagui(f"protect -o out.csv {words}", source)[0] == 0
    assert report(folder).items() >= {"cells": 240, "sensitive_cells": 24, "distance": 2420}.items()
    assert ctagui("check", source, "out.csv")[0] == 0


@pytest.mark.parametrize("name", ["cox_kelly_patil", "sumit", "turnover_3d"])
def test_the_independent_checker_agrees(shared, folder, ctagui, name):
    source = shared / f"data/jj/{name}.jj"
    words = "protect -o out.sol --method fix-and-relax --clusters 3 --gap 50 --report r.json"
    assert ctagui(words, source)[0] == 0
    checker = [sys.executable, shared / "tools/check_solution.py", source, "out.sol"]
    answer = subprocess.run(checker, capture_output=True, text=True, check=True).stdout
    assert float(answer.split()[-1]) == pytest.approx(report(folder)["distance"])
    assert ctagui("check", source, "out.sol")[0] == 0


def test_the_finishing_step_is_chosen_and_reported(folder, ctagui):
    flags = "--least-squares chi-square --preserve mean"
    code, _, err = ctagui(f"protect table.csv -o out.csv -q --report r.json {flags}")
    settings = report(folder)["settings"]
    assert (code, settings["least_squares"], settings["preserve"]) == (0, "chi-square", "mean")
    assert "The mean of the sensitive cells" in err
