import csv
import sys
from contextlib import suppress

import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from ctagui.formats.cta import load_project, save_project
from ctagui.gui.background import finish_tasks
from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.window.error_report import reporting_errors
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.report.export import Format
from ctagui.solve.process.events import Stage
from ctagui.solve.process.supervisor import solve
from ctagui.solve.settings import Settings
from tests.benchmarks.lookalikes import lookalike
from tests.gui.window.driver import CSV, solver_processes, texts
from tests.tables import marked, region_by_size

ENDLESS = Settings(method="branch-and-cut", solver="cbc", gap=0, time_limit=600)


@pytest.fixture(scope="module")
def hard_table():
    return lookalike(1, scale=0.1)


def start_endless_run(user, table):
    user.show(table, settings=ENDLESS)
    user.press(user.do.protect)
    user.wait(solver_processes)


def test_open_mark_protect_inspect_export(user, tmp_path):
    (path := tmp_path / "table.csv").write_text(CSV)
    user.open(path)
    assert user.status.counts.text() == "9 cells, 1 sensitive"
    assert user.status.verdict.text() == "Not protected yet"

    cell = user.session.table.cell("South", "Large")
    user.session.go_to(cell)
    user.press(user.bench.grid.mark_sensitive_action)
    assert user.status.counts.text() == "9 cells, 2 sensitive"

    user.protect()
    assert user.status.verdict.text().startswith("Safe")
    assert "lower the distance" in user.status.closeness.text()
    assert texts(user.bench.run.steps) and "Safe table" in user.bench.run.plot.series

    changes = user.look_at(user.bench.changes).listing
    user.click_row(changes, texts(changes).index("North / Small"))
    assert user.session.current == user.session.table.cell("North", "Small")

    user.press(user.do.export)
    dialog = user.dialog(ExportDialog)
    dialog.choices[Format.CSV].click()
    dialog.path.setText(str(published := tmp_path / "published.csv"))
    user.click(dialog.export_button)
    user.wait(lambda: "Exported" in user.status.remark.text())
    with published.open(newline="", encoding="utf-8-sig") as file:
        values = {(r["Region"], r["Size"]): int(r["value"]) for r in csv.DictReader(file)}
    assert abs(values["North", "Small"] - 120) >= 18
    assert abs(values["South", "Large"] - 880) >= user.session.table.lpl[cell] > 0
    assert values["Total", "Total"] == sum(v for key, v in values.items() if "Total" not in key)


def test_an_edit_marks_the_result_out_of_date_until_it_is_undone(protected):
    user = protected
    user.session.edit("Mark", marked(user.session.table, ("Lake", "Small"), 9))
    assert user.status.verdict.text().startswith("Out of date")
    assert not user.status.closeness.text()
    user.press(user.do.export)
    dialog = user.dialog(ExportDialog)
    assert not any(dialog.choices[kind].isEnabled() for kind in (Format.CSV, Format.WORKBOOK))
    dialog.reject()
    user.press(user.do.undo)
    assert user.status.verdict.text().startswith("Safe")


def test_protecting_again_starts_from_the_last_result(protected, safe_run, monkeypatch):
    given = []

    def recording(problem, settings, *, earlier_changes, **rest):
        given.append(earlier_changes is not None)
        return solve(problem, settings, **rest)

    monkeypatch.setattr("ctagui.project.wishes.solve", recording)
    protected.qtbot.keyClick(protected.window, Qt.Key.Key_F5)
    protected.finish_run()
    protected.do.afresh.trigger()
    protected.finish_run()
    assert given == [True, False]


def test_stop_ends_a_run_on_78761_cells(user):
    start_endless_run(user, lookalike(1))
    user.wait(lambda: any(isinstance(event, Stage) for event in user.window.protection.events))
    user.wait(lambda: texts(user.bench.run.steps))
    assert user.status.verdict.text().startswith("Protecting…") and not user.do.export.isEnabled()
    user.press(user.do.stop)
    user.finish_run()
    assert user.session.run.ending == "stopped"
    assert user.do.protect.isEnabled()
    user.wait(lambda: not solver_processes())


def test_a_killed_solver_gives_a_message_and_the_window_keeps_working(user, hard_table):
    start_endless_run(user, hard_table)
    # On Windows there is a launcher too, and the solver's own process comes a moment later.
    user.wait(lambda: any(isinstance(event, Stage) for event in user.window.protection.events))
    for process in solver_processes():
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert "solver process" in user.answer("OK")
    assert user.session.table is hard_table and not user.do.stop.isEnabled()
    user.show(region_by_size())
    user.protect()
    assert user.session.run.status == "safe"


def test_closing_during_a_run_leaves_no_process(user, hard_table):
    start_endless_run(user, hard_table)
    assert user.window.close()
    finish_tasks()
    user.wait(lambda: not solver_processes())


def test_closing_offers_to_keep_the_safe_table_found_so_far(user, hard_table, tmp_path):
    user.show(hard_table, settings=Settings(gap=0, time_limit=600))
    user.press(user.do.protect)
    user.wait(lambda: user.window.protection.has_safe_table)
    user.choose_file(path := tmp_path / "kept.cta")
    assert not user.window.close()
    user.answer("Save")
    user.wait(user.window.isHidden)
    assert load_project(path).jobs[0].runs[0].status == "safe"
    user.wait(lambda: not solver_processes())


def test_opening_another_file_during_a_run_drops_the_run(user, hard_table, tmp_path):
    save_project(Project((Job(region_by_size()),)), path := tmp_path / "other.cta")
    start_endless_run(user, hard_table)
    user.open(path)
    user.wait(lambda: not solver_processes())
    user.qtbot.wait(50)
    assert user.session.job.runs == () and user.do.protect.isEnabled()


def test_after_an_unexpected_exception_the_user_can_still_save(user, tmp_path, monkeypatch):
    def faulty():
        raise ZeroDivisionError("a fault of ours")

    user.show(region_by_size())
    user.session.edit("Mark", marked(user.session.table, ("Lake", "Small"), 9))
    monkeypatch.setattr(user.bench.cell, "finish_editing", faulty)
    user.choose_file(tmp_path / "rescued.cta")
    earlier = sys.excepthook
    with reporting_errors(user.window):
        for _ in range(3):
            user.press(user.do.protect)
        assert "a fault of ours" in user.dialog(QMessageBox).detailedText()
        assert len(user.showing(QMessageBox)) == 1
        user.answer("Save as…")
        user.wait(lambda: not user.session.is_modified)
    assert sys.excepthook is earlier
    assert (load_project(tmp_path / "rescued.cta").jobs[0].table.lpl > 0).sum() == 3
