"""Saving and exporting over a file that Excel holds open."""

import ctagui
from ctagui.formats.cta import load_project
from ctagui.gui.dialogs.export.dialog import ExportDialog
from tests.windows import held_open, windows_only

pytestmark = windows_only


def test_an_export_says_so_and_works_once_the_file_is_closed(protected, tmp_path):
    user, path = protected, tmp_path / "out.xlsx"
    path.write_text("earlier")
    user.press(user.do.export)
    dialog = user.dialog(ExportDialog)
    dialog.path.setText(str(path))
    with held_open(path):
        user.click(dialog.export_button)
        user.wait(lambda: "open in another program" in dialog.message.text())
    assert path.read_text() == "earlier"
    user.click(dialog.export_button)
    user.answer("Replace")
    user.wait(lambda: "Exported" in user.status.remark.text())
    assert ctagui.audit(user.session.job, path).safe


def test_a_project_can_be_saved_elsewhere(protected, tmp_path):
    user, path = protected, tmp_path / "work.cta"
    path.write_text("earlier")
    user.choose_file(path)
    with held_open(path):
        user.do.save.trigger()
        user.choose_file(other := tmp_path / "other.cta")
        assert "open in another program" in user.answer("Save elsewhere…")
        user.wait(lambda: user.session.project_file == other)
    assert path.read_text() == "earlier"
    assert load_project(other).jobs[0].runs[0].status == "safe"
