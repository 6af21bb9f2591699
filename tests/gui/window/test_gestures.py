"""Enter, the wheel and other everyday gestures do what a user expects."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox, QMenu, QSpinBox, QToolBar

from ctagui.examples import EXAMPLES
from ctagui.gui.dialogs import solvers
from ctagui.gui.dialogs.import_table.dialog import ImportDialog
from ctagui.gui.dialogs.settings import SettingsDialog
from ctagui.solve.model import availability
from ctagui.solve.settings import Settings
from tests.gui.window.driver import CSV
from tests.tables import region_by_size


@pytest.fixture
def importing(user, tmp_path):
    rows = (f"r{at % 3},s{at % 4},{17 * at}.123,1.{at}" for at in range(60))
    (path := tmp_path / "firms.csv").write_text("\n".join(["Region,Size,Sales,WEIGHT", *rows]))
    user.window.opener.open_file(path, always_ask=True)
    dialog = user.dialog(ImportDialog)
    user.wait(lambda: not dialog.is_busy)
    return dialog


def test_enter_applies_the_run_settings(user):
    user.show(region_by_size(), settings=Settings(time_limit=7))
    user.press(user.do.settings)
    dialog = user.dialog(SettingsDialog)
    dialog.gap.selectAll()
    user.qtbot.keyClicks(dialog.focusWidget(), "3")
    user.qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert user.session.job.settings == Settings(time_limit=7, gap=3)


def test_tab_goes_through_the_run_settings_in_order(user):
    user.show(region_by_size())
    user.press(user.do.settings)
    dialog = user.dialog(SettingsDialog)
    for widget in (dialog.gap, dialog.time_limit, dialog.advanced, dialog.restore):
        assert dialog.focusWidget() is widget
        user.qtbot.keyClick(widget, Qt.Key.Key_Tab)


def test_tab_reaches_the_columns_before_the_buttons(user, importing):
    choices = importing.choices
    choices.header_rows.setFocus()
    stops = []
    while (field := importing.focusWidget()) is not choices.total:
        stops.append(field)
        user.qtbot.keyClick(field, Qt.Key.Key_Tab)
    boxes = [*choices.columns.boxes.values(), *choices.hierarchies.boxes.values()]
    assert stops[-len(boxes) :] == boxes


def test_a_field_that_gets_the_keyboard_comes_into_view(user, importing):
    importing.resize(importing.width(), 300)
    user.wait(
        lambda: importing.isActiveWindow() and importing.choices.decimals.visibleRegion().isEmpty()
    )
    importing.choices.decimals.setFocus()
    assert not importing.choices.decimals.visibleRegion().isEmpty()


def test_a_dialog_is_no_larger_than_the_screen(importing):
    assert importing.screen().availableGeometry().width() > importing.width()


def test_a_narrow_window_keeps_every_button_of_the_toolbar(protected):
    bar = protected.window.findChild(QToolBar)
    export, save = map(bar.widgetForAction, (protected.do.export, protected.do.save))
    wide = save.width()
    protected.window.resize(bar.sizeHint().width() - 200, 600)
    protected.wait(lambda: save.width() < wide and export.isVisible())
    protected.window.resize(1366, 740)
    protected.wait(lambda: save.width() == wide)


def test_a_dialog_that_grows_stays_on_the_screen(protected):
    protected.press(protected.do.settings)
    dialog = protected.dialog(SettingsDialog)
    bottom, height = dialog.screen().availableGeometry().bottom(), dialog.height()
    dialog.move(0, bottom - dialog.frameGeometry().height())
    dialog.advanced.click()
    protected.wait(lambda: dialog.height() > height and dialog.frameGeometry().bottom() <= bottom)


def test_no_menu_has_an_access_key_twice(protected):
    for menu in protected.window.menuBar().findChildren(QMenu):
        keys = [QKeySequence.mnemonic(action.text()).toString() for action in menu.actions()]
        assert [key for key in keys if key and keys.count(key) > 1] == [], menu.title()


def test_keys_lead_to_each_part_of_the_window(protected):
    bench, window = protected.bench, protected.window
    protected.wait(window.isActiveWindow)
    for key, part in (
        (Qt.Key.Key_2, bench.changes),
        (Qt.Key.Key_Return, bench.cell),
        (Qt.Key.Key_0, bench.grid),
    ):
        protected.qtbot.keyClick(window.focusWidget(), key, Qt.KeyboardModifier.AltModifier)
        assert part.isVisible() and part.isAncestorOf(window.focusWidget())


def test_the_wheel_changes_no_choice(importing):
    boxes = [*importing.findChildren(QComboBox), *importing.findChildren(QSpinBox)]

    def choices():
        return [box.value() if isinstance(box, QSpinBox) else box.currentIndex() for box in boxes]

    before, keys = choices(), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    for step in (-120, 120):
        for box in boxes:
            places = QPointF(3, 3), QPointF(3, 3), QPoint(), QPoint(0, step)
            QApplication.sendEvent(box, QWheelEvent(*places, *keys, Qt.ScrollPhase(0), False))
        assert choices() == before


def test_an_unused_weight_stands_out_and_decimals_are_chosen_at_import(user, importing):
    assert "WEIGHT" in importing.unapplied.text() and importing.unapplied.isVisible()
    importing.choices.decimals.setValue(1)
    user.click(importing.open_button)
    user.wait(lambda: user.session.jobs)
    assert (user.session.table.policy.decimals, user.session.table.decimals) == (1, 3)


def test_opening_a_file_over_an_example_with_a_run_asks_first(user, tmp_path):
    user.window.opener.open_example(EXAMPLES[2])
    user.wait(lambda: user.session.jobs)
    user.protect()
    (path := tmp_path / "table.csv").write_text(CSV)
    user.window.opener.open_file(path)
    assert "Save the changes" in user.answer("Cancel") and user.session.run


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_solver_process_tells_whether_its_solver_works(solver):
    assert solvers.unavailable_reason(solver) == availability.unavailable_reason(solver)
