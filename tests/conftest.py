import os
from pathlib import Path

import pytest
from hypothesis import settings

from ctagui.gui.display import missing_libraries
from tests.leaks import child_processes, no_leaks, python_threads

pytest_plugins = ["pytester"]

# Tests look the same with or without a display, and open no windows on the desktop.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Off screen, Qt does not ask Windows for its fonts.
if "WINDIR" in os.environ:
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
QT_PROBLEM = missing_libraries("offscreen")
collect_ignore = ["gui"] if QT_PROBLEM else []


def pytest_addoption(pluginmanager):
    # This is the last hook before pytest-qt imports Qt.
    if QT_PROBLEM:
        pluginmanager.set_blocked("pytest-qt")


def pytest_terminal_summary(terminalreporter):
    if QT_PROBLEM:
        terminalreporter.section("the window's tests were left out", yellow=True)
        terminalreporter.line(QT_PROBLEM)


@pytest.fixture(autouse=True)
def _no_thread_or_process_left():
    with no_leaks(python_threads), no_leaks(child_processes):
        yield


@pytest.fixture
def needs_qt():
    """For a test outside tests/gui that loads Qt."""
    if QT_PROBLEM:
        pytest.skip("Qt cannot be loaded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the third-party files in ../shared")
    return SHARED
