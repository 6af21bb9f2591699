import gc

import pytest
from PySide6.QtCore import QEvent, QLocale, QSettings

from ctagui.gui.background import finish_tasks
from ctagui.gui.theme import apply_theme


@pytest.fixture(scope="session", autouse=True)
def _application(qapp):
    qapp.setOrganizationName("ctagui-tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    apply_theme(dark=False)


@pytest.fixture(autouse=True)
def _isolated(qapp, tmp_path_factory):
    """Each test has empty settings and English numbers, and leaves no thread or widget behind."""
    folder = tmp_path_factory.mktemp("settings")
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    QLocale.setDefault(QLocale("en_GB"))
    yield
    finish_tasks()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    # Left to itself the collector might free a widget from the next test's worker thread.
    gc.collect(1)
