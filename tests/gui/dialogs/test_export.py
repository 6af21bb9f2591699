import threading

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox

import ctagui
from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.session import Session
from ctagui.project.job import Job
from ctagui.report import export as writing
from ctagui.report.export import Format
from ctagui.table.table import Table
from tests import runs
from tests.tables import in_multiples, marked, region_by_size

OFFERED = [format_ for format_ in Format if format_ is not Format.PROJECT]


@pytest.fixture
def open_dialog(qtbot, tmp_path):
    def run(job):
        session = Session(job)
        session.source = tmp_path / "input.csv"
        dialog = ExportDialog(session)
        qtbot.addWidget(dialog)
        dialog.open()
        return dialog, session

    return run


@pytest.fixture
def press_export(qtbot):
    def run(dialog):
        qtbot.mouseClick(dialog.export_button, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(dialog.browse.isEnabled)
        return dialog.result() == QDialog.DialogCode.Accepted

    return run


def offered(dialog):
    return {format_ for format_, choice in dialog.choices.items() if choice.isEnabled()}


@pytest.mark.parametrize("format_", OFFERED)
def test_each_file_is_written_and_called_what_it_is(open_dialog, press_export, tmp_path, format_):
    dialog, session = open_dialog(runs.regions())
    said = []
    session.message.connect(said.append)
    dialog.choices[format_].click()
    assert press_export(dialog)
    [path] = tmp_path.glob(f"sample-*{format_.suffix}")
    for text in (dialog.options.notice.text().lower(), path.name, said[0].split("sample")[-1]):
        assert ("confidential" in text) == format_.is_confidential
    if not format_.is_confidential:
        assert ctagui.audit(session.job, path).safe


def test_captions_go_into_the_workbook_and_stay_with_the_job(open_dialog, press_export, qtbot):
    dialog, session = open_dialog(runs.cube())
    qtbot.keyClicks(dialog.options.title, "Output in 2025")
    dialog.options.footnote.setPlainText("Adjusted.")
    dialog.options.rows.setCurrentText("Size")
    assert dialog.options.columns.currentText() == "Sector"
    assert dialog.options.extent.text() == "5 sheets of 5 rows, 5 columns"
    assert press_export(dialog)
    texts = [cell.value for cell in openpyxl.load_workbook(dialog.path.text()).active["A"]]
    assert (texts[0], texts[-1]) == ("Output in 2025", "Adjusted.") and "Size" in texts
    assert session.job.captions.title == "Output in 2025" and session.is_modified


def test_the_preview_shows_the_csv_file_that_is_written(open_dialog, press_export, qtbot, tmp_path):
    dialog, session = open_dialog(runs.regions())
    options = dialog.options
    dialog.choices[Format.CSV].click()
    assert not options.rows.isVisible() and not options.title.isVisible()
    options.shape.setCurrentIndex(1)
    options.decimal_mark.setCurrentIndex(1)
    assert options.separator.currentText() == "Semicolon"
    qtbot.waitUntil(lambda: options.preview.toPlainText().startswith("Region;Total;Small"))
    dialog.path.setText("short")
    assert press_export(dialog)
    assert (tmp_path / "short.csv").read_text() == options.preview.toPlainText() + "\n"
    assert not session.is_modified


def test_a_file_is_replaced_only_when_the_user_says_so(open_dialog, press_export, qtbot, tmp_path):
    dialog, _ = open_dialog(runs.regions())
    dialog.choices[Format.TAB].click()
    beside = tmp_path / "sample-confidential.rda"
    beside.write_text("earlier")
    assert not press_export(dialog)
    box = dialog.findChild(QMessageBox)
    assert box.text() == "'sample-confidential.rda' already exists."
    assert (beside.read_text(), box.defaultButton().text()) == ("earlier", "Cancel")
    with qtbot.waitSignal(dialog.accepted):
        next(button for button in box.buttons() if button.text() == "&Replace").click()
    assert "<SEPARATOR>" in beside.read_text()


def test_the_file_chooser_has_asked_already(open_dialog, press_export, tmp_path, monkeypatch):
    (path := tmp_path / "old.xlsx").write_text("earlier")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    dialog, session = open_dialog(runs.regions())
    dialog.browse.click()
    assert press_export(dialog)
    assert ctagui.audit(session.job, path).safe


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("input.csv", "is an input"),
        ("nowhere/out.csv", "does not exist"),
        ("out.cta", "ends in .csv"),
        ("x" * 300, "annot write"),
    ],
    ids=["input", "folder", "suffix", "length"],
)
def test_a_failure_leaves_the_dialog_open(open_dialog, press_export, tmp_path, name, cause):
    dialog, _ = open_dialog(runs.regions())
    dialog.choices[Format.CSV].click()
    dialog.path.setText(name)
    assert not press_export(dialog)
    assert cause in dialog.message.text() and dialog.isVisible()
    assert not list(tmp_path.iterdir())


def test_a_result_that_is_out_of_date_cannot_be_exported(open_dialog):
    dialog, session = open_dialog(runs.regions())
    session.edit("Mark", marked(session.table, ("Lake", "Small"), 9))
    assert offered(dialog) == {Format.JJ, Format.TAB}
    assert not dialog.export_button.isEnabled() and "out of date" in dialog.message.text()
    session.undo_stack.undo()
    assert offered(dialog) == set(OFFERED) and not dialog.message.text()


def test_true_values_are_written_only_when_chosen(open_dialog, press_export, qtbot, tmp_path):
    dialog, _ = open_dialog(Job(region_by_size()))
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.browse.isEnabled() and not dialog.export_button.isEnabled()
    dialog.choices[Format.JJ].click()
    assert press_export(dialog) and list(tmp_path.glob("*-confidential.jj"))


def test_with_no_safe_table_there_is_nothing_to_publish(open_dialog):
    assert offered(open_dialog(Job(region_by_size()))[0]) == {Format.JJ, Format.TAB}
    dialog, _ = open_dialog(runs.impossible())
    assert offered(dialog) == {Format.JJ, Format.TAB, Format.HTML_REPORT, Format.JSON_REPORT}
    assert "no safe table" in dialog.message.text()


def test_the_window_lives_on_during_a_write_and_the_dialog_waits(open_dialog, qtbot, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(writing, "add_grids", lambda *_: release.wait(10))
    dialog, _ = open_dialog(runs.regions())
    dialog.export_button.click()
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    dialog.close()
    assert dialog.isVisible() and dialog.message.text().startswith("Writing")
    with qtbot.waitSignal(dialog.accepted):
        release.set()


def test_the_default_footnote_is_not_shown_while_nothing_is_marked(open_dialog):
    dialog, session = open_dialog(Job(Table.blank(region_by_size().dimensions)))
    assert not dialog.options.footnote.toPlainText()
    dialog.reject()
    assert not session.is_modified
    assert open_dialog(runs.regions())[0].options.footnote.toPlainText()


def test_a_rounded_input_is_not_said_to_hide_its_changes(open_dialog):
    dialog, _ = open_dialog(runs.protected(in_multiples(10, 12, level=13)))
    notice = dialog.options.notice
    assert "multiple of 10" in notice.text() and notice.property("role") == "warning"
    assert dialog.export_button.isEnabled()
    dialog.choices[Format.SOL].click()
    assert notice.text().startswith("Confidential")
