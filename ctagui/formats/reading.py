"""The one door for input: any file that holds tables, as jobs."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ctagui.errors import InputError
from ctagui.formats.argus.apriori import Apriori
from ctagui.formats.argus.batch import read_batch
from ctagui.formats.argus.reading import find_metadata, is_argus_data, marked, read_argus
from ctagui.formats.cta import load_project
from ctagui.formats.jj import JJ_SUFFIXES, read_jj
from ctagui.formats.options import ReadOptions
from ctagui.formats.sheet.account import Account
from ctagui.formats.sheet.loading import load_sheet
from ctagui.formats.sheet.reading import read_sheet
from ctagui.project import Job
from ctagui.table.carrying import carried_over, code_changes
from ctagui.table.dimension import Dimension
from ctagui.table.rules import judge

_OUTPUTS = (".sol", ".json", ".html")
_COMPANIONS = (".hrc", ".cdl", ".hst")


def read_jobs(path: str | os.PathLike[str], options: ReadOptions | None = None) -> list[Job]:
    """The tables in a file, at least one, marked by the options' rules.

    Raises:
        InputError: The file or an option is wrong.
    """
    path = Path(path)
    try:
        return _read(path, options or ReadOptions())
    except MemoryError:
        raise InputError("there is not enough memory to read this file", path) from None


def next_period(job: Job, path: str | os.PathLike[str]) -> Job:
    """The job with the data of another file, and no runs. Its notes list the codes that changed.

    The file is read as the job's own was. Hierarchies, rules, settings and marks made by hand stay.

    Raises:
        InputError: The file is wrong, or holds a table with other dimensions.
    """
    path, old = Path(path), job.table
    options, notes = _still_valid(
        replace(ReadOptions.from_json(job.reading), rules=job.rules), path
    )
    jobs = _read(path, options, old.dimensions)
    fresh = next((other for other in jobs if other.name == job.name), jobs[0])
    try:
        table, kept = carried_over(old, fresh.table, job.rules)
        ruling = judge(table, job.rules)
    except InputError as error:
        raise InputError(error.cause, path) from None
    told = (*code_changes(old, ruling.table), *notes, *kept, *fresh.notes, *ruling.notes)
    return replace(
        job,
        table=ruling.table,
        reading=fresh.reading or job.reading,
        runs=(),
        sources=(*job.sources, *fresh.sources),
        notes=tuple(dict.fromkeys(told)),
    )


def _read(path: Path, options: ReadOptions, known: Sequence[Dimension] = ()) -> list[Job]:
    suffix, sources = path.suffix.lower(), [path]
    if suffix in (*_OUTPUTS, *_COMPANIONS):
        raise InputError(f"a {suffix} file holds no table; open the one that it belongs to", path)
    if suffix == ".arb":
        batch = read_batch(path, options)
        jobs, sources = list(batch.jobs), list(batch.inputs)
    elif suffix == ".cta":
        jobs = [_complete_in_itself(job, options, path) for job in load_project(path)]
    elif suffix in JJ_SUFFIXES:
        jobs = [_complete_in_itself(read_jj(path, options.encoding), options, path)]
    elif options.metadata or is_argus_data(path):
        jobs, (data, metadata) = [read_argus(path, options, known)], find_metadata(path, options)
        sources += [data, *metadata.files]
    else:
        job = read_sheet(load_sheet(path, options), Account(options), known)
        jobs = [_with_rules(job, options, path) if options.apriori else job]
    sources += options.files
    return [replace(job, sources=tuple(file.absolute() for file in sources)) for job in jobs]


def _complete_in_itself(job: Job, options: ReadOptions, path: Path) -> Job:
    """A project's or JJ file's table, which options can mark but not reshape."""
    notes = (*options.note_on_unused((), path), *job.notes)
    return _with_rules(replace(job, notes=notes), options, path)


def _with_rules(job: Job, options: ReadOptions, path: Path) -> Job:
    if not options.rules and not options.apriori:
        return job
    rules = options.rules or job.rules
    aprioris = [Apriori(Path(options.apriori))] if options.apriori else []
    try:
        table, notes = marked(job.table, rules, aprioris, options.encoding)
    except InputError as error:
        raise (error if error.path else InputError(error.cause, path)) from None
    return replace(job, table=table, rules=rules, notes=(*job.notes, *notes))


def _still_valid(options: ReadOptions, path: Path) -> tuple[ReadOptions, list[str]]:
    """Last period's options, without the files that are gone or that the new data replace."""
    notes = []
    if options.apriori and not Path(options.apriori).is_file():
        notes.append(f"{Path(options.apriori).name} is gone, so it was not applied again.")
        options = replace(options, apriori=None)
    if options.metadata and (
        path.with_suffix(".rda").is_file() or not Path(options.metadata).is_file()
    ):
        options = replace(options, metadata=None)
    return options, notes
