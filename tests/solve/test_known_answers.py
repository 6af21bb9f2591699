"""Other people's tables, judged by a checker that shares no code with the project."""

import subprocess
import sys

import pytest

import ctagui


def protected(shared, tmp_path, name, **settings):
    source, solution = shared / "data" / "jj" / f"{name}.jj", tmp_path / "out.sol"
    run = ctagui.protect(ctagui.read(source), **settings)
    ctagui.write(run, solution)
    checker = [sys.executable, shared / "tools" / "check_solution.py", source, solution]
    subprocess.run(checker, check=True, capture_output=True)
    return run


@pytest.mark.parametrize(("name", "optimum"), [("cox_kelly_patil", 2420), ("sumit", 23199312250.6)])
def test_auto_reaches_the_known_optimum(shared, tmp_path, name, optimum):
    run = protected(shared, tmp_path, name, gap=0.1 if name == "sumit" else 0)
    assert run.lower_bound <= optimum * (1 + 1e-9)
    assert run.distance == pytest.approx(optimum, rel=1e-3 if name == "sumit" else 0)


@pytest.mark.parametrize(
    "name", ["cox_kelly_patil", "sumit", "turnover_2d", "turnover_3d", "turnover_5d"]
)
def test_fix_and_relax_gives_safe_tables(shared, tmp_path, name):
    run = protected(shared, tmp_path, name, method="fix-and-relax", gap=30, time_limit=5)
    assert run.status == "safe"
