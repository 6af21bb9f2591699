"""What Windows does to a program, for the tests that run there or under Wine."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

IS_WINDOWS = sys.platform == "win32"
windows_only = pytest.mark.skipif(not IS_WINDOWS, reason="concerns Windows alone")
# Gives a process a console of its own, which is not shown.
OWN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)
# What the holder of a file still allows others.
NOTHING, READING, READING_AND_WRITING = 0, 1, 3

_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def not_under_wine(reason):
    is_wine = IS_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
    return pytest.mark.skipif(is_wine, reason=f"Wine {reason}")


@contextmanager
def held_open(path, allowing=READING):
    """Hold a file as Excel does: open for writing, and letting others only read it."""
    kernel, read_and_write, existing = ctypes.windll.kernel32, 0xC0000000, 3
    handle = kernel.CreateFileW(str(path), read_and_write, allowing, None, existing, 0, None)
    assert handle != -1, ctypes.WinError()
    try:
        yield
    finally:
        kernel.CloseHandle(handle)


def press_ctrl_c(process):
    """Interrupt a process that was started with `OWN_CONSOLE`."""
    if IS_WINDOWS:
        subprocess.run([sys.executable, "-c", _CTRL_C, str(process.pid)], check=True)
    else:
        os.kill(process.pid, signal.SIGINT)
