"""How good a table each method finds, and how soon: python -m tests.benchmarks.solving [PART ...]

The parts are cases, weights, files, general, castro, kept, reference, improve, example, scale
and restart; with none named, all run.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

import ctagui
from ctagui.examples import turnover
from ctagui.formats.jj import write_jj
from ctagui.problem.problem import Status
from ctagui.solve.process.events import ClusterFinished, SafeTable, Stage
from ctagui.solve.settings import IMPROVEMENTS, Settings
from tests.benchmarks import business, lookalikes
from tests.conftest import SHARED
from tests.runs import run_protection

# The best distances that annealing, or HiGHS on the whole model, found for seed 1.
BEST_BEFORE = {
    1: 542710, 2: 530224, 3: 549066, 4: 638884, 5: 657530, 6: 648226,
    7: 785112, 8: 1444782, 9: 1402856, 10: 553212, 11: 548804, 12: 557698,
    13: 726112, 14: 692496, 15: 693630, 16: 944562, 17: 927934, 18: 915686,
}  # fmt: skip
# The optimum, or for turnover_2d and turnover_5d what HiGHS finds on the whole model in 120 s.
BEST_FOR_FILES = {
    "cox_kelly_patil": 2420,
    "sumit": 23199312250.6,
    "turnover_2d": 1973375,
    "turnover_3d": 4922627.6,
    "turnover_5d": 57479201.8,
}
# For each weighting of a generated table, the best distance for seed 1 that diving in 30 s or a
# plain annealer found, and the gap between that and the bound of triangle cuts.
BEST_GENERAL = {
    "unit": {
        "sparse3": (4288078, 0.13), "sparse4": (4638968, 0.24), "sparse5": (5393242, 0.29),
        "dense3": (929516, 0.025), "count3": (4302, 0.30), "count4": (7250, 0.51),
    },
    "inverse-sqrt": {
        "sparse3": (49209016, 0.063), "sparse4": (61618080, 0.11), "sparse5": (68533539, 0.14),
        "dense3": (6632505, 0.038), "count3": (2491358, 0.013), "count4": (3247943, 0.18),
        "linked3": (22831110, 0.072), "linked9": (12652876, 0.11), "huge3": (798269608, 0.10),
    },
}  # fmt: skip
# Diving's distance after 30 s. It found no table for nine12.
BEST_CASTRO = {
    "cbs": 1084.96, "dale": 2737.54, "hier13": 12.843, "hier16": 25.043,
    "two5in6": 67.839, "nine5d": 161.22, "nine12": None,
}  # fmt: skip
GENERATOR = SHARED / "tools" / "make_general.py"
ANNEALER = SHARED / "tools" / "anneal_inner.py"
RUN_HEADINGS = (
    *("cells", "sensitive", "first safe", "within 1% of the last"),
    *("distance at 10 s", "at the end", "bound", "gap", "ended"),
)


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def headings(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def tables_of(run):
    return [event for event in run.events if isinstance(event, SafeTable)]


def figure(number):
    return f"{number:,.0f}" if number > 3000 else f"{number:,.2f}"


def report(name, table, seconds, options, before=None, *more):
    run = run_protection(table, Settings(gap=0, time_limit=seconds, solver=options.solver))
    if run.status != "safe":
        row(name, f"{len(table):,}", run.status, f"after {run.seconds:.0f} s")
        return
    early = min((event.distance for event in tables_of(run) if event.seconds <= 10), default=np.inf)
    row(
        name,
        f"{len(table):,}",
        f"{len(run.problem.sensitive):,}",
        f"{run.first_safe_seconds:.1f} s",
        f"{next(e.seconds for e in tables_of(run) if e.distance <= 1.01 * run.distance):.1f} s",
        *map(figure, (early, run.distance, run.lower_bound)),
        f"{run.gap:.2%}",
        f"{run.seconds:.0f} s",
        f"{run.distance / before - 1:+.2%}" if before else "",
        *more,
    )


def cases(options):
    headings("case", *RUN_HEADINGS, "against best before")
    for case in options.cases:
        before = BEST_BEFORE[case] if options.seed == 1 else None
        report(case, lookalikes.lookalike(case, options.seed), options.seconds, options, before)


def weights(options):
    headings("case, weighted by value", *RUN_HEADINGS, "")
    for case in (1, 10):
        table = lookalikes.lookalike(case, options.seed, weights="value")
        report(case, table, options.seconds, options)


def generated(case, options, *flags):
    """A table from the independent generator, which needs ../shared."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.jj")
        command = [sys.executable, GENERATOR, case, path, "--seed", str(options.seed), *flags]
        subprocess.run(command, check=True, capture_output=True)
        return ctagui.read(path).table


def annealed(table):
    """The distance of an independent annealer's table, or None if that is not safe."""
    with tempfile.TemporaryDirectory() as folder:
        write_jj(table, path := Path(folder, "case.jj"))
        command = [sys.executable, "-B", ANNEALER, path, path.with_suffix(".sol")]
        cache = os.environ | {"NUMBA_CACHE_DIR": folder}
        _, distance, faults, *_ = subprocess.check_output(command, text=True, env=cache).split()
    return float(distance.rstrip(",")) if faults == "0" else None


def chosen(names, options):
    return [name for name in names if not options.tables or name in options.tables]


def general(options):
    """Sparse, counted and linked tables of three to nine variables."""
    if not GENERATOR.exists():
        return
    headings("table", *RUN_HEADINGS, "against best before", "gap before", "peak memory")
    for weighting, known in BEST_GENERAL.items():
        for case in chosen(known, options):
            table = generated(case, options, "--weights", weighting)
            best, gap = known[case]
            if options.seed != 1:
                best, gap = None if case.startswith("linked") else annealed(table), None
            with PeakMemory() as memory:
                gap_before = f"{gap:.1%}" if gap else ""
                report(
                    f"{case}, {weighting}",
                    table,
                    options.seconds,
                    options,
                    best,
                    gap_before,
                    memory,
                )


def castro(options):
    headings("Castro's table", *RUN_HEADINGS, "against best before")
    for name in chosen(BEST_CASTRO, options):
        if (path := SHARED / "data" / "castro" / f"{name}.jj").exists():
            report(name, ctagui.read(path).table, options.seconds, options, BEST_CASTRO[name])


def kept(options):
    headings("one-way totals kept", *RUN_HEADINGS, "")
    for case in chosen(["count4", "sparse4"], options) if GENERATOR.exists() else ():
        report(case, generated(case, options, "--keep", "1"), options.seconds / 2, options)


def files(options):
    headings("table", *RUN_HEADINGS, "against best before")
    for name, best in BEST_FOR_FILES.items():
        if (path := SHARED / "data" / "jj" / f"{name}.jj").exists():
            report(name, ctagui.read(path).table, options.seconds / 2, options, best)
    for name in business.SHAPES:
        table = business.business(name, options.seed)
        report(f"business {name}", table, options.seconds / 2, options)


def reference(options):
    """The published method on CBC, by an independent script that needs ../shared."""
    if not (script := SHARED / "tools" / "reference.py").exists():
        return
    headings("case", "published method", "its time", "auto as good after", "ratio")
    for case in (1, 10):
        table = lookalikes.lookalike(case, options.seed)
        with tempfile.TemporaryDirectory() as folder:
            write_jj(table, path := Path(folder, "case.jj"))
            words = subprocess.check_output([sys.executable, script, "fr", path, "300"], text=True)
        theirs = {k: float(v) for k, _, v in (w.partition("=") for w in words.split()) if v}
        run = run_protection(table, Settings(gap=0, time_limit=15, solver=options.solver))
        ours = next(e.seconds for e in tables_of(run) if e.distance <= theirs["distance"])
        times = f"{theirs['seconds']:.0f} s", f"{ours:.1f} s", f"1/{theirs['seconds'] / ours:.0f}"
        row(case, f"{theirs['distance']:,.0f}", *times)


def improve(options):
    """Fix-and-relax at the default gap, alone and with each improvement."""
    headings("case", "improvement", "first table", "distance", "gap", "steps proved", "ended")
    for case, size, names in ((1, 1, ["none"]), (10, 1, IMPROVEMENTS), (10, 0.05, IMPROVEMENTS)):
        table = lookalikes.lookalike(case, options.seed, scale=size)
        seconds = options.seconds if size == 1 else options.seconds / 3
        for name in names:
            settings = Settings("fix-and-relax", options.solver, seconds, improve=name)
            run = run_protection(table, settings)
            stage, first, states = "", None, []
            for event in run.events:
                stage = event.name if isinstance(event, Stage) else stage
                if isinstance(event, SafeTable) and stage == "A first safe table":
                    first = event.distance
                if isinstance(event, ClusterFinished) and stage == "Fix-and-relax":
                    states.append(event.state)
            figures = figure(first), figure(run.distance), f"{run.gap:.2%}"
            steps = f"{states.count('solved')} of {len(states)}"
            row(f"{case}, {len(table):,} cells", name, *figures, steps, f"{run.seconds:.0f} s")


def example(options):
    headings("example", "auto", "fix-and-relax", "ratio")
    table = turnover().table
    best, own = (
        run_protection(table, Settings(method, options.solver, options.seconds)).distance
        for method in ("auto", "fix-and-relax")
    )
    row("turnover", figure(best), figure(own), f"{own / best:.3f}")


def scale(options):
    headings("cells", "first safe", "ratio", "gap", "ended", "peak memory, all processes")
    first = None
    for times in (1, 10):
        table = lookalikes.lookalike(1, options.seed, scale=times)
        seconds = options.seconds if times > 1 else 10
        with PeakMemory() as memory:
            run = run_protection(table, Settings(gap=0, time_limit=seconds, solver=options.solver))
        first = first or run.first_safe_seconds
        figures = f"{run.first_safe_seconds:.1f} s", f"{run.first_safe_seconds / first:.1f}"
        row(
            f"{len(table):,}",
            *figures,
            f"{run.gap:.2%}",
            f"{run.seconds:.0f} s",
            memory,
        )


class PeakMemory:
    """Watches this process and the solver's, and prints as the most that they have held."""

    def __enter__(self):
        self.peak, self.over = 0, threading.Event()
        self.watcher = threading.Thread(target=self._watch)
        self.watcher.start()
        return self

    def __exit__(self, *_):
        self.over.set()
        self.watcher.join()

    def __str__(self):
        return f"{self.peak / 1e9:.2f} GB"

    def _watch(self):
        me = psutil.Process()
        while not self.over.wait(0.05):
            with suppress(psutil.NoSuchProcess):
                self.peak = max(self.peak, sum(p.memory_info().rss for p in (me, *me.children())))


def restart(options):
    headings("ten more cells marked", "safe after", "ended", "gap", "cells that differ from before")
    table, settings = lookalikes.lookalike(1, options.seed), Settings(solver=options.solver)
    earlier = run_protection(table, settings)
    safe = np.flatnonzero(~table.is_total & (table.status == Status.SAFE))
    cells = np.random.default_rng(options.seed).choice(safe, 10, replace=False)
    status, levels = table.status.copy(), table.lpl.copy()
    status[cells], levels[cells] = Status.SENSITIVE, np.ceil(0.2 * table.values[cells])
    edited = replace(table, status=status, lpl=levels, upl=levels)
    for name, start in (("from the earlier result", earlier), ("afresh", None)):
        run = run_protection(edited, settings, earlier=start)
        times = f"{run.first_safe_seconds:.1f} s", f"{run.seconds:.1f} s"
        row(name, *times, f"{run.gap:.2%}", f"{(run.adjusted != earlier.adjusted).sum():,}")


def main():
    functions = cases, weights, files, general, castro, kept, reference, improve, example
    functions += scale, restart
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--cases", nargs="+", type=int, default=list(BEST_BEFORE))
    parser.add_argument("--seconds", type=float, default=60, help="files and kept get half")
    parser.add_argument("--tables", nargs="+", help="of general, castro and kept")
    parser.add_argument("--seed", type=int, default=1, help="of the tables")
    parser.add_argument("--solver", default=Settings().solver)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
