"""Real solver processes that stop, die, hang or lie."""

import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from ctagui.errors import SolverError
from ctagui.project.formulation import build_problem
from ctagui.solve.model.availability import unavailable_reason
from ctagui.solve.process import supervisor
from ctagui.solve.process.events import SafeTable
from ctagui.solve.process.supervisor import solve
from ctagui.solve.settings import Settings
from tests.benchmarks.lookalikes import lookalike
from tests.tables import region_by_size
from tests.windows import windows_only

ENDLESS = Settings(gap=0, time_limit=600)
FAKE_WORKER = """
import os, time
from ctagui.solve.process import dispatch, worker
from ctagui.solve.process.events import Bound
from ctagui.solve.process.messages import *
real = dispatch.run_request
def honestly(request, send):
    real(request, lambda message: isinstance(message, Finished) or send(message))
def fake(request, send):
    {}
dispatch.run_request = fake
worker.main()
"""


def solver_processes():
    return psutil.Process().children()


@pytest.fixture(autouse=True)
def _no_process_is_left():
    before = solver_processes()
    yield
    assert solver_processes() == before


@pytest.fixture
def solve_with(monkeypatch):
    def run(body, settings=ENDLESS, **options):
        command = [sys.executable, "-c", FAKE_WORKER.format(body)]
        monkeypatch.setattr(supervisor, "worker_command", lambda: command)
        return solve(build_problem(region_by_size()), settings, **options)

    return run


def at_first_table(action):
    return lambda event: isinstance(event, SafeTable) and action()


def test_stop_keeps_the_best_table():
    stop = threading.Event()
    outcome = solve(
        build_problem(lookalike(1, scale=0.2)),
        ENDLESS,
        on_event=at_first_table(stop.set),
        stop=stop,
    )
    assert (outcome.status, outcome.ending) == ("safe", "stopped")


def test_a_killed_solver_leaves_its_best_table_and_a_message():
    def kill():
        with suppress(psutil.NoSuchProcess, IndexError):
            solver_processes()[-1].kill()

    outcome = solve(build_problem(lookalike(1, scale=0.2)), ENDLESS, on_event=at_first_table(kill))
    assert (outcome.status, outcome.ending) == ("safe", "failed")
    assert outcome.notes[0].startswith("The solver process")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("os._exit(3)", r"crashed \(exit code 3\)"),
        ("bytearray(2**60)", "ran out of memory"),
        ("1 / 0", "failed with ZeroDivisionError"),
        ("send(Candidate(request.problem.values)); send(Finished(False))", "failed the audit"),
        ("send(Candidate(request.problem.values[1:])); send(Finished(False))", "failed the audit"),
    ],
)
def test_a_fault_before_any_table_is_an_error(solve_with, body, message):
    with pytest.raises(SolverError, match=message):
        solve_with(body)


def test_a_solver_that_hangs_is_ended_at_the_time_limit(solve_with):
    outcome = solve_with("time.sleep(600)", Settings(time_limit=1))
    assert (outcome.status, outcome.ending, outcome.adjusted) == ("timeout", "time-limit", None)


def test_a_solver_behind_a_launcher_is_ended_too(monkeypatch):
    hanging = FAKE_WORKER.format("send(Bound(1)); time.sleep(600)")
    launcher = f"import subprocess, sys; subprocess.call([sys.executable, '-c', {hanging!r}])"
    monkeypatch.setattr(supervisor, "worker_command", lambda: [sys.executable, "-c", launcher])
    # Under Wine this process can have a child from before the test.
    stop, started, others = threading.Event(), [], set(solver_processes())

    def on_event(_):
        started.extend(set(psutil.Process().children(recursive=True)) - others)
        stop.set()

    outcome = solve(build_problem(region_by_size()), ENDLESS, on_event=on_event, stop=stop)
    assert outcome.ending == "stopped" and len(started) > 1
    wait_for_end(started)


def test_lies_after_a_safe_table_change_nothing(solve_with):
    lies = "Candidate(request.problem.values), Bound(1e9), Infeasible(), Finished(False)"
    outcome = solve_with(f"honestly(request, send); list(map(send, [{lies}]))")
    assert (outcome.status, outcome.distance, outcome.lower_bound) == ("safe", 576, 576)
    assert len(outcome.notes) == 2


@windows_only
def test_a_fault_is_named_as_windows_names_it(solve_with):
    with pytest.raises(SolverError, match=r"crashed \(fault 0xC0000005\)"):
        solve_with("os._exit(0xC0000005 - 2**32)")


@windows_only
def test_a_program_with_no_console_opens_none_for_the_solver():
    body = (
        "import ctypes, sys; kernel = ctypes.windll.kernel32; send(Failed(str(["
        "kernel.GetConsoleWindow(), kernel.GetConsoleCP() > 0, os.path.basename(sys.executable)])))"
    )
    script = (
        "from tests.solve.process.test_supervisor import *\n"
        f"command = [supervisor.worker_command()[0], '-c', FAKE_WORKER.format({body!r})]\n"
        "supervisor.worker_command = lambda: command\n"
        "solve(build_problem(region_by_size()), ENDLESS)"
    )
    windowed = Path(sys.executable).with_name("pythonw.exe")
    done = subprocess.run([windowed, "-c", script], capture_output=True, text=True, check=False)
    # It has a console without a window. With none at all, its own children would open one.
    assert "SolverError: [0, True, 'python.exe']" in done.stderr


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_solver_dies_with_its_parent(solver):
    script = (
        "import os; from tests.solve.process.test_supervisor import *\n"
        f"settings = Settings(method='branch-and-cut', solver={solver!r}, gap=0, time_limit=600)\n"
        "solve(build_problem(lookalike(1, scale=0.2)), settings, "
        "on_event=lambda _: print(os.getpid(), flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as started:
        # On Windows an environment's python.exe is only a launcher, with Python as its child.
        parent = psutil.Process(int(started.stdout.readline()))
        started.stdout.readline()
        children = parent.children(recursive=True)
        parent.kill()
    assert children
    wait_for_end(children)


def wait_for_end(processes):
    for _ in range(300):
        if not (processes := list(filter(is_running, processes))):
            return
        psutil.wait_procs(processes, timeout=0.1)
    for process in processes:
        process.kill()
    pytest.fail("a solver process was left running")


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        # With no parent to collect it, an ended process may stay listed as a zombie.
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_an_unavailable_solver_says_why():
    if not (reason := unavailable_reason("gurobi")):
        pytest.skip("Gurobi works here")
    with pytest.raises(SolverError, match=reason):
        solve(build_problem(region_by_size()), Settings(solver="gurobi"))


def test_a_finished_table_is_kept_though_a_closer_one_follows(solve_with):
    settings = Settings(least_squares="chi-square")
    body = "real(request, (m := []).append); [*map(send, m[:-1] + m[:-2] + m[-1:])]"
    outcome = solve_with(body, settings)
    assert outcome.distance > 576 >= outcome.lower_bound


def test_a_stop_before_the_finishing_step_says_what_the_table_is():
    stop, settings = threading.Event(), Settings(gap=0, time_limit=600, preserve="mean")
    problem = build_problem(lookalike(1, scale=0.1))
    outcome = solve(problem, settings, on_event=at_first_table(stop.set), stop=stop)
    assert (outcome.status, outcome.ending) == ("safe", "stopped")
    assert "ended before its finishing step" in outcome.notes[0]


def test_a_known_table_outlives_a_crash_but_only_if_it_is_safe(solve_with):
    problem = build_problem(region_by_size())
    known = solve(problem, Settings()).adjusted
    outcome = solve_with("os._exit(3)", incumbent=known)
    assert (outcome.status, outcome.ending) == ("safe", "failed")
    assert (outcome.adjusted == known).all()
    with pytest.raises(SolverError, match="failed the audit"):
        solve_with("os._exit(3)", incumbent=problem.values)
