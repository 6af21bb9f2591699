import io
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from ctagui import __version__
from ctagui.cli import meter, terminal
from ctagui.cli.arguments import COMMANDS, chosen_options, command_parser, parse
from ctagui.cli.solving import stopping_on_interrupt
from ctagui.formats.jj import write_jj
from ctagui.formats.options import ReadOptions
from ctagui.options import options_of
from ctagui.report.progress import Progress
from ctagui.shipped import DOCS
from ctagui.table.policy import WEIGHTINGS
from tests.benchmarks.lookalikes import lookalike
from tests.windows import OWN_CONSOLE, press_ctrl_c

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}


def start(*words, **how):
    return subprocess.Popen([sys.executable, *words], env=ENVIRONMENT, text=True, **how)


def test_help_and_version_load_nothing_heavy():
    script = (
        "import sys; from ctagui.cli.main import main\n"
        "print([main(w.split()) for w in ('--version', '--help', 'protect -h', 'check -h')])\n"
        "print([m for m in ('numpy', 'scipy', 'PySide6', 'mip', 'openpyxl') if m in sys.modules])"
    )
    lines = start("-c", script, stdout=subprocess.PIPE).communicate()[0].splitlines()
    assert lines[0] == f"ctagui {__version__}"
    assert lines[-2:] == ["[0, 0, 0, 0]", "[]"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_the_manual(command):
    manual = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    help_text = command_parser(command)
    flags = set(re.findall(r"^  (?:-\w.*?, )?(--[a-z-]+)", help_text.format_help(), re.MULTILINE))
    assert flags >= {f"--{about.flag}" for about in options_of(ReadOptions).values()}
    assert not {flag for flag in flags if not re.search(f"`{flag}[ `]", manual)}
    assert ", ".join(WEIGHTINGS) in " ".join(help_text.format_help().split()).replace("- ", "-")


def test_reading_options_take_lists_pairs_and_repeats():
    words = "check a b --dims A,B --top T1 --top T2 --hierarchy A=x=y.hrc --hierarchy B=prefix "
    words += "--rule P(15,1) --rule NK(2,85) --microdata --header-rows 2 --separator tab"
    assert chosen_options(parse(words.split()), ReadOptions) == ReadOptions(
        dims=("A", "B"),
        top=("T1", "T2"),
        hierarchies={"A": "x=y.hrc", "B": "prefix"},
        rules=("P(15,1)", "NK(2,85)"),
        microdata=True,
        header_rows=2,
        separator="\t",
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("protekt table.csv -o out.csv", "'protekt' is not a command"),
        ("chek", "no such file or command"),
        ("gone.csv", "gone.csv: there is no such file"),
        ("table.csv --demo", "not allowed with"),
        ("protect gone.csv -o out.csv", "gone.csv: there is no such file"),
    ],
)
def test_a_slip_gets_a_message(folder, ctagui, words, cause):
    code, _, err = ctagui(words)
    assert code == 2
    assert cause in err


def test_with_no_display_the_demo_runs_in_the_terminal(folder, ctagui, monkeypatch):
    monkeypatch.setattr("ctagui.cli.window.display_problem", lambda: "There is no display.")
    code, _, err = ctagui("table.csv")
    assert code == 2
    assert "There is no display." in err
    code, out, err = ctagui("--demo")
    assert code == 0
    assert out.startswith("Safe: ") and "The largest changes" in out
    assert "Turnover by industry and region" in err


def test_with_a_display_the_window_opens(folder, ctagui, monkeypatch, needs_qt):
    opened = []
    monkeypatch.setattr("ctagui.cli.window.display_problem", lambda: None)
    monkeypatch.setattr(
        "ctagui.gui.app.run_window", lambda path, demo: opened.append((path, demo)) or 0
    )
    assert [ctagui(words)[0] for words in ("", "table.csv", "--demo")] == [0, 0, 0]
    assert opened == [(None, False), (Path("table.csv"), False), (None, True)]


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 2, "not enough memory"),
        (KeyError("x"), 5, "a fault in ctagui itself: KeyError"),
    ],
)
def test_no_mishap_looks_like_a_verdict(folder, ctagui, monkeypatch, error, code, words):
    def fail(*_):
        raise error

    monkeypatch.setattr("ctagui.cli.files.read_release", fail)
    ended, _, err = ctagui("check table.csv table.csv")
    assert ended == code
    assert words in err and "Traceback" not in err


def test_ctrl_c_keeps_the_best_safe_table(folder, ctagui):
    write_jj(lookalike(1, scale=0.1), folder / "big.jj")
    words = "-m ctagui protect big.jj -o out.sol --gap 0 --time-limit 100 --report r.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with start(*words.split(), creationflags=OWN_CONSOLE, **pipes) as process:
        next(line for line in process.stderr if "Safe table" in line)
        children = psutil.Process(process.pid).children(recursive=True)
        press_ctrl_c(process)
        out, err = process.communicate(timeout=30)
    assert process.returncode == 0
    assert "The run was stopped" in out and "Traceback" not in err
    assert json.loads((folder / "r.json").read_text())["ending"] == "stopped"
    assert children and not psutil.wait_procs(children, timeout=5)[1]
    assert ctagui("check big.jj out.sol")[0] == 0


def test_only_the_third_ctrl_c_abandons_the_table():
    before = signal.getsignal(signal.SIGINT)
    with stopping_on_interrupt() as stop:
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is before


def test_a_closed_pipe_loses_neither_the_file_nor_the_exit_code(folder):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("-m", "ctagui", "convert", "table.csv", "-o", "o.jj", stdout=writer)
    os.close(writer)
    assert process.wait() == 0
    assert (folder / "o.jj").exists()


def test_any_label_can_be_printed_and_none_steers_the_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", newline=""))
    terminal.say("Ærø\x1b[2J")
    assert sys.stdout.buffer.getvalue() == rb"\xc6r\xf8?[2J" + b"\n"


def test_a_terminal_gets_a_bar_that_is_cleared_afterwards(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "90")
    with meter.showing_progress(60, quiet=False) as show:
        show(Progress(stage="Fix-and-relax", step=7, steps=10, distance=1000, lower_bound=992))
        deadline = time.monotonic() + 20
        while "safe" not in sys.stderr.getvalue():
            assert time.monotonic() < deadline
    *_, last, blank, end = sys.stderr.getvalue().split("\r")
    assert re.fullmatch(r"\[[#-]+\] \d+/60 s  safe at 1,000  gap 0.8%  Fix-and-relax 7/10 *", last)
    assert (blank, end) == (" " * 89, "")
