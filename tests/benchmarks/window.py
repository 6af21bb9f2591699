"""How quickly the real main window answers, at 134,000 cells and at a million.

    python -m tests.benchmarks.window [--sizes 134000] [--time-limit 20]

It uses the display if there is one. Frames are timed from the input to the end of the painting.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from itertools import cycle, pairwise
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ctagui.formats.cta import save_project
from ctagui.formats.jj import write_jj
from ctagui.gui.app import prioritise_gui_thread
from ctagui.gui.background import finish_tasks
from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.theme import apply_theme
from ctagui.gui.window.main import MainWindow
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.report.export import Format
from tests.benchmarks.lookalikes import lookalike

SCALES = {134_000: 1.0, 1_000_000: 7.5}
FRAMES = 30
KEY_REPEAT = 0.03
FIRST_PAINT, FRAME, BLOCK = "2,000 ms", "50 ms", "100 ms"


class PaintWatch(QObject):
    painted = False

    def eventFilter(self, watched, event):
        self.painted |= event.type() == QEvent.Type.Paint
        return False


def longest_block(start, is_over):
    """Run the event loop; return the longest that it kept a timer waiting, in seconds."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if len(ticks) == 2:
            start()
        elif is_over():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(ticks))


def settling(seconds=1.5):
    """The longest block while the panels catch up in the background."""
    until = time.perf_counter() + seconds
    return longest_block(lambda: None, lambda: time.perf_counter() > until)


def frames(step, count=FRAMES, pause=0):
    times, processor = [], time.thread_time()
    for _ in range(count):
        began = time.perf_counter()
        step()
        QApplication.processEvents()
        times.append(time.perf_counter() - began)
        time.sleep(pause)
    processor = (time.thread_time() - processor) / count
    return f"{ms(statistics.median(times))} / {ms(max(times))} / {ms(processor)}"


def ms(seconds):
    return f"{1000 * seconds:,.0f} ms"


def opening(window, path):
    window.session.open(Project())
    watch, began = PaintWatch(), time.perf_counter()
    window.bench.grid.view.viewport().installEventFilter(watch)

    def is_over():
        if QApplication.activeModalWidget():
            raise SystemExit(f"{path.name} was not opened")
        return watch.painted

    block = longest_block(lambda: window.opener.open_file(path), is_over)
    yield f"Open {path.suffix} to first paint", FIRST_PAINT, ms(time.perf_counter() - began)
    yield f"Longest block, loading {path.suffix}", BLOCK, ms(max(block, settling()))


def solving(window, time_limit):
    session = window.session
    session.set_settings(replace(session.job.settings, time_limit=time_limit))
    block = longest_block(window.commands.protect.trigger, lambda: not window.protection.is_running)
    yield "Longest block, solving", BLOCK, ms(max(block, settling()))
    if session.run.status != "safe":
        raise SystemExit("no safe table to show; raise --time-limit")


def watching(window):
    """Frames at a steady pace, at rest and then in a run that shows its best table so far."""
    session, bar = window.session, window.bench.grid.view.verticalScrollBar()

    def paced_frames():
        scroll = cycle([0, bar.pageStep()])
        return frames(lambda: bar.setValue(next(scroll)), 2 * FRAMES, pause=KEY_REPEAT)

    yield "Scroll at a key's pace, at rest", FRAME, paced_frames()
    session.set_settings(replace(session.job.settings, time_limit=600, gap=0))
    window.protection.start(from_scratch=True)
    longest_block(lambda: None, lambda: session.provisional or not window.protection.is_running)
    yield "Scroll at a key's pace, during a run", FRAME, paced_frames()
    if not window.protection.is_running:
        raise SystemExit("the run was over before its frames were")
    window.protection.abandon()
    finish_tasks()


def browsing(window):
    grid = window.bench.grid
    view, state, bar = grid.view, grid.state, grid.view.verticalScrollBar()
    shows = cycle(grid.commands.shows.values())
    subtotal = int((~window.session.table.dimensions[0].is_leaf[1:]).argmax()) + 1
    folds, levels = cycle([True, False]), cycle([1, 2, 3, 30])

    def key(name):
        return lambda: QTest.keyClick(view, name)

    def fold():
        state.set_layout(state.layout.with_fold(0, subtotal, next(folds)))

    def type_value():
        view.start_editing(str(window.session.undo_stack.index() + 20))
        QTest.keyClick(view.editor, Qt.Key.Key_Return)

    yield "Scroll", FRAME, frames(lambda: bar.setValue(bar.value() + bar.pageStep()))
    yield "Move with an arrow key", FRAME, frames(key(Qt.Key.Key_Down))
    yield "Next changed cell", FRAME, frames(grid.commands.stepping[2].trigger)
    yield "Switch view", FRAME, frames(lambda: next(shows).trigger())
    yield "Fold a row", FRAME, frames(fold)
    yield (
        "Fold to a level",
        FRAME,
        frames(lambda: state.set_layout(state.layout.folded_to(next(levels))), 12),
    )
    yield "Swap rows and columns", "", frames(grid.commands.transpose.trigger, 4)
    yield "Select all", "", frames(state.select_all, 4)
    window.session.go_to(int(window.session.run.problem.sensitive[0]))
    yield "Type a value", "", frames(type_value, 4)
    window.session.undo_stack.setIndex(0)
    settling()


def exporting(window, folder, format_):
    path = folder / f"published{format_.suffix}"
    window.commands.export.trigger()
    dialog = QApplication.activeModalWidget()
    assert isinstance(dialog, ExportDialog)
    dialog.choices[format_].click()
    dialog.path.setText(str(path))

    def is_over():
        return QApplication.activeModalWidget() is None or dialog.export_button.isEnabled()

    block = longest_block(dialog.export_button.click, is_over)
    if not path.exists():
        raise SystemExit(dialog.message.text())
    yield f"Longest block, exporting {format_.suffix}", BLOCK, ms(block)


def measured(window, folder, scale, time_limit):
    folder.mkdir()
    table = lookalike(16, scale=scale)
    write_jj(table, folder / "table.jj")
    save_project(Project((Job(table),)), folder / "table.cta")
    yield "Cells", "", f"{len(table):,}"
    yield from opening(window, folder / "table.jj")
    yield from opening(window, folder / "table.cta")
    yield from solving(window, time_limit)
    yield from watching(window)
    yield from browsing(window)
    for format_ in (Format.CSV, Format.WORKBOOK):
        yield from exporting(window, folder, format_)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", choices=SCALES, default=list(SCALES))
    parser.add_argument("--time-limit", type=float, default=20, help="of each solve, in seconds")
    arguments = parser.parse_args()
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        app.setOrganizationName("ctagui-benchmark")
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        apply_theme(dark=False)
        window = MainWindow()
        window.showNormal()
        window.resize(1920, 1080)
        with prioritise_gui_thread():
            # The window's own first paint is no part of loading a file.
            settling()
            columns = [
                list(measured(window, Path(folder, str(size)), SCALES[size], arguments.time_limit))
                for size in arguments.sizes
            ]
            finish_tasks()
    print(f"A window of {window.width()} x {window.height()} pixels on {app.platformName()}.")
    print("Frames: median / worst / mean processor time. Targets are for 134,000 cells.\n")
    print("| | target |" + "".join(f" {column[0][2]} cells |" for column in columns))
    print("|---|---|" + "---|" * len(columns))
    for row in list(zip(*columns, strict=True))[1:]:
        print(f"| {row[0][0]} | {row[0][1]} |" + "".join(f" {each[2]} |" for each in row))


if __name__ == "__main__":
    main()
