"""`ctagui convert`: the table with its rules applied, unsolved."""

from argparse import Namespace

from ctagui import api
from ctagui.cli.exits import Exit
from ctagui.cli.files import announce, check_table, chosen_job, read_input, table_options
from ctagui.cli.terminal import say, show_notes
from ctagui.formats.atomic import check_outputs
from ctagui.formats.cta import save_project
from ctagui.formats.export import summary
from ctagui.formats.writing import Export, Format, check_exports, format_for
from ctagui.table.options import wrong_totals

_OUTPUTS = (Format.PROJECT, Format.JJ, Format.TAB)


def run(arguments: Namespace) -> int:
    export = Export(arguments.output, format_for(arguments.output, _OUTPUTS))
    check_outputs([export.path], [arguments.input])
    jobs = read_input(arguments)
    if export.format is Format.PROJECT and arguments.table is None:
        jobs = [api.with_options(job, table_options(arguments)) for job in jobs]
    else:
        jobs = [chosen_job(jobs, arguments)]
    for job in jobs:
        show_notes(job.notes)
        check_exports([export], job)
        check_table(job.table, arguments.input, sums=arguments.totals == "check")
        if arguments.totals is None:
            show_notes(wrong_totals(job.table, "The table does not add up, and is kept as it is:"))
        say(f"{job.name}: {summary.size(job.table)}")
    if export.format is Format.PROJECT:
        save_project(jobs, export.path)
    else:
        export.write(jobs[0])
    announce(export, jobs[0].table)
    return Exit.SAFE
