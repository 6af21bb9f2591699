"""What is special about a tau-Argus batch job: its tables are written as the job asks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ctagui.cli.exits import Exit
from ctagui.cli.terminal import say, show_error, show_notes
from ctagui.errors import FileInUseError
from ctagui.formats.argus.batch import Batch
from ctagui.formats.argus.outputs import Output, write_output
from ctagui.formats.atomic import all_or_none, free_prefix
from ctagui.project.project import Project
from ctagui.project.run import Run

_Results = list[tuple[Run, Output]]


def linked_where_possible(project: Project) -> Project:
    """The project with those tables set apart that disagree, as tau-Argus would run them too."""
    project, notes = project.apart_where_misfit()
    show_notes(notes)
    return project


def plan_outputs(batch: Batch, reserved: Iterable[Path]) -> list[list[Output]]:
    """Each table's outputs, with notes on those that are skipped or missing.

    Args:
        reserved: Files that the caller will write, and the job therefore must not.
    """
    outputs, notes = batch.outputs(reserved)
    for note in notes:
        say(f"Note: {note}")
    for number in (number for number, wanted in enumerate(outputs, start=1) if not wanted):
        which, remedy = (
            (f"table {number}", f"--table {number} -o FILE")
            if outputs[1:]
            else ("this table", "-o FILE")
        )
        say(f"The job names no output for {which}, so none is written; use {remedy}.")
    return outputs


def write_outputs(
    project: Project, runs: Mapping[int, Run], outputs: Sequence[Sequence[Output]]
) -> Exit:
    """Write the outputs of each safe release: all of them, or none."""
    code = Exit.SAFE
    for group in project.groups:
        wanted = [(runs.get(index), output) for index in group for output in outputs[index]]
        safe = [(run, output) for run, output in wanted if run and run.status == "safe"]
        try:
            _write_all(safe)
        except FileInUseError as error:
            # It was opened during the run, whose result would be lost.
            show_error(error)
            code, safe = Exit.BAD_INPUT, _renamed(safe)
            _write_all(safe)
        for run, output in safe:
            warning = (
                " (confidential: holds true values or statuses)" if output.is_confidential else ""
            )
            say(f"Wrote {', '.join(map(str, output.files(run.table)))}{warning}")
        for made, output in () if safe else wanted:
            cause = "there is no safe table" if made else "its table was not protected"
            say(f"{output.path.name} was not written, as {cause}.")
    return code


def _write_all(outputs: _Results) -> None:
    with all_or_none():
        for run, output in outputs:
            write_output(run, output)


def _renamed(outputs: _Results) -> _Results:
    prefix = free_prefix([file for run, output in outputs for file in output.files(run.table)])
    return [
        (run, replace(output, path=output.path.with_name(prefix + output.path.name)))
        for run, output in outputs
    ]
