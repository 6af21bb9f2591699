"""Reads a project file. Nothing in it is trusted, least of all that a result is safe."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csr_array

from ctagui.arrays import Ints
from ctagui.errors import InputError
from ctagui.file_system import failure_cause
from ctagui.formats.cta import schema
from ctagui.formats.cta.archive import Archive, converted, damaged
from ctagui.formats.cta.schema import JobRecord, RunRecord, SumsRecord, TableRecord, same_fields
from ctagui.limits import MAX_CELLS, MAX_POSITIONS, check_shape
from ctagui.problem.audit import audit
from ctagui.problem.equations import Equations
from ctagui.problem.problem import Status
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.project.run import Run
from ctagui.solve.process.events import Event
from ctagui.table import sparse
from ctagui.table.dimension import Dimension
from ctagui.table.sensitivity.notation import parse_rules
from ctagui.table.table import Contributions, Direction, Reason, Table
from ctagui.text.notes import Note

Item = TypeVar("Item")


def load_project(path: str | os.PathLike[str]) -> Project:
    """The project in a file. A result that fails the audit is dropped with a note.

    Raises:
        InputError: The file is no project, damaged, too large, or from a newer ctagui.
    """
    try:
        with Path(path).open("rb") as file:
            return _project(Archive(file))
    except OSError as error:
        raise InputError(f"cannot be read: {failure_cause(error, Path(path))}", path) from None
    except InputError as error:
        raise error.at(path) from None


def _project(archive: Archive) -> Project:
    document = archive.document()
    spans = [
        tuple(_pick(document.dimensions, index, "dimension") for index in record.dimensions)
        for record in document.tables
    ]
    sizes = [_size(archive, *pair) for pair in zip(document.tables, spans, strict=True)]
    run_sizes = [_pick(sizes, run.table, "table") for job in document.jobs for run in job.runs]
    if schema.too_many_cells(sizes + run_sizes):
        raise InputError("the project is past the limit on its number of tables and runs")
    tables = [_table(archive, *pair) for pair in zip(document.tables, spans, strict=True)]
    published = tuple(_job(archive, record, tables) for record in document.published)
    jobs = [replace(_job(archive, one, tables), published=published) for one in document.jobs]
    if document.version == 1 and jobs[1:]:
        # Its tables were protected one by one. Linking them could put their results out of date.
        jobs = [replace(job, separately=True) for job in jobs]
    return Project(tuple(jobs))


def _size(archive: Archive, record: TableRecord, dimensions: tuple[Dimension, ...]) -> int:
    shape = [len(dimension) for dimension in dimensions]
    check_shape(shape, MAX_POSITIONS if record.stored else MAX_CELLS)
    return len(archive.array(record.stored, schema.INTS)) if record.stored else math.prod(shape)


def _table(archive: Archive, record: TableRecord, dimensions: tuple[Dimension, ...]) -> Table:
    count = _size(archive, record, dimensions)
    arrays = {
        name: archive.array(record.cells.get(name), kind, count)
        for name, kind in schema.CELL_ARRAYS.items()
    }
    for name, allowed in (("status", Status), ("reasons", Reason), ("directions", Direction)):
        if not np.isin(arrays[name], list(allowed)).all():
            raise damaged(f"'{name}' holds an unknown code")
    if arrays["exempt"].view(np.uint8).max() > 1:
        raise damaged("'exempt' holds an unknown code")
    if not all(np.isfinite(arrays[name]).all() for name in ("values", "lpl", "upl")):
        raise damaged("a value or a protection level is not a finite number")
    if record.listed_sums and len(dimensions) > 1:
        raise damaged("a table has both a grid and a list of sums")
    return Table(
        dimensions,
        **arrays,
        decimals=record.decimals,
        value_name=record.value_name,
        policy=record.policy,
        facts={
            fact: archive.array(name, schema.FLOATS, count) for fact, name in record.facts.items()
        },
        listed_sums=_sums(archive, record.listed_sums, count) if record.listed_sums else None,
        cell_ids=archive.array(record.cell_ids, schema.INTS, count) if record.cell_ids else None,
        stored=_stored(archive, record.stored, dimensions) if record.stored else None,
        contributions=_contributions(archive, record, count) if record.record_cells else None,
    )


def _stored(archive: Archive, name: str, dimensions: tuple[Dimension, ...]) -> Ints:
    stored: Ints = archive.array(name, schema.INTS)
    is_inside = len(stored) and stored.min() >= 0 and stored.max() < math.prod(map(len, dimensions))
    if not (is_inside and np.array_equal(stored, sparse.with_totals(dimensions, stored))):
        raise damaged("a sparse table lacks some of its totals, or has cells outside it")
    return stored


def _contributions(archive: Archive, record: TableRecord, count: int) -> Contributions:
    cells = archive.array(record.record_cells, schema.INTS)
    amounts = archive.array(record.record_amounts, schema.FLOATS, len(cells))
    if not (((cells >= 0) & (cells < count)).all() and np.isfinite(amounts).all()):
        raise damaged("a record is in no cell, or has no finite amount")
    return Contributions(cells, amounts)


def _sums(archive: Archive, record: SumsRecord, count: int) -> Equations:
    rhs = archive.array(record.rhs, schema.FLOATS)
    starts = archive.array(record.starts, schema.INTS, len(rhs) + 1)
    cells = archive.array(record.cells, schema.INTS)
    coefficients = archive.array(record.coefficients, schema.INTS, len(cells))
    in_order = starts[0] == 0 and starts[-1] == len(cells) and (starts[:-1] <= starts[1:]).all()
    if not (in_order and ((cells >= 0) & (cells < count)).all() and np.isfinite(rhs).all()):
        raise damaged("a sum names a cell that the table does not have, or has no finite total")
    matrix = csr_array((coefficients, cells, starts), shape=(len(rhs), count), copy=True)
    return Equations(matrix, rhs)


def _job(archive: Archive, record: JobRecord, tables: Sequence[Table]) -> Job:
    runs, notes = [], []
    for run in (_run(archive, stored, tables) for stored in record.runs):
        if run.status != "safe" or _passes_audit(run):
            runs.append(run)
        else:
            notes.append(
                Note(
                    "dropped-result",
                    f"The result of {run.finished:%Y-%m-%d %H:%M} does not pass the audit and was "
                    "dropped. Protect the table again.",
                )
            )
    parse_rules(record.rules)
    sources = converted(record.reading.pop(schema.SOURCES, []), list[str])
    return Job(
        **same_fields(record, JobRecord, "table", "runs"),
        table=_pick(tables, record.table, "table"),
        sources=tuple(Path(name) for name in sources if "\0" not in name),
        runs=tuple(runs),
        notes=tuple(notes),
    )


def _run(archive: Archive, record: RunRecord, tables: Sequence[Table]) -> Run:
    table, adjusted = _pick(tables, record.table, "table"), None
    if record.status == "safe":
        adjusted = archive.array(record.adjusted, schema.FLOATS, len(table))
        converted(record.distance, float)
    if conflict := record.conflict:
        for cell in (*conflict.unprotectable, *(one.cell for one in conflict.relaxations)):
            _pick(range(len(table)), cell, "cell")
    return Run(
        **same_fields(record, RunRecord, "table", "adjusted", "held", "events"),
        held=archive.array(record.held, schema.FLOATS, len(table)) if record.held else None,
        table=table,
        adjusted=adjusted,
        events=tuple(map(_event, record.events)),
    )


def _passes_audit(run: Run) -> bool:
    try:
        with np.errstate(all="ignore"):
            return run.adjusted is not None and audit(run.problem, run.adjusted).safe
    except InputError:
        return False


def _event(stored: dict[str, Any]) -> Event:
    if (kind := schema.EVENTS.get(str(stored.get("event")))) is None:
        raise damaged("a run has an unknown event")
    return converted(stored, kind)


def _pick(items: Sequence[Item], index: int, what: str) -> Item:
    if not 0 <= index < len(items):
        raise damaged(f"there is no {what} number {index}")
    return items[index]
