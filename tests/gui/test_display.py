import subprocess
import sys

import pytest

from ctagui.gui import display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")


@pytest.fixture(autouse=True)
def _no_display(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_no_display():
    assert display.display_problem() == "there is no display"


def test_a_display_that_is_gone(monkeypatch, tmp_path):
    monkeypatch.setattr(display, "_load_error", lambda library: None)
    monkeypatch.setenv("WAYLAND_DISPLAY", str(tmp_path / "gone"))
    assert display.display_problem().endswith("gone cannot be reached")


def test_a_missing_library_is_named_with_its_package(monkeypatch):
    def lacking_the_cursor(library):
        return "not found" if "libqxcb" in library or "xcb-cursor" in library else None

    monkeypatch.setattr(display, "_load_error", lacking_the_cursor)
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    problem = display.display_problem()
    assert "apt install libxcb-cursor0\n" in problem and "dnf install xcb-util-cursor" in problem


def test_the_check_imports_no_qt(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    code = (
        "import sys; from ctagui.gui.display import display_problem; "
        "print(display_problem(), 'PySide6' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "None False\n"
