"""What the window remembers between starts. No value from a table is among it."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtGui import QGuiApplication

from ctagui.gui.theme import apply_theme

THEMES = ("system", "light", "dark")
_RECENT_FILES = 8


def recent_files() -> list[Path]:
    names = QSettings().value("recent", [], type=list)
    return [Path(str(name)) for name in names] if isinstance(names, list) else []


def remember_file(path: Path) -> None:
    path = path.absolute()
    _store_recent([path, *(other for other in recent_files() if other != path)])


def forget_files() -> None:
    _store_recent([])


def last_folder() -> Path:
    return next((path.parent for path in recent_files()), Path.home())


def layout_state(name: str) -> QByteArray:
    state = QSettings().value(f"layout/{name}")
    return state if isinstance(state, QByteArray) else QByteArray()


def remember_layout(name: str, state: QByteArray) -> None:
    QSettings().setValue(f"layout/{name}", state)


def chosen_theme() -> str:
    theme = str(QSettings().value("theme"))
    return theme if theme in THEMES else "system"


def choose_theme(theme: str) -> None:
    QSettings().setValue("theme", theme)
    use_chosen_theme()


def use_chosen_theme() -> None:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    apply_theme(dark=system_is_dark if chosen_theme() == "system" else chosen_theme() == "dark")


def _store_recent(paths: list[Path]) -> None:
    QSettings().setValue("recent", [str(path) for path in paths[:_RECENT_FILES]])
