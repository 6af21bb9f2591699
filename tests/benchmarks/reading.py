"""How long reading takes, and how much memory: python -m tests.benchmarks.reading

Each file is read in a process of its own, so that its peak memory is its own. Words after the
command choose the rows that contain them.
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import xlsxwriter

from ctagui.formats.jj import write_jj
from ctagui.formats.options import ReadOptions
from ctagui.formats.reader import read_project
from tests.benchmarks.lookalikes import lookalike

RECORDS = 1_000_000
TABULATION = ReadOptions(
    microdata=True,
    dims=("activity", "Region=province/county/district", "size"),
    value="turnover",
    hierarchies={"activity": "prefix:1+1+1"},
    rules=("P(15,1)", "FREQ(3,20)"),
)


def write_microdata(path):
    """Three dimensions: 600 activities and 200 districts, each in three levels, by 6 sizes."""
    rng = np.random.default_rng(1)
    columns = (
        rng.integers(600, size=RECORDS).tolist(),
        rng.integers(200, size=RECORDS).tolist(),
        rng.integers(6, size=RECORDS).tolist(),
        rng.lognormal(6, 2, RECORDS).tolist(),
    )
    with path.open("w", encoding="utf-8") as file:
        file.write("activity,province,county,district,size,turnover\n")
        for activity, district, size, turnover in zip(*columns, strict=True):
            place = f"P{district // 40},C{district // 8},D{district}"
            file.write(f"{activity:03},{place},S{size},{turnover:.2f}\n")
    return TABULATION


def write_long_csv(table, path):
    rows, columns = table.dimensions
    with path.open("w", encoding="utf-8") as file:
        file.write("Row,Column,value,status,lpl,upl\n")
        for cell, (value, level) in enumerate(zip(table.values, table.lpl, strict=True)):
            row, column = divmod(cell, len(columns))
            marks = f"u,{level:.0f},{level:.0f}" if level else "s,,"
            file.write(f"{rows.codes[row]},{columns.codes[column]},{value:.0f},{marks}\n")
    lines = ("@" * (rows.depths[row] - 1) + rows.codes[row] for row in rows.outline[1:])
    path.with_suffix(".hrc").write_text("\n".join(lines), encoding="utf-8")
    return ReadOptions(hierarchies={"Row": str(path.with_suffix(".hrc"))})


def write_grid_xlsx(table, path):
    rows, columns = table.dimensions
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        indents = [book.add_format({"indent": depth}) for depth in range(rows.depths.max() + 1)]
        sheet.write_row(0, 0, ["Row", *columns.codes])
        for line, row in enumerate(rows.outline.tolist(), start=1):
            sheet.write(line, 0, rows.codes[row], indents[rows.depths[row]])
            sheet.write_row(line, 1, table.values.reshape(table.shape)[row].tolist())
    return ReadOptions()


def write_records(path):
    """The CSV microdata, in the format of the suffix."""
    import pandas as pd

    from tests.exchange_files import write_dataset, write_packed

    if not (text := path.with_name("records.txt")).exists():
        write_microdata(text)
    if path.suffix in (".gz", ".zip"):
        write_packed(text.read_bytes(), path)
    else:
        write_dataset(pd.read_csv(text, dtype={"activity": str}), path)
    return TABULATION


def write_exchanged(kind, path):
    """A table of 1,000 by 100 codes, as a workbook or in a dissemination format."""
    import pandas as pd

    from tests.exchange_files import WORKBOOK_WRITERS, cube_text

    values = np.random.default_rng(1).integers(1, 100_000, (1000, 100))
    grid = pd.DataFrame(values, [f"R{n:03}" for n in range(1000)], [f"C{n:02}" for n in range(100)])
    if kind == "workbook":
        rows = [["Row", *grid.columns], *grid.reset_index().to_numpy().tolist()]
        WORKBOOK_WRITERS[path.suffix](rows, path)
    else:
        path.write_text(cube_text(path.suffix[1:], grid), encoding="utf-8")


def measure(path, options):
    start, used = time.perf_counter(), time.process_time()
    table = read_project(path, options).jobs[0].table
    return len(table), time.perf_counter() - start, time.process_time() - used, peak_megabytes()


def peak_megabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


@cache
def case_one(scale):
    return lookalike(1, scale=scale)


def prepare(kind, scale, path):
    if kind == "microdata":
        return write_microdata(path)
    if kind == "records":
        return write_records(path)
    if kind in ("workbook", "cube"):
        return write_exchanged(kind, path) or ReadOptions()
    writer = {".csv": write_long_csv, ".xlsx": write_grid_xlsx, ".jj": write_jj}[path.suffix]
    return writer(case_one(scale), path) or ReadOptions()


def new_process():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def main():
    cases = [("microdata", ".csv", 1, f"CSV microdata, {RECORDS:,} records, with rules")]
    for kind, suffix in (("long CSV", ".csv"), ("xlsx grid", ".xlsx"), ("JJ", ".jj")):
        cases += [(kind, suffix, 1, f"{kind}, case 1"), (kind, suffix, 10, f"{kind}, 10 x case 1")]
    for suffix in (".parquet", ".sav", ".dta", ".xpt", ".rds", ".csv.gz", ".zip"):
        cases.append(("records", suffix, 1, f"the same microdata as `{suffix}`"))
    cases += [("workbook", suffix, 1, f"`{suffix}` grid") for suffix in (".xls", ".xlsb", ".ods")]
    cubes = {".px": "PC-Axis", ".jsonstat": "JSON-stat", ".csv": "SDMX-CSV", ".tsv": "Eurostat TSV"}
    cases += [("cube", suffix, 1, name) for suffix, name in cubes.items()]
    cases = [case for case in cases if any(word in case[3] for word in sys.argv[1:] or [""])]
    print("| input | MB | cells | seconds | CPU seconds | peak MB |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, new_process() as writer:
        for kind, suffix, scale, name in cases:
            path = Path(folder) / f"table{suffix}"
            options = writer.submit(prepare, kind, scale, path).result()
            with new_process() as reader:
                cells, seconds, used, peak = reader.submit(measure, path, options).result()
            size = path.stat().st_size / 1e6
            print(f"| {name} | {size:.1f} | {cells:,} | {seconds:.2f} | {used:.2f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
