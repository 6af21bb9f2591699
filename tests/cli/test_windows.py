"""The command line among Excel, code pages, shares and the Command Prompt."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from ctagui.cli import protect
from tests.argus_files import write_files
from tests.cli.conftest import TABLE
from tests.windows import OWN_CONSOLE, held_open, windows_only

pytestmark = windows_only

ROOT = Path(__file__).parents[2]
# Runs ctagui in a console of this code page, and saves what the console then shows.
IN_CONSOLE = """
import ctypes, msvcrt, os, subprocess, sys
page, target, *words = sys.argv[1:]
kernel = ctypes.windll.kernel32
assert kernel.SetConsoleOutputCP(int(page))
console = os.open("CONOUT$", os.O_RDWR)
with open("said.txt", "wb") as file:
    out = {"console": console, "file": file, "pipe": subprocess.PIPE}[target]
    done = subprocess.run([sys.executable, "-m", "ctagui", *words], stdout=out, stderr=out)
    if target == "pipe":
        file.write(done.stderr + done.stdout)
    elif target == "console":
        screen = ctypes.create_unicode_buffer(4000)
        handle, count = msvcrt.get_osfhandle(console), ctypes.byref(ctypes.c_ulong())
        assert kernel.ReadConsoleOutputCharacterW(handle, screen, 4000, 0, count)
        file.write(screen.value.encode())
sys.exit(done.returncode)
"""


@pytest.fixture
def open_during_the_run(monkeypatch):
    """Has a file opened once the outputs have been checked."""

    def run(path):
        def solving(*arguments, real=protect.protect_with_progress, **options):
            excel.enter_context(held_open(path))
            return real(*arguments, **options)

        path.parent.mkdir(exist_ok=True)
        path.write_text("earlier")
        monkeypatch.setattr(protect, "protect_with_progress", solving)

    with ExitStack() as excel:
        yield run


def test_an_output_that_is_open_is_refused_before_the_run(folder, ctagui, no_solving):
    (folder / "out.xlsx").write_text("earlier")
    with held_open(folder / "out.xlsx"):
        code, _, err = ctagui("protect table.csv -o out.xlsx")
    assert code == 2 and "out.xlsx: it is open in another program" in err
    assert (folder / "out.xlsx").read_text() == "earlier"


@pytest.mark.parametrize(
    ("words", "held", "kept"),
    [
        ("table.csv -o out.xlsx", "out.xlsx", "new-2-out.xlsx"),
        ("table.csv -o out/", "out/table.csv", "out/new-tables/table.csv"),
        ("job/job.arb", "job/out.csv", "job/new-out.csv"),
    ],
)
def test_if_it_is_opened_during_the_run_the_result_gets_another_name(
    folder, ctagui, open_during_the_run, words, held, kept
):
    write_files(folder / "job")
    (taken := folder / "new-out.xlsx").write_text("earlier")
    open_during_the_run(folder / held)
    code, out, err = ctagui(f"protect {words}")
    assert code == 2 and "open in another program" in err and str(Path(kept)) in out
    assert (folder / held).read_text() == taken.read_text() == "earlier"
    assert ctagui("check", words.split()[0], kept)[0] == 0


@pytest.mark.parametrize(
    ("page", "target", "encoding", "shown"),
    [
        (850, "console", "utf-8", "Ærø Київ"),
        (850, "file", "utf-8", "Ærø Київ"),
        (850, "pipe", "cp850", r"Ærø \u041a\u0438\u0457\u0432"),
        (1252, "pipe", "cp1252", r"Ærø \u041a\u0438\u0457\u0432"),
        (65001, "pipe", "utf-8", "Ærø Київ"),
    ],
)
def test_labels_and_paths_in_any_script_are_printed(folder, page, target, encoding, shown):
    # No table is safe, so the verdict names the cell.
    table = TABLE.replace("North", "Ærø Київ").replace(",s,", ",z,")
    (folder / "Ærø Київ.csv").write_text(table, encoding="utf-8")
    words = [str(page), target, "protect", "Ærø Київ.csv", "-o", "Ærø Київ.xlsx", "-q"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", IN_CONSOLE, *words]
    done = subprocess.run(command, env=environment, creationflags=OWN_CONSOLE, check=False)
    said = (folder / "said.txt").read_text(encoding)
    assert done.returncode == 3, said
    assert f"{shown}.xlsx was not written" in said and f"{shown} / Small" in said


def test_wildcards_name_the_inputs_but_not_excels_lock_files(folder, ctagui):
    (folder / "table [2].csv").write_text(TABLE)
    (folder / "~$table.csv").write_text("the name of whoever has it open")
    assert ctagui("protect *.csv -o out/ --report r.json")[0] == 0
    assert sorted(path.name for path in (folder / "out").iterdir()) == [
        "table [2].csv",
        "table.csv",
    ]
    assert ctagui("check", "table [2]*", "out/table.csv")[0] == 0
    assert "*.ods: no file has such a name" in ctagui("protect *.ods -o out/")[2]


@pytest.mark.skipif("CTAGUI_TEST_SHARE" not in os.environ, reason="needs CTAGUI_TEST_SHARE")
def test_a_job_runs_on_a_network_share(ctagui):
    with tempfile.TemporaryDirectory(dir=os.environ["CTAGUI_TEST_SHARE"]) as name:
        assert name.startswith("\\\\")
        folder = write_files(Path(name, "Київ 2024"))
        job, report = folder / "job.arb", folder / "report.json"
        for _ in range(2):
            assert ctagui("protect", job, "--report", report)[0] == 0
        assert json.loads(report.read_text("utf-8"))["ending"] == "finished"
        assert ctagui("check", job, folder / "out.csv")[0] == 0
