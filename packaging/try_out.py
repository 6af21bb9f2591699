"""Protects a table with an installed ctagui, in another folder and with nothing on the PATH.

python packaging/try_out.py PROGRAM [--data]

With --data it must also read SAS, SPSS, Stata, R and Parquet files, which this Python then writes.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

_TABLE = """\
Region,Size,value,status,lpl,upl
North,Small,120,u,18,18
North,Medium,340,s,,
North,Large,910,s,,
Centre,Small,260,s,,
Centre,Medium,75,u,12,12
Centre,Large,480,s,,
South,Small,190,s,,
South,Medium,410,s,,
South,Large,1300,u,195,195
"""
_SOLVERS = ("cbc", "highs")
_METHODS = ("auto", "fix-and-relax", "branch-and-cut")


def _cube() -> str:
    """Return a table of three dimensions, large enough to need the compiled local search."""
    lines = ["Region,Activity,Size,value,status,lpl,upl"]
    for number, codes in enumerate(product(range(12), repeat=3)):
        value, marks = 100 + number * 37 % 400, "s,," if number % 7 else "u,20,20"
        lines.append("R{},A{},S{},{},{}".format(*codes, value, marks))
    return "\n".join(lines)


def _sparse_records() -> str:
    """Return records that fill few of the 45 million cells of five dimensions."""
    chance = random.Random(1)
    rows = ([*(f"c{chance.randrange(33)}" for _ in "ABCDE"), 50 + row] for row in range(150))
    return "\n".join(["A,B,C,D,E,value", *(",".join(map(str, row)) for row in rows)])


def _write_data_files(table: Path) -> list[str]:
    """Write the table beside itself in each statistical format, and return the files' names."""
    import pandas as pd
    import pyreadstat
    import rdata

    frame = pd.read_csv(table).astype({"Region": object, "Size": object, "status": object})
    writers = {
        ".xpt": pyreadstat.write_xport,
        ".sav": pyreadstat.write_sav,
        ".dta": pyreadstat.write_dta,
        ".rds": lambda frame, path: rdata.write_rds(path, frame),
        ".parquet": pd.DataFrame.to_parquet,
    }
    for suffix, write in writers.items():
        write(frame, str(table.with_suffix(suffix)))
    return [table.stem + suffix for suffix in writers]


def try_out(program: Path, *, data: bool) -> None:
    """Exit with the program's message unless each solver and method gives a safe table."""
    hidden = ("PYTHON", "QT_", "DISPLAY", "WAYLAND_DISPLAY")
    kept = {key: text for key, text in os.environ.items() if not key.startswith(hidden)}
    with tempfile.TemporaryDirectory() as folder:
        bare = kept | {"PATH": folder}

        def run(words: str) -> None:
            command = [str(program), *words.split()]
            done = subprocess.run(command, cwd=folder, env=bare, capture_output=True, check=False)
            if done.returncode:
                said = (done.stdout + done.stderr).decode(errors="replace")
                sys.exit(f"ctagui {words}: exit code {done.returncode}\n{said}")
            print(f"ok: ctagui {words}", flush=True)

        def protect(words: str, suffix: str = ".xlsx") -> None:
            run(f"protect {words} -o out{suffix} --report run.json")
            # A solver that fails after the first safe table leaves the exit code at 0.
            report = json.loads(Path(folder, "run.json").read_text(encoding="utf-8"))
            if report["ending"] != "finished":
                sys.exit(f"The run did not finish: {report['notes']}")

        Path(folder, "cube.csv").write_text(_cube(), encoding="utf-8")
        protect("cube.csv --gap 30")
        Path(folder, "records.csv").write_text(_sparse_records(), encoding="utf-8")
        protect("records.csv --microdata --dims A,B,C,D,E --rule P(15,1) --gap 60", ".csv")
        Path(folder, "table.csv").write_text(_TABLE, encoding="utf-8")
        for solver, method in product(_SOLVERS, _METHODS):
            protect(f"table.csv --solver {solver} --method {method}")
        run("check table.csv out.xlsx")
        for name in _write_data_files(Path(folder, "table.csv")) if data else ():
            run(f"check {name} out.xlsx --strict")
        # Elsewhere there is always a display, and the demo would wait in its window.
        if sys.platform == "linux":
            run("--demo")


if __name__ == "__main__":
    try_out(Path(sys.argv[1]).absolute(), data="--data" in sys.argv[2:])
