import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyle

from ctagui.gui.dialogs.argus import ArgusDialog, wants_dialog
from tests.argus_files import change, write_files


@pytest.fixture
def folder(tmp_path):
    return write_files(tmp_path)


def show(qtbot, path):
    qtbot.addWidget(dialog := ArgusDialog(path))
    dialog.show()
    return dialog


def tick(qtbot, dialog, *rows):
    for row in rows:
        dialog.variables.setCurrentRow(row)
        qtbot.keyClick(dialog.variables, Qt.Key.Key_Space)


def opened(qtbot, dialog):
    with qtbot.waitSignal(dialog.accepted):
        qtbot.mouseClick(dialog.open_button, Qt.MouseButton.LeftButton)
    return dialog.job().table


def test_only_microdata_and_files_without_metadata_need_the_dialog(folder):
    for name in ("lone.tab", "other.csv"):
        (folder / name).write_text("a;1")
    asked = {path.name for path in folder.iterdir() if wants_dialog(path)}
    assert asked == {"firms.asc", "firms.rda", "lone.tab"}


@pytest.mark.parametrize("name", ["firms.asc", "firms.rda"])
def test_microdata_are_tabulated_as_ticked(qtbot, folder, name):
    dialog = show(qtbot, folder / name)
    assert not dialog.open_button.isEnabled()
    tick(qtbot, dialog, 0, 2)
    table = opened(qtbot, dialog)
    assert ([d.name for d in table.dimensions], table.values[0]) == (["Region", "Trade"], 500.5)


def test_a_weighted_table_of_counts(qtbot, folder):
    dialog = show(qtbot, folder / "firms.asc")
    tick(qtbot, dialog, 1)
    dialog.value.setCurrentText("Number of contributors")
    dialog.weighted.click()
    assert opened(qtbot, dialog).values.tolist() == [20, 5, 15]


def test_metadata_of_another_name_are_asked_for(qtbot, folder):
    dialog = show(qtbot, (folder / "sales.tab").rename(folder / "2024.tab"))
    assert dialog.message.text() == "Choose the metadata file."
    dialog.metadata_file.setText(f'"{folder / "sales.rda"}"')
    assert opened(qtbot, dialog).shape == (5, 3)


def test_faulty_metadata_are_named(qtbot, folder):
    change(folder / "firms.rda", "<WEIGHT>", "<HEAVY>")
    assert "firms.rda, line 16" in show(qtbot, folder / "firms.asc").message.text()


def test_a_failed_read_leaves_the_dialog_open_for_another_try(qtbot, folder):
    change(folder / "firms.asc", "02L999", "03L999")
    dialog = show(qtbot, folder / "firms.asc")
    tick(qtbot, dialog, 0)
    dialog.open_button.click()
    qtbot.waitUntil(dialog.open_button.isEnabled)
    assert "firms.asc, line 8" in dialog.message.text()
    tick(qtbot, dialog, 0, 1)
    assert opened(qtbot, dialog).shape == (3,)


def test_the_rows_of_variables_have_room_for_their_tick_boxes(qtbot, folder):
    dialog = show(qtbot, folder / "firms.asc")
    qtbot.waitUntil(lambda: dialog.variables.count() > 0)
    box = dialog.weighted.style().pixelMetric(
        QStyle.PixelMetric.PM_IndicatorHeight, None, dialog.weighted
    )
    assert dialog.variables.sizeHintForRow(0) > box
