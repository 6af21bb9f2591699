"""A batch file (.arb) as jobs, with the outputs that it names for each."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ctagui.errors import InputError
from ctagui.file_system import DEVICE_NAME, ILLEGAL_CHARACTERS
from ctagui.formats.argus.apriori import Apriori
from ctagui.formats.argus.batch_choices import BatchChoices
from ctagui.formats.argus.commands import Plan, WriteCommand, read_plans
from ctagui.formats.argus.costs import with_argus_bounds, with_argus_weights, with_costs
from ctagui.formats.argus.data_file import DATA_OPTIONS, DataFile
from ctagui.formats.argus.metadata import Metadata, read_metadata
from ctagui.formats.argus.outputs import OPTIONS_OF_KIND, PIVOT, Output
from ctagui.formats.argus.paths import base_name
from ctagui.formats.argus.reader import read_cells
from ctagui.formats.atomic import check_outputs
from ctagui.formats.marks import apply_marks
from ctagui.formats.options import ReadOptions
from ctagui.limits import MAX_CELLS
from ctagui.problem.problem import Status
from ctagui.project.job import Job
from ctagui.table.dimension import Dimension
from ctagui.table.sensitivity.facts import with_input_marks
from ctagui.table.table import Reason, Table
from ctagui.text.notes import Note

# Hidden files, and names that on Windows stand for a device or a stream, not a file in the folder.
_UNFIT_NAME = re.compile(rf"{DEVICE_NAME.pattern}|[{ILLEGAL_CHARACTERS}]|^$|^\.|[. ]$|.{{200}}")


@dataclass(frozen=True, eq=False)
class Batch:
    """A batch file's tables.

    Attributes:
        orders: For each job, the <WRITETABLE> commands as they were written.
        inputs: Every file that the job reads or its metadata name.
    """

    path: Path
    jobs: tuple[Job, ...]
    orders: tuple[tuple[WriteCommand, ...], ...]
    inputs: tuple[Path, ...]

    def outputs(self, reserved: Iterable[Path] = ()) -> tuple[list[list[Output]], list[Note]]:
        """Return what to write for each job, beside the batch file, and notes on what is skipped.

        Raises:
            InputError, OutputError: An output would leave the folder or replace an input.
        """
        outputs: list[list[Output]] = []
        notes: list[Note] = []
        files = list(reserved)
        for job, orders in zip(self.jobs, self.orders, strict=True):
            outputs.append([])
            for order in orders:
                place = f"<WRITETABLE> on line {order.line}"
                if order.kind not in OPTIONS_OF_KIND:
                    notes.append(
                        Note(
                            "skipped-output",
                            f"{place} was skipped: type {order.kind} is not one of tau-Argus's.",
                        )
                    )
                    continue
                known = OPTIONS_OF_KIND[order.kind]
                if unused := sorted(order.options - known - {"QU"}):
                    notes.append(
                        Note(
                            "skipped-output-option",
                            f"{place}: {'+, '.join(unused)}+ does not apply and was skipped.",
                        )
                    )
                output = Output(order.kind, order.options & known, self._beside(order))
                outputs[-1].append(output)
                files += self._without_links(order, output.files(job.table))
            if orders and not outputs[-1]:
                named = self._beside(orders[0])
                path = named.with_name(f"{named.stem}_CTA.csv")
                notes.append(
                    Note(
                        "fallback-output",
                        f"So that the result is kept, it goes to {path.name} as type {PIVOT}.",
                    )
                )
                outputs[-1].append(Output(PIVOT, frozenset({"QU"}), path))
                files += self._without_links(orders[0], [path])
        check_outputs(files, self.inputs)
        return outputs, notes

    def _beside(self, order: WriteCommand) -> Path:
        if _UNFIT_NAME.search(name := base_name(order.named)):
            raise InputError(
                f"'{name}' is not a name that an output can have", self.path, order.line
            )
        return self.path.parent / name

    def _without_links(self, order: WriteCommand, files: list[Path]) -> list[Path]:
        for file in files:
            if file.is_symlink():
                cause = f"'{file.name}' is a link to another file, so it is not written"
                raise InputError(cause, self.path, order.line)
        return files


def read_jobs(path: Path, options: ReadOptions, _known: Sequence[Dimension]) -> list[Job]:
    """Return the batch file's tables."""
    batch = read_batch(path, options)
    return [replace(job, sources=batch.inputs) for job in batch.jobs]


def read_batch(path: Path, options: ReadOptions | None = None) -> Batch:
    """Read every table, with tau-Argus's weights and bounds. The options' rules replace its own."""
    options = options or ReadOptions()
    plans, named, notes = read_plans(path, options.encoding)
    jobs: list[Job] = []
    inputs, data = [path, *named, *options.files], None
    for number, plan in enumerate(plans, start=1):
        if not data or (data.path, data.metadata.path) != (plan.data, plan.metadata):
            data = open_data(plan, path.parent, options)
        if options.rules and options.rules != plan.spec.rules:
            plan.spec = replace(plan.spec, rules=options.rules)
            plan.notes.append(
                Note(
                    "rules-replaced",
                    "The rules that were given take the place of the job's own.",
                    "rule",
                )
            )
        inputs += [plan.data, *data.metadata.files, *(apriori.path for apriori in plan.aprioris)]
        try:
            jobs.append(
                job_from_plan(plan, data, f"{path.stem} {number}" if plans[1:] else path.stem)
            )
        except InputError as error:
            raise error.at(path, plan.line) from None
        if sum(len(job.table) for job in jobs) > MAX_CELLS:
            cause = f"the job's tables have over {MAX_CELLS:,} cells together, which is the limit"
            raise InputError(cause, path, plan.line)
    unused = options.note_on_unused(DATA_OPTIONS, path)
    jobs[0] = replace(jobs[0], notes=(*unused, *notes, *jobs[0].notes))
    orders = tuple(tuple(plan.orders) for plan in plans)
    return Batch(path, tuple(jobs), orders, tuple(dict.fromkeys(inputs)))


def open_data(plan: Plan, folder: Path, options: ReadOptions) -> DataFile:
    """Return the plan's data file. Files that its metadata name are also looked for in `folder`."""
    metadata = read_metadata(plan.metadata, plan.data, plan.is_microdata, options.encoding)
    return DataFile(plan.data, replace(metadata, folders=(*metadata.folders, folder)), options)


def job_from_plan(plan: Plan, data: DataFile, name: str) -> Job:
    """Return the plan's table, marked, with tau-Argus's weights and bounds."""
    reading, options = _reading(plan, data.options), data.options
    aprioris = plan.aprioris + ([Apriori(Path(options.apriori))] if options.apriori else [])
    plan = _with_typed_columns(plan, data.metadata)
    rules = plan.spec.rules
    table, notes = read_cells(data, plan.spec, recompute=plan.totals == "1")
    by_rules = plan.spec.ignores_status
    given = table.reasons == Reason.FILE
    table = with_costs(_unmarked(with_input_marks(table)) if by_rules else table, plan.spec.cost)
    table, more = apply_marks(table, rules, aprioris, options.encoding)
    if lost := np.count_nonzero(given & (table.status == Status.SAFE)) if by_rules else 0:
        notes.append(
            Note(
                "status-column-unused",
                f"The job has rules, so as in tau-Argus the status column is not used: {lost:,} of "
                "the cells that it marks unsafe or protected are now ordinary cells.",
            )
        )
    table = with_argus_bounds(with_argus_weights(table, plan.power))
    table = replace(table, policy=replace(table.policy, absorb=plan.totals == "2"))
    return Job(table, name=name, rules=rules, reading=reading, notes=(*plan.notes, *notes, *more))


def _reading(plan: Plan, options: ReadOptions) -> dict[str, Any]:
    """The choices with which the next period's data file can be read without a batch file."""
    spec = plan.spec
    used = {name: getattr(options, name) for name in (*DATA_OPTIONS, "apriori", "encoding")}
    options = ReadOptions(
        **used, dims=spec.spanning, value=spec.response, metadata=str(plan.metadata)
    )
    choices = BatchChoices(
        is_microdata=plan.is_microdata,
        shadow=spec.shadow,
        cost=spec.cost,
        power=plan.power,
        recomputes_totals=plan.totals == "1",
        uses_status=not spec.ignores_status,
        aprioris=tuple(plan.aprioris),
        recodes=spec.recodes,
    )
    return options.with_absolute_paths().to_json() | choices.to_reading()


def _with_typed_columns(plan: Plan, metadata: Metadata) -> Plan:
    """Let a table file's <SHADOW> and <COST> columns overrule the job's, as tau-Argus does."""
    spec, notes = plan.spec, list(plan.notes)
    for role, named in (("SHADOW", spec.shadow), ("COST", spec.cost)):
        if not metadata.is_microdata and (column := metadata.first(role)):
            spec = replace(spec, shadow="") if role == "SHADOW" else replace(spec, cost="")
            if named.casefold() not in ("", column.name.casefold()):
                notes.append(
                    Note(
                        "column-overrules-job",
                        f"The {role.lower()} is the column {column.name}, not '{named}'.",
                    )
                )
    return replace(plan, spec=spec, notes=notes)


def _unmarked(table: Table) -> Table:
    return replace(
        table,
        status=np.where(table.status == Status.EMPTY, table.status, np.int8(Status.SAFE)),
        reasons=np.zeros_like(table.reasons),
        lpl=np.zeros(len(table)),
        upl=np.zeros(len(table)),
    )
