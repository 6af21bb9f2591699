"""Several tables in one window: adding, linking, protecting, publishing and exporting them."""

import csv
import random
from dataclasses import replace
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from ctagui.examples import EXAMPLES
from ctagui.formats.options import ReadOptions
from ctagui.formats.reader import read_project
from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.dialogs.further_table import FurtherTableDialog
from ctagui.gui.dialogs.links import LinksDialog
from ctagui.gui.dialogs.rules.dialog import RulesDialog
from ctagui.problem.problem import Status
from ctagui.project.linking import release as matching
from ctagui.project.linking import shared_cells
from ctagui.report.export import Format
from ctagui.table.edit import cells as edits
from tests.gui.window.driver import CSV

BY_FORM = """Region,Form,value,status,lpl,upl
North,Public,300,s,,
North,Private,380,s,,
South,Public,90,u,25,25
South,Private,1100,s,,
"""


def idle(user):
    user.wait(lambda: not user.window.opener.is_busy)


@pytest.fixture
def release(user, tmp_path):
    """A user who has opened two linked tables at once. The second is in view."""
    (tmp_path / "size.csv").write_text(CSV)
    (tmp_path / "form.csv").write_text(BY_FORM)
    user.choose_files(tmp_path / "size.csv", tmp_path / "form.csv")
    user.do.open.trigger()
    user.wait(lambda: len(user.session.jobs) == 2)
    return user


def open_export(user):
    user.do.export.trigger()
    return user.dialog(ExportDialog)


def write(user, dialog):
    user.click(dialog.export_button)
    user.wait(lambda: not user.showing(ExportDialog))


def open_links(user):
    user.do.links.trigger()
    dialog = user.dialog(LinksDialog)
    user.wait(dialog.apply_button.isEnabled)
    return dialog


def choose(user, dialog, box, text):
    assert box.findText(text) >= 0
    box.setCurrentText(text)
    user.wait(dialog.apply_button.isEnabled)
    return dialog.tree.topLevelItem(0).text(2)


def test_a_release_is_protected_exported_and_locked(release, tmp_path):
    release.protect()
    assert release.status.verdict.text().startswith("Safe in all 2 tables. ")
    write(release, open_export(release))
    assert len(openpyxl.load_workbook(tmp_path / "size-protected.xlsx").sheetnames) == 2
    dialog = open_export(release)
    dialog.choices[Format.CSV].click()
    dialog.lock.setChecked(True)
    write(release, dialog)
    totals = []
    for name in ("size", "form"):
        lines = (tmp_path / "size-protected" / f"{name}.csv").read_text("utf-8-sig").splitlines()
        totals.append({row[0]: row[2] for row in csv.reader(lines) if row[1] == "Total"})
    assert totals[0] == totals[1] and len(totals[0]) == 3
    assert release.session.links.held.all() and "Held" in release.bench.grid.legend.entries()
    assert "Held" in release.bench.cell.copies.text()
    dialog = open_links(release)
    assert dialog.publications.count() == 2
    for _ in range(2):
        release.click(dialog.remove)
        release.wait(dialog.apply_button.isEnabled)
    release.click(dialog.apply_button)
    assert not release.session.project.published
    release.do.publish.trigger()
    idle(release)
    assert len(release.session.project.published) == 2


def test_a_typed_value_leaves_the_categories_matched(release, monkeypatch):
    session = release.session
    monkeypatch.setattr(shared_cells, "match_variables", None)
    cell, total = (session.table.cell("North", form) for form in ("Public", "Total"))
    session.edit("Type", edits.set_values(session.table, np.array([cell]), np.array([301.0])))
    assert session.table.values[total] == 681 and session.links.shared[total]


def test_a_worse_run_of_a_release_offers_the_earlier_one(release):
    release.protect()
    session, panel = release.session, release.bench.run
    first = session.project.current_runs()
    later = first[0].finished + timedelta(seconds=1)
    worse = {at: replace(r, distance=2 * r.distance, finished=later) for at, r in first.items()}
    session.add_runs(worse)
    assert "Run 1 found closer tables" in panel.headline.text()
    panel.earlier.click()
    assert session.project.current_runs() == first and panel.earlier.isHidden()
    # A run from before the other table was edited is no rival.
    session.show_job(0)
    cell = np.array([session.table.cell("South", "Large")])
    session.edit("Weigh", edits.set_weight(session.table, cell, 2))
    later += timedelta(seconds=1)
    session.add_runs(
        {at: replace(r, table=session.jobs[at].table, finished=later) for at, r in worse.items()}
    )
    session.show_job(1)
    assert session.table is first[1].table and session.run.finished == later
    assert panel.earlier.isHidden()


def test_a_shared_cell_is_marked_everywhere_without_matching_again(release, monkeypatch):
    session, grid = release.session, release.bench.grid
    monkeypatch.setattr(matching, "find_shared_cells", None)
    session.go_to(cell := session.table.cell("North", "Total"))
    grid.mark_sensitive_action.trigger()
    spoken = grid.view.model().index(*grid.state.layout.position(cell))
    assert spoken.data(Qt.ItemDataRole.AccessibleTextRole).endswith(", shared")
    assert "Shared" in grid.legend.entries() and ">size<" in release.bench.cell.copies.text()
    grid.commands.next_copy.trigger()
    assert (session.job.name, session.table.cell_name(session.current)) == ("size", "North / Total")
    assert session.table.status[session.current] == Status.SENSITIVE
    session.undo_stack.undo()
    assert [int((job.table.status == Status.SENSITIVE).sum()) for job in session.jobs] == [1, 1]


def test_runs_reach_their_tables_though_one_is_removed_meanwhile(release):
    session = release.session
    session.show_job(0)
    release.do.protect.trigger()
    session.edit_project("Remove", replace(session.project, jobs=session.jobs[1:]))
    release.finish_run()
    assert session.job.name == "form" and session.run_is_current
    session.undo_stack.undo()
    assert session.project.safe_indices() == [0, 1]


def test_tables_are_renamed_and_removed(release):
    for name in ("SIZE", "Legal form"):
        release.do.rename.trigger()
        (dialog := release.dialog(QInputDialog)).setTextValue(name)
        dialog.accept()
        if name == "SIZE":
            assert "has that name" in release.answer("OK")
    assert release.bench.tables.tabText(1) == "Legal form"
    release.do.remove.trigger()
    idle(release)
    assert [job.name for job in release.session.jobs] == ["size"]
    assert not release.do.remove.isEnabled()


def test_variables_are_parted_and_joined_and_a_table_kept_apart(release):
    dialog = open_links(release)
    assert dialog.tree.topLevelItem(0).text(2) == "3 of 9 cells shared"
    assert choose(release, dialog, dialog.names[1, "Region"], "Match with nothing")[0] == "1"
    assert choose(release, dialog, dialog.names[1, "Form"], "Same as Size") == "Cannot be linked"
    assert "hierarchy" in dialog.message.text()
    assert choose(release, dialog, dialog.together[1], "Keep apart")[0] == "0"
    release.click(dialog.apply_button)
    release.protect()
    assert release.status.verdict.text().startswith("Check 2 concerns")
    dialog = open_export(release)
    assert dialog.options.notice.property("role") == "warning"
    assert "In size" in dialog.concerns.text() and "In form" in dialog.concerns.text()
    assert not dialog.export_button.isEnabled()
    dialog.acceptance.setChecked(True)
    write(release, dialog)
    assert [len(job.acceptances) for job in release.session.jobs] == [1, 1]


def test_an_infeasible_release_leads_to_the_table_with_the_conflict(release):
    session, table = release.session, release.session.table
    cells = np.array([table.cell("South", "Public")])
    table = edits.set_bound(edits.set_bound(table, cells, "lower", 80), cells, "upper", 200)
    cells = np.array([table.cell("Total", "Public"), table.cell("North", "Public")])
    session.edit("Freeze", edits.set_status(table, cells, Status.FROZEN))
    session.show_job(0)
    release.protect()
    assert (session.job.name, release.status.verdict.text()) == ("form", "No safe table exists")
    assert release.bench.problems.diagnosis.count


def test_a_table_is_added_from_the_microdata_with_the_same_rules(user, tmp_path):
    draw, path = random.Random(1), tmp_path / "firms.csv"
    rows = (
        f"{draw.choice('ab')},{draw.choice('klm')},{draw.choice('xyz')},{n + 5}" for n in range(30)
    )
    path.write_text("\n".join(["A,B,C,Sales", *rows]))
    options = ReadOptions(microdata=True, dims=("A", "B"), value="Sales", rules=("FREQ(3,10)",))
    user.session.open(read_project(path, options), path)
    user.do.add_tabulation.trigger()
    dialog = user.dialog(FurtherTableDialog)
    user.wait(lambda: dialog.variables.count() == 3)
    for row in (1, 2):
        dialog.variables.item(row).setCheckState(Qt.CheckState.Checked)
    text = path.read_text()
    path.write_text(text + "\na,k,x,1")
    user.click(dialog.add_button)
    user.wait(lambda: "not those of firms" in dialog.message.text())
    path.write_text(text)
    user.click(dialog.add_button)
    user.wait(lambda: user.session.job.name == "B by C")
    assert user.session.job.rules == ("FREQ(3,10)",) and user.session.links.shared.sum() >= 4
    user.do.rules.trigger()
    rules = user.dialog(RulesDialog)
    rules.largest_level.setChecked(True)
    rules.accept()
    user.wait(lambda: not user.showing(RulesDialog))
    assert [job.rules for job in user.session.jobs] == [("FREQ(3,10)", "MAX(1)")] * 2
    (later := tmp_path / "later.csv").write_text(text + "\na,k,x,1000")
    user.choose_file(later)
    user.do.next_period.trigger()
    idle(user)
    assert [job.table.values.max() for job in user.session.jobs] == [1585, 1585]


def test_a_batch_job_s_outputs_are_written(user, tmp_path):
    (tmp_path / "firms.asc").write_text("a,10\na,20\na,30\nb,50\nc,5\nc,7\nc,9\n")
    (tmp_path / "firms.rda").write_text(
        '<SEPARATOR> ","\nKind 1\n <RECODEABLE>\nSales 4\n <NUMERIC>\n'
    )
    (job := tmp_path / "job.arb").write_text(
        '<OPENMICRODATA> "firms.asc"\n<OPENMETADATA> "firms.rda"\n<SPECIFYTABLE> "Kind"|"Sales"||\n'
        "<SAFETYRULE> FREQ(3,20)\n<READMICRODATA>\n"
        '<SUPPRESS> CTA(1)\n<WRITETABLE> (1,3,,"out.csv")\n'
    )
    user.open(job)
    user.do.write_outputs.trigger()
    assert "no current safe result" in user.answer("OK")
    user.protect()
    user.do.write_outputs.trigger()
    assert "out.csv" in user.answer("Write")
    user.wait(lambda: user.status.remark.text().startswith("Wrote 1 file"))
    figures = dict(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    assert abs(float(figures["b"]) - 50) >= 10


def test_the_example_release_is_linked(user):
    user.window.opener.open_example(EXAMPLES[-1])
    user.wait(lambda: len(user.session.jobs) == 3)
    assert len(user.session.links.copies(user.session.table.cell("Total", "Total"))) == 2
    assert not any(map(user.session.project.concerns, range(3)))
