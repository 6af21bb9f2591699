from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QImage

from ctagui.gui.panels.common.list_view import ListView
from ctagui.report.run_progress import Progress
from ctagui.solve.process import events
from ctagui.solve.settings import Settings
from ctagui.table.edit.cells import with_weighting
from tests.gui.window.driver import texts

BACKTRACKING = (
    events.Stage("Fix-and-relax", seconds=0.1),
    events.ClusterStarted(1, 2, 5, seconds=0.1),
    events.ClusterFinished(1, "solved", 400.0, seconds=0.3),
    events.Bound(380.0, seconds=0.3),
    events.ClusterStarted(2, 2, 4, seconds=0.3),
    events.ClusterFinished(2, "infeasible", None, seconds=0.4),
    events.Backtrack(2, seconds=0.4),
    events.ClusterStarted(1, 1, 9, seconds=0.4),
    events.ClusterFinished(1, "solved", 500.0, seconds=0.9),
    events.SafeTable(500.0, seconds=0.9),
)


def number(text):
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-").rstrip("%"))


def test_every_list_passes_the_model_tester(protected, qtmodeltester):
    bench = protected.bench
    for panel in (bench.changes, bench.quality, bench.history, bench.problems):
        protected.look_at(panel)
    listings = bench.results.findChildren(ListView)
    assert sum(bool(texts(listing)) for listing in listings) == 5
    for listing in listings:
        qtmodeltester.check(listing.model())


def test_the_run_panel_tells_of_clusters_and_backtracks(user, safe_run):
    user.show(safe_run.table, runs=(replace(safe_run, events=BACKTRACKING, seconds=1),))
    panel = user.bench.run
    assert texts(panel.steps, 2) == ["", "solved", "backtrack", "solved"]
    assert texts(panel.steps, 3) == ["", "", "", "500"]
    assert set(panel.plot.series) == {"Safe table", "Lower bound", "Relaxed step", "Backtrack"}
    assert "1 backtrack" in panel.figures.text()


def test_a_stage_of_one_cluster_is_one_line(user, safe_run):
    told = (events.Stage("Polishing"), events.ClusterStarted(1, 1, 0))
    told += (events.ClusterFinished(1, "improved", 7.0), events.SafeTable(7.0))
    user.show(safe_run.table, runs=(replace(safe_run, events=told),))
    steps = user.bench.run.steps
    assert [texts(steps, at) for at in range(4)] == [["Polishing"], [""], ["improved"], ["7"]]


def test_progress_read_in_pieces_is_the_same():
    pieces = Progress()
    for end in range(len(BACKTRACKING) + 1):
        pieces.update(BACKTRACKING[:end])
    assert pieces == Progress().update(BACKTRACKING)
    assert pieces.gap == pytest.approx(0.24)


def test_changes_are_sorted_filtered_and_tied_to_the_grid(protected, safe_run):
    user, panel = protected, protected.look_at(protected.bench.changes)
    listing, header = panel.listing, panel.listing.horizontalHeader()
    assert len(texts(listing)) == np.count_nonzero(safe_run.adjusted != safe_run.table.values)
    shares = [abs(number(text)) for text in texts(listing, 5)]
    assert shares == sorted(shares, reverse=True)

    true_column = QPoint(header.sectionViewportPosition(2) + 30, 8)
    user.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=true_column)
    user.settle(panel)
    values = [number(text) for text in texts(listing, 2)]
    assert values == sorted(values)

    user.session.go_to(safe_run.table.cell("Port", "Large"))
    assert listing.currentIndex().siblingAtColumn(0).data() == "Port / Large"
    panel.kind.setCurrentText("Sensitive cells")
    user.qtbot.keyClicks(panel.words, "hil")
    user.settle(panel)
    assert texts(listing) == ["Hill / Small"]
    user.qtbot.keyClick(listing, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert "Hill / Small\tSensitive\t120\t" in QGuiApplication.clipboard().text()


def test_quality_counts_the_changes_and_a_click_goes_to_the_cell(protected, safe_run):
    user, panel = protected, protected.look_at(protected.bench.quality)
    changes = np.abs(safe_run.adjusted - safe_run.table.values)
    assert number(texts(panel.listing, 2)[0]) == np.count_nonzero(changes)
    assert panel.histogram.counts.sum() == np.count_nonzero(changes)
    user.click_row(panel.listing, 0, column=4)
    assert changes[user.session.current] == changes.max()

    scatter, cell = panel.scatter, safe_run.table.cell("Hill", "Small")
    user.qtbot.wait(20)
    [at] = np.flatnonzero(scatter.points.cells == cell)
    place = scatter.chart.vb.mapViewToScene(QPointF(scatter.points.x[at], scatter.points.y[at]))
    point = scatter.view.mapFromScene(place)
    user.qtbot.mouseClick(scatter.view.viewport(), Qt.MouseButton.LeftButton, pos=point)
    assert user.session.current == cell


def test_plots_save_as_png_and_svg(protected, tmp_path):
    plot = protected.bench.run.plot
    for name in ("plot.png", "plot.svg"):
        protected.choose_file(tmp_path / name)
        plot.save_action.trigger()
    picture = QImage(tmp_path / "plot.png")
    assert picture.width() > plot.width() and not picture.allGray()
    assert "Safe table" in " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    protected.choose_file(tmp_path / "gone" / "plot.png")
    plot.save_action.trigger()
    assert "The plot was not saved" in protected.answer("OK")


def test_two_runs_are_compared_and_the_earlier_one_brought_back(protected, safe_run):
    user = protected
    user.session.edit("Weighting", with_weighting(safe_run.table, "inverse"))
    user.session.set_settings(Settings(time_limit=20))
    user.protect()
    panel = user.look_at(user.bench.history)
    compared = zip(*(texts(panel.comparison, column) for column in range(3)), strict=True)
    assert {
        ("Weighting", "All cells alike", "By percentage"),
        ("Time limit", "60 s", "20 s"),
    } < set(compared)
    user.click_row(panel.runs, 1)
    user.click(panel.go_back)
    assert user.session.run is safe_run and user.session.run_is_current
    assert user.session.job.settings == safe_run.settings
    user.press(user.do.undo)
    assert user.session.run is user.session.job.runs[1] and user.session.run_is_current


def test_notes_are_never_markup(user, safe_run):
    user.show(safe_run.table, notes=("The code <b>x</b> is new.",))
    assert "<b>x</b>" in user.bench.notes.toPlainText()
