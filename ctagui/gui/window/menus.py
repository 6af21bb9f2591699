"""Where the actions stand in the menu bar and the toolbar."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QMenu, QMenuBar, QToolBar, QToolButton, QWidget

from ctagui.examples import EXAMPLES
from ctagui.gui import preferences
from ctagui.gui.theme import icon
from ctagui.gui.widgets import literal, make_action
from ctagui.gui.window.commands import Commands
from ctagui.gui.window.opener import Opener
from ctagui.gui.window.workbench import Workbench

_THEME_NAMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def fill_menus(
    bar: QMenuBar, do: Commands, bench: Workbench, opener: Opener, forgot: Callable[[], object]
) -> list[QMenu]:
    """Return the menus that are of no use without a table. `forgot` follows "Clear the list"."""
    recent, examples = QMenu("Open &recent", bar), QMenu("Open e&xample", bar)
    recent.aboutToShow.connect(partial(_list_recent, recent, opener, forgot))
    for example in EXAMPLES:
        examples.addAction(make_action(bar, example.name, partial(opener.open_example, example)))
    _fill(
        bar.addMenu("&File"),
        [do.new, do.open, recent.menuAction(), examples.menuAction()],
        [do.import_, do.next_period],
        [do.save, do.save_as, do.export, do.write_outputs],
        [do.close, do.quit],
    )
    edit, view, tables, protect = map(bar.addMenu, ("&Edit", "&View", "&Tables", "&Protect"))
    _fill(edit, [do.undo, do.redo], bench.grid.edit_actions, [do.categories])
    _fill(
        view,
        bench.grid.view_actions,
        [
            _places(view, bench).menuAction(),
            _panel_switch(view, "Cell panel", bench.cell, "F9"),
            _panel_switch(view, "Results panel", bench.results, "F10"),
            make_action(view, "Reset layout", bench.reset_layout),
            _themes(view).menuAction(),
        ],
    )
    _fill(tables, do.adding, [do.rename, do.remove], [do.links, do.publish])
    _fill(
        protect,
        [do.protect, do.afresh, do.stop],
        [do.rules, do.policy, do.settings],
        [do.copy_command],
    )
    _fill(bar.addMenu("&Help"), [do.manual, do.about])
    return [edit, view, tables, protect]


class _Toolbar(QToolBar):
    """In a narrow window the `familiar` actions lose their words, to keep Protect in sight."""

    def __init__(self, familiar: Sequence[QAction]) -> None:
        super().__init__("Toolbar", movable=False, iconSize=QSize(18, 18))
        self._familiar, self._full_width = familiar, 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._full_width = max(self._full_width, self.sizeHint().width())
        priorities = QAction.Priority
        fits = self.width() >= self._full_width
        for action in self._familiar:
            action.setPriority(priorities.NormalPriority if fits else priorities.LowPriority)


def make_toolbar(do: Commands, bench: Workbench) -> QToolBar:
    """From left to right, the order of the work."""
    bar = _Toolbar([do.open, do.save, do.undo, do.redo, do.settings, do.stop])
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.toggleViewAction().setVisible(False)
    do.export.setIconText("Export…")
    do.policy.setIconText("What may change…")
    do.settings.setIconText("Run settings…")
    _fill(
        bar,
        [do.open, do.save],
        [do.undo, do.redo],
        [bench.grid.mark_sensitive_action, do.rules],
        [do.policy, do.settings],
        [do.protect, do.stop],
        [do.export],
    )
    protect = bar.widgetForAction(do.protect)
    assert isinstance(protect, QToolButton)
    protect.setProperty("role", "primary")
    do.protect.setIcon(icon("protect", "on_accent"))
    do.protect.setIconVisibleInMenu(False)
    return bar


def _fill(place: QMenu | QToolBar, *groups: Sequence[QAction]) -> None:
    for group in groups:
        if group is not groups[0]:
            place.addSeparator()
        place.addActions(list(group))


def _list_recent(menu: QMenu, opener: Opener, forgot: Callable[[], object]) -> None:
    def forget() -> None:
        preferences.forget_files()
        forgot()

    menu.clear()
    for path in (paths := preferences.recent_files()):
        words = literal(f"{path.name}  ·  {path.parent}")
        menu.addAction(make_action(menu, words, partial(opener.open_file, path)))
    menu.addSeparator()
    menu.addAction(clear := make_action(menu, "Clear the list", forget))
    clear.setEnabled(bool(paths))


def _places(parent: QMenu, bench: Workbench) -> QMenu:
    """Return the menu that takes the keyboard to each part of the window."""
    menu, tabs = QMenu("&Go to", parent), bench.results
    places = [("Table", bench.grid, "Alt+0"), ("Cell panel", bench.cell, "Alt+Return")]
    for at in range(tabs.count()):
        name = tabs.tabText(at).partition(" (")[0]
        places.append((name, cast(QWidget, tabs.widget(at)), f"Alt+{at + 1}"))
    for name, place, keys in places:
        menu.addAction(make_action(menu, name, partial(bench.focus_on, place), keys))
    menu.addSeparator()
    for name, step, keys in (("Next table", 1, "Ctrl+PgDown"), ("Previous table", -1, "Ctrl+PgUp")):
        menu.addAction(make_action(menu, name, partial(bench.table_list.step, step), keys))
    return menu


def _panel_switch(menu: QMenu, name: str, panel: QWidget, keys: str) -> QAction:
    action = make_action(menu, name, lambda: panel.setHidden(not panel.isHidden()), keys)
    action.setCheckable(True)
    menu.aboutToShow.connect(lambda: action.setChecked(not panel.isHidden()))
    return action


def _themes(parent: QMenu) -> QMenu:
    menu = QMenu("&Theme", parent)
    group = QActionGroup(menu)
    for theme in preferences.THEMES:
        action = make_action(group, _THEME_NAMES[theme], partial(preferences.choose_theme, theme))
        action.setCheckable(True)
        action.setChecked(theme == preferences.chosen_theme())
        menu.addAction(action)
    return menu
