import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from ctagui import api
from ctagui.cli.main import main
from ctagui.formats.cta import load_project
from ctagui.project.project import Project
from ctagui.report.command import command_from_sources, shell_line
from ctagui.table.edit import cells as edits
from tests.windows import not_under_wine


@pytest.fixture
def records(tmp_path):
    random = np.random.RandomState(1)
    rows = (
        f"r{random.randint(3)}\ts{random.randint(3)}\tk{random.randint(2)}\t{random.randint(900)},5"
        for _ in range(30)
    )
    (path := tmp_path / "firms.txt").write_text("\n".join(["Region\tSize\tKind\tSales", *rows]))
    return path


def project_of(path, **options):
    usual = {"microdata": True, "dims": ["Region", "Size"], "value": "Sales", "rules": "FREQ(3,20)"}
    return Project(tuple(api.read([path], **usual, **options))).linked()


@pytest.mark.parametrize(
    "options",
    [
        {"preset": "release", "margin": 12.5, "decimals": 0},
        {"also": ["Region,Kind"], "weights": "inverse", "keep_totals": 0, "separator": "tab"},
    ],
)
def test_running_the_command_protects_the_same_tables(records, tmp_path, options):
    project = project_of(records, **options).with_each_job(
        lambda job: replace(job, settings=replace(job.settings, gap=0, time_limit=30))
    )
    words = command_from_sources(project)
    saved = tmp_path / "again.cta"
    assert main([*words[1:], "-o", str(saved)]) == 0
    for job, run in zip(load_project(saved).jobs, project.protect().values(), strict=True):
        assert (job.settings, job.table.policy) == (run.settings, run.table.policy)
        assert job.current_run.distance == pytest.approx(run.distance) and run.distance > 0


def test_there_is_no_command_after_an_edit_by_hand_or_once_the_file_has_changed(records):
    project = project_of(records)
    assert command_from_sources(project)
    table = edits.set_level(project.jobs[0].table, np.arange(8), "upl", 7)
    assert command_from_sources(project.edited(0, table)) is None
    records.write_text(records.read_text() + "\nr0\ts0\tk0\t1,5")
    assert command_from_sources(project) is None


def test_words_are_quoted_for_the_shell():
    words = ["ctagui", r"C:\my data\a.csv", "--rule", "P(15,1)"]
    assert shell_line(words, windows=True) == r'ctagui "C:\my data\a.csv" --rule "P(15,1)"'
    assert shell_line(words, windows=False) == r"ctagui 'C:\my data\a.csv' --rule 'P(15,1)'"
    assert shell_line(["5%", "a%OS%b"], windows=True) == '"5%" "a"^%"OS"^%"b"'


@pytest.mark.parametrize(
    "words",
    [
        ["P(15,1)", "a&b|c>d^e", "my data\\", 'a"b&c', 'a\\"b', "5%", "$HOME", "it's", "", ";"],
        ["Київ", r"\\server\my share\a.csv", "--top=-1"],
        pytest.param(
            ["%PATH%", "a\\%OS%\\"], marks=not_under_wine("keeps a ^ that follows a quote")
        ),
    ],
)
def test_the_shell_of_this_system_gives_the_words_back(tmp_path, words):
    (script := tmp_path / "echo.py").write_text("import sys, json; print(json.dumps(sys.argv[1:]))")
    line = shell_line([sys.executable, str(script), *words])
    assert json.loads(subprocess.check_output(line, shell=True, cwd=tmp_path)) == words
