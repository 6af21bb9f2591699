"""The aim, the key, the outsider's view and the command that repeats a run."""

import shlex
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from PySide6.QtGui import QGuiApplication

from ctagui import api
from ctagui.cli.main import main
from ctagui.examples import turnover
from ctagui.formats.cta import load_project
from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.dialogs.policy import PolicyDialog
from ctagui.report import outsider
from ctagui.risk.assessment import assess_risk
from ctagui.solve.settings import Settings
from ctagui.table.edit import cells as edits
from ctagui.table.sensitivity.facts import COUNT
from tests.gui.window.driver import CSV, texts
from tests.tables import region_by_size
from tests.windows import IS_WINDOWS


@pytest.fixture
def source(tmp_path):
    (path := tmp_path / "my table.csv").write_text(CSV)
    return path


def choose_aim(user, aim):
    user.do.policy.trigger()
    dialog = user.dialog(PolicyDialog)
    dialog.aims[aim].click()
    assert dialog.weighting.isVisible() == (aim == "closest") != dialog.margin.isEnabled()
    dialog.buttons.main.click()


def copied_command(user, *answers):
    QGuiApplication.clipboard().clear()
    user.do.copy_command.trigger()
    for answer in answers:
        user.answer(answer)
    user.wait(QGuiApplication.clipboard().text)
    words = shlex.split(QGuiApplication.clipboard().text(), posix=not IS_WINDOWS)
    return [word.strip('"') for word in words]


@pytest.mark.parametrize(
    ("suffix", "aim"), [(".csv", "release"), (".jj", "closest"), (".cta", "closest")]
)
def test_only_an_imported_table_is_made_fit_for_release(user, source, suffix, aim):
    if suffix != ".csv":
        api.write(api.read(source), source.with_suffix(suffix))
    user.open(source.with_suffix(suffix))
    assert user.session.table.policy.preset == aim


def test_an_added_table_takes_the_aim_of_its_release(user, source):
    user.open(source)
    choose_aim(user, "closest")
    user.window.opener.add_files([source])
    user.wait(lambda: user.session.jobs[1:])
    assert [job.table.policy.preset for job in user.session.jobs] == ["closest", "closest"]


def test_the_smallest_count_is_offered_from_the_frequency_rule(user):
    table = region_by_size()
    user.show(replace(table, facts={COUNT: table.values}), rules=("FREQ(5,10)",))
    user.do.policy.trigger()
    dialog = user.dialog(PolicyDialog)
    dialog.min_count.click()
    dialog.buttons.main.click()
    assert user.session.table.policy.min_count == 5


def test_the_key_outlasts_undo_and_saving(user, source, tmp_path):
    user.open(source)
    inner = np.flatnonzero(~user.session.table.is_total)[-1:]
    user.session.edit("Type", edits.set_values(user.session.table, inner, np.array([900.0])))
    user.protect()
    key = user.session.job.key
    user.do.undo.trigger()
    user.choose_file(saved := tmp_path / "kept.cta")
    # The source would give another key, so the command has to read the project.
    words = copied_command(user, "Save and copy")
    assert words[:3] == ["ctagui", "protect", str(saved)]
    assert key and load_project(saved).jobs[0].key == key and key not in " ".join(words)


def test_the_copied_command_gives_the_same_table(user, source, tmp_path):
    user.open(source)
    user.session.set_settings(Settings(gap=0, seed=7))
    user.protect()
    words = copied_command(user)
    assert words[2] == str(source) and main(words[1:]) == 0
    api.write(user.session.job, shown := tmp_path / "shown.csv")
    assert (tmp_path / "my table-protected.csv").read_text() == shown.read_text()


def test_the_command_for_a_saved_project_repeats_its_edits(user, source, tmp_path):
    user.open(source)
    cell = np.array([user.session.table.cell("South", "Large")])
    user.session.edit("Type", edits.set_values(user.session.table, cell, np.array([990.0])))
    user.session.set_settings(Settings(gap=0, seed=7))
    user.protect()
    user.choose_file(saved := tmp_path / "my work.cta")
    user.do.save.trigger()
    user.wait(lambda: not user.session.is_modified)
    words = copied_command(user)
    assert words[2] == str(saved) and main(words[1:]) == 0
    api.write(user.session.job, shown := tmp_path / "shown.csv")
    assert (tmp_path / "my work-protected.csv").read_text() == shown.read_text()


def test_the_tab_and_the_reports_share_one_assessment(protected, tmp_path, monkeypatch):
    shown = texts(protected.look_at(protected.bench.outsider).attacks, 1)
    monkeypatch.setattr(outsider, "assess_risk", None)
    for name in ("report.json", "report.html"):
        api.write(protected.session.job, tmp_path / name)
    assert shown and all(text in (tmp_path / "report.html").read_text() for text in shown)


def test_the_outsiders_view_leads_to_the_most_exposed_cell(protected):
    user, risk = protected, assess_risk(protected.session.run)
    panel = user.look_at(user.bench.outsider)
    counts = [int(text.split()[0]) for text in texts(panel.attacks, 1)]
    assert counts == [attack.within_one_percent for attack in risk.attacks]
    user.click_row(panel.attacks, 0)
    user.click_row(panel.exposed, 0)
    assert user.session.current == risk.cells[np.abs(risk.attacks[0].errors).argmin()]


def test_two_aims_are_compared_on_usefulness_and_risk_but_not_on_distance(user):
    job = turnover()
    user.show(job.table, rules=job.rules, settings=Settings(gap=20))
    user.protect()
    choose_aim(user, "closest")
    user.protect()
    listing = user.look_at(user.bench.history).comparison
    rows = {name: pair for name, *pair in zip(*(texts(listing, c) for c in range(3)), strict=True)}
    assert rows["Distance"] == ["not comparable"] * 2
    for name in ("Outsider is within 1% of", "Largest % in other cells"):
        release, closest = (float(text.split()[0].rstrip("%")) for text in rows[name])
        assert release < closest


def test_a_publication_can_keep_the_layout_of_its_source(user, source, tmp_path):
    user.open(source)
    user.protect()
    user.do.export.trigger()
    dialog = user.dialog(ExportDialog)
    dialog.options.like_input.click()
    assert dialog.options.like_input.isVisible() and not dialog.options.rows.isVisible()
    dialog.path.setText(str(path := tmp_path / "out.xlsx"))
    dialog.export_button.click()
    user.wait(lambda: not user.showing(ExportDialog))
    rows = {row[:2]: row[2:] for row in openpyxl.load_workbook(path).active.values}
    cell = user.session.run.problem.sensitive[0]
    assert rows["North", "Small"] == (user.session.run.adjusted[cell],)


def test_the_paragraph_on_accuracy_is_published_as_shown(protected, tmp_path):
    protected.do.export.trigger()
    dialog = protected.dialog(ExportDialog)
    next(button for kind, button in dialog.choices.items() if kind.suffix == ".jsonstat").click()
    dialog.options.accuracy.click()
    shown = dialog.options.accuracy_text.toPlainText()
    dialog.path.setText(str(path := tmp_path / "out.jsonstat"))
    dialog.export_button.click()
    protected.wait(lambda: protected.session.job.captions.accuracy)
    assert shown.startswith("To protect") and shown in path.read_text()
