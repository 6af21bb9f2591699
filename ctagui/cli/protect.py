"""`ctagui protect`. Options, outputs and the tables are checked before the solver starts."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ctagui.cli.arguments import chosen_options, given
from ctagui.cli.batch import linked_where_possible, plan_outputs, write_outputs
from ctagui.cli.exits import Exit
from ctagui.cli.files import (
    announce,
    check_tables,
    chosen_tables,
    read_inputs,
    refuse_under_strict,
    report_concerns,
)
from ctagui.cli.solving import exit_code, protect_with_progress, stopping_on_interrupt
from ctagui.cli.terminal import remark, show_error
from ctagui.errors import FileInUseError, InputError, OutputError
from ctagui.formats.argus.batch import read_batch
from ctagui.formats.atomic import check_outputs, free_prefix
from ctagui.formats.options import ReadOptions
from ctagui.formats.release import as_release
from ctagui.formats.release_options import ReleaseOptions
from ctagui.project.captions import Captions
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.project.run import Run
from ctagui.report.export import DISSEMINATION, Export, Format, Style, check_exports
from ctagui.solve.settings import Settings

_OUTPUTS = (Format.CSV, Format.WORKBOOK, Format.ODS, *DISSEMINATION, Format.SOL, Format.PROJECT)
_REPORTS = (Format.JSON_REPORT, Format.HTML_REPORT)


def run(arguments: Namespace) -> int:
    Settings(**given(arguments, Settings))
    exports = _exports(arguments)
    if arguments.output is None:
        if [path.suffix.lower() for path in arguments.inputs] != [".arb"]:
            raise InputError("name the file to write with -o, such as -o protected.csv")
        return _protect_batch(arguments, exports)
    check_outputs([export.path for export in exports if not export.is_folder], arguments.inputs)
    whole = read_inputs(arguments)
    project = _prepared(whole, arguments)
    check_exports(exports, project.jobs)
    check_tables(project)
    code = Exit.SAFE
    if report_concerns(project) and arguments.strict:
        code = refuse_under_strict("nothing is published")
        if not (exports := [export for export in exports if export.format.is_confidential]):
            return code
    with stopping_on_interrupt() as stop:
        runs = protect_with_progress(project, stop, quiet=arguments.quiet)
        project = project.with_runs(runs)
        if arguments.table is not None:
            # A project that is written keeps its other tables.
            index, [job] = arguments.table - 1, project.jobs
            job = replace(job, separately=job.separately or bool(whole.jobs[1:]))
            return _write(exports, whole.with_job(index, job), {index: runs[0]}) or code
        return (
            _write(exports, project, {at: runs.get(at) for at in range(len(project.jobs))}) or code
        )


def _exports(arguments: Namespace) -> list[Export]:
    marks = arguments.out_separator, arguments.out_decimal_mark
    style = Style.named(arguments.out_layout, *marks, arguments.rows, arguments.columns)
    wanted: list[tuple[Path | str | None, Sequence[Format]]] = [
        (arguments.output, _OUTPUTS),
        *((path, _REPORTS) for path in arguments.report or ()),
        (arguments.audit, [Format.AUDIT_WORKBOOK]),
    ]
    return [Export.named(str(path), kinds, style) for path, kinds in wanted if path is not None]


def _prepared(project: Project, arguments: Namespace) -> Project:
    def prepared(job: Job) -> Job:
        job = job.with_captions(**given(arguments, Captions))
        return replace(job, settings=replace(job.settings, **given(arguments, Settings)))

    return chosen_tables(project, arguments).with_each_job(prepared)


def _write(exports: Sequence[Export], project: Project, runs: Mapping[int, Run | None]) -> Exit:
    """Write all that these tables' runs allow. One file that fails does not stop the others."""
    code = ended = exit_code(runs.values())
    for export in exports:
        if ended != Exit.SAFE and export.format not in _REPORTS:
            stale = "; the file of that name is an earlier one" if export.path.exists() else ""
            remark(f"{export.path} was not written{stale}.")
            continue
        try:
            try:
                _write_one(export, project, runs)
            except FileInUseError as error:
                # It was opened during the run, whose result would be lost.
                show_error(error)
                code = Exit.BAD_INPUT
                _write_one(_renamed(export), project, runs)
        except OutputError as error:
            show_error(error)
            code = Exit.BAD_INPUT
    return code


def _write_one(export: Export, project: Project, runs: Mapping[int, Run | None]) -> None:
    export.write(project, {index: run for index, run in runs.items() if run})
    announce(export, [project.jobs[index] for index in runs])


def _renamed(export: Export) -> Export:
    """The same export under a name that is free. A folder's files go to a new folder inside it."""
    path = export.path / "tables" if export.is_folder else export.path
    return replace(export, path=path.with_name(free_prefix([path]) + path.name))


def _protect_batch(arguments: Namespace, reports: Sequence[Export]) -> Exit:
    """Each table of the job, written as the job asks. With several, the reports are numbered."""
    if arguments.table is not None:
        raise InputError("--table needs -o; without both, the whole job is run")
    batch = read_batch(arguments.inputs[0], chosen_options(arguments, ReadOptions))
    jobs = [replace(job, sources=batch.inputs) for job in batch.jobs]
    project = as_release(jobs, chosen_options(arguments, ReleaseOptions))
    project = _prepared(linked_where_possible(project), arguments)
    reports_of = [
        [_numbered(report, number) if jobs[1:] else report for report in reports]
        for number in range(1, len(jobs) + 1)
    ]
    for job, wanted in zip(project.jobs, reports_of, strict=True):
        check_exports(wanted, [job])
    check_tables(project)
    outputs = plan_outputs(batch, [report.path for wanted in reports_of for report in wanted])
    codes = []
    if report_concerns(project) and arguments.strict:
        codes.append(refuse_under_strict("none of the job's outputs is written"))
        outputs = [[] for _ in outputs]
        if not reports:
            return Exit.CONCERN
    with stopping_on_interrupt() as stop:
        runs = protect_with_progress(project, stop, quiet=arguments.quiet)
        project = project.with_runs(runs)
        codes += [_write(reports_of[index], project, {index: run}) for index, run in runs.items()]
        codes.append(write_outputs(project, runs, outputs))
    return next(filter(None, codes), exit_code(map(runs.get, range(len(jobs)))))


def _numbered(export: Export, number: int) -> Export:
    return replace(export, path=export.path.with_stem(f"{export.path.stem}-{number}"))
