"""The fixtures and settings that fail a test which warns or leaves something behind."""

from pathlib import Path

from tests.windows import not_under_wine

ROOT = Path(__file__).resolve().parents[2]
CARELESS_TESTS = """
import subprocess, sys, threading
import pytest
from PySide6.QtCore import QThread, qWarning
from PySide6.QtWidgets import QWidget
from tests.conftest import _no_thread_or_process_left
from tests.gui.conftest import _no_widget_or_qt_thread_left

done, kept = threading.Event(), {}

class Waiter(QThread):
    def run(self):
        done.wait()

@pytest.fixture(scope="module", autouse=True)
def _tidy_up_at_last():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tests.leaks.GRACE_SECONDS", 0.1)
        yield
    done.set()
    kept["qt thread"].wait()
    kept["process"].communicate()

def test_warning():
    qWarning("something is amiss")

def test_widget():
    kept["widget"] = QWidget()

def test_thread():
    threading.Thread(target=done.wait).start()

def test_qt_thread():
    kept["qt thread"] = Waiter()
    kept["qt thread"].start()

def test_process():
    command = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    kept["process"] = subprocess.Popen(command, stdin=subprocess.PIPE)

def test_tidy(qtbot):
    qtbot.addWidget(QWidget())
"""


@not_under_wine("does not tell psutil the name of a process")
def test_warnings_and_leaks_fail_the_test_that_causes_them(pytester):
    path = pytester.makepyfile(test_careless=CARELESS_TESTS)
    result = pytester.runpytest_subprocess("-c", ROOT / "pyproject.toml", "--rootdir", ".", path)
    result.assert_outcomes(passed=5, failed=1, errors=4)
    result.stdout.fnmatch_lines_random(
        [
            "*QtWarningMsg: something is amiss*",
            "the test left behind: *QWidget*",
            "the test left behind: <Thread*",
            "the test left behind: *Waiter*",
            "the test left behind: psutil.Process*",
        ]
    )
