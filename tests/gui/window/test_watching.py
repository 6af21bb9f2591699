"""A run in progress on the grid, and the views that help to inspect its result."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ctagui.errors import InputError
from ctagui.examples import farmland, turnover
from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.grid.input.clipboard import copied
from ctagui.gui.grid.model.figures import Show
from ctagui.gui.numbers import format_rough, parse_number
from ctagui.problem.audit import audit
from ctagui.problem.problem import Status
from ctagui.report.run_progress import Progress
from ctagui.report.step_cells import Part
from ctagui.solve.settings import Settings
from ctagui.table.dimension import Dimension
from ctagui.table.edit import cells as edits
from ctagui.table.policy import Policy
from ctagui.table.table import Table
from tests.gui.window.driver import texts
from tests.tables import region_by_size


@pytest.fixture
def watching(user):
    """A user whose long run has found its first table."""
    user.show(farmland().table, settings=Settings(gap=0))
    user.bench.bring_up(user.bench.history)
    user.press(user.do.protect)
    user.wait(lambda: user.session.provisional)
    return user


def test_the_best_table_so_far_is_shown_but_cannot_be_copied(watching):
    user, state = watching, watching.bench.grid.state
    assert user.bench.run.isVisible() and user.status.bar.isVisible()
    assert "Provisional" in user.bench.grid.notice.text() and user.session.run is None
    assert audit(state.figures.run.problem, state.figures.adjusted).safe
    with pytest.raises(InputError, match="provisional"):
        copied(state, False)
    user.press(user.do.stop)
    user.finish_run()
    assert state.figures.run is user.session.run and not user.bench.grid.notice.text()
    assert state.show is Show.ADJUSTED and not user.status.bar.isVisible()


def test_an_edit_takes_the_provisional_table_out_of_view(watching):
    session = watching.session
    session.edit("Weigh", edits.set_weight(session.table, np.array([5]), 2))
    assert watching.bench.grid.state.figures.run is None


def test_a_step_shows_its_fixed_current_and_relaxed_cells(user):
    table = replace(turnover().table, policy=Policy())
    user.show(table, settings=Settings(method="fix-and-relax", clusters=3, gap=0))
    user.protect()
    panel, steps = user.bench.run, Progress().update(user.session.run.events).steps
    rows = [at for at, step in enumerate(steps) if step.stage == "Fix-and-relax" and step.number]
    user.bench.bring_up(panel)
    assert user.session.step_parts is None
    user.click_row(panel.steps, rows[0])
    first = user.session.step_parts
    panel.plot.moment_chosen.emit(steps[rows[1]].began)
    second = user.session.step_parts
    assert np.array_equal(second == Part.FIXED, first == Part.CURRENT)
    assert np.array_equal(second != Part.NONE, table.status == Status.SENSITIVE)
    assert {"Fixed", "Current", "Relaxed"} <= user.bench.grid.legend.entries().keys()
    QTest.keyClick(panel.focusWidget(), Qt.Key.Key_Escape)
    assert user.session.step_parts is None
    user.click_row(panel.steps, rows[0])
    assert user.session.step_parts is not None
    user.bench.bring_up(user.bench.changes)
    assert user.session.step_parts is None


@pytest.mark.parametrize("policy", [Policy(), Policy(decimals=0)])
def test_the_steps_give_only_the_distances_of_safe_tables(user, policy):
    table = turnover().table
    inner = np.flatnonzero(~table.is_total & (table.status == Status.SAFE))
    table = replace(edits.set_values(table, inner, table.values[inner] + 0.4), policy=policy)
    user.show(table, settings=Settings(method="fix-and-relax", clusters=3, gap=0))
    user.protect()
    run, listed = user.session.run, list(filter(None, texts(user.bench.run.steps, 3)))
    assert listed[-1] == format_rough(run.distance)
    assert min(map(parse_number, listed)) >= parse_number(format_rough(run.lower_bound))


def test_a_worse_run_offers_the_earlier_one(user, safe_run):
    later = safe_run.finished + timedelta(seconds=1)
    worse = replace(safe_run, distance=2 * safe_run.distance, finished=later)
    user.show(safe_run.table, runs=(safe_run, worse))
    assert "Run 1 found a closer table" in user.bench.run.headline.text()
    user.click(user.bench.run.earlier)
    assert user.session.run is safe_run and not user.bench.run.earlier.isVisible()


def test_the_plot_opens_larger(protected):
    panel = protected.bench.run
    protected.click(panel.enlarge)
    assert panel.large_plot.series.keys() == panel.plot.series.keys() != set()
    assert panel.large_plot.height() > 2 * panel.plot.height()


def test_true_and_adjusted_values_stand_side_by_side(protected):
    grid, run = protected.bench.grid, protected.session.run
    narrow, cell = grid.view.measures.column_width, int(run.problem.sensitive[0])
    grid.commands.shows[Show.BOTH].trigger()
    true, _, adjusted = grid.state.figures.text(cell, grid.state.show).split()
    assert (float(true), float(adjusted)) == (run.table.values[cell], run.adjusted[cell])
    assert grid.view.measures.column_width > narrow


def test_fewer_decimals_on_screen_leave_a_copy_exact(user):
    table = region_by_size()
    cell = np.flatnonzero(~table.is_total)[:1]
    user.show(edits.set_values(table, cell, np.array([12.3456])))
    user.session.go_to(cell[0])
    user.bench.grid.decimals.actions()[2].trigger()
    state = user.bench.grid.state
    assert state.figures.text(cell[0], state.show) == "12.3"
    assert copied(state, False).text().strip() == "12.3456"


def test_the_interval_follows_the_decimals_on_screen(user):
    table = region_by_size()
    cell = np.flatnonzero((table.status == Status.SENSITIVE) & ~table.is_total)[:1]
    user.show(edits.set_values(table, cell, np.array([120.3456789])))
    user.session.go_to(cell[0])
    user.session.show_decimals(1)
    shown = user.bench.cell.interval.shown
    assert shown.label(shown.true) == "120.3" and shown.label(shown.high, 2).endswith(".346")


def test_the_list_of_changes_follows_the_decimals_on_screen(user):
    table = region_by_size()
    cell = np.flatnonzero((table.status == Status.SENSITIVE) & ~table.is_total)[:1]
    user.show(edits.set_values(table, cell, np.array([120.3456789])))
    user.protect()
    assert "120.3456789" in texts(user.look_at(user.bench.changes).listing, 2)
    user.session.show_decimals(1)
    assert "120.3" in texts(user.look_at(user.bench.changes).listing, 2)


def test_empty_rows_are_hidden_until_one_is_needed(user):
    rows, columns = Dimension.flat("Row", list("abc")), Dimension.flat("Column", list("xy"))
    blank = Table.blank([rows, columns])
    a_x, _, b_x, _, c_x, _ = np.flatnonzero(~blank.is_total)
    user.show(edits.set_values(blank, np.array([a_x]), np.array([5.0])))
    grid = user.bench.grid

    def shape():
        return len(grid.state.layout.rows), len(grid.state.layout.columns)

    grid.commands.hide_empty.trigger()
    assert shape() == (2, 2)
    grid.state.select_all()
    assert user.session.table.values[user.session.selection].tolist() == [5] * 4
    user.session.edit("Fill", edits.set_values(user.session.table, np.array([c_x]), np.ones(1)))
    assert shape() == (3, 2)
    user.session.go_to(b_x)
    assert shape() == (4, 2) and grid.state.layout.shows(np.array([b_x])).all()
    grid.commands.hide_empty.trigger()
    assert shape() == (4, 3)


def test_levels_are_also_given_as_percentages(protected):
    table = protected.session.table
    protected.session.go_to(cell := int(protected.session.run.problem.sensitive[0]))
    share = 100 * table.upl[cell] / table.values[cell]
    assert protected.bench.cell.form.shares[1].text() == f"{share:.1f}%"


def test_export_starts_from_the_layout_in_view(protected):
    protected.bench.grid.commands.transpose.trigger()
    protected.do.export.trigger()
    style = protected.dialog(ExportDialog).options.file_style()
    view = protected.bench.grid.state.layout
    assert ((style.rows,), (style.columns,)) == (view.row_dimensions, view.column_dimensions)
    assert style.rows == 1
