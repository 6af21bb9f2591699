"""One table with its rules, settings and runs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ctagui.file_system import DEVICE_NAME, ILLEGAL_CHARACTERS
from ctagui.project.captions import Captions
from ctagui.project.run import Run
from ctagui.solve.settings import Settings
from ctagui.table.table import Table


@dataclass(frozen=True)
class Acceptance:
    """The user's decision to publish a run in spite of a concern.

    Attributes:
        concern: The concern's message. A concern that names other cells is not the same one.
        run: When that run finished.
    """

    concern: str
    run: datetime
    date: datetime


@dataclass(frozen=True, eq=False)
class Job:
    """One table with all that belongs to it.

    Attributes:
        rules: Sensitivity rules in tau-Argus notation, such as "P(15,1)".
        reading: The choices that the table was read with, as JSON values, for the next period.
        aliases: The name that a dimension or the response goes by in linking, if not its own.
        separately: Whether it is protected on its own, even if it shares cells with others.
        published: Earlier publications to respect, as jobs whose values are the published figures.
        key: The secret that margins are drawn from; "" until one is given or a run derives one.
        runs: In the order in which they were made or gone back to.
        notes: What the reader has to tell the user. They are not saved.
        sources: Every file that was read, which no output may replace.
        identity: Tells that two jobs are versions of one. It is not saved.
    """

    table: Table
    name: str = ""
    rules: tuple[str, ...] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    captions: Captions = field(default_factory=Captions)
    aliases: Mapping[str, str] = field(default_factory=dict)
    separately: bool = False
    published: tuple["Job", ...] = ()
    key: str = field(default="", repr=False)
    runs: tuple[Run, ...] = ()
    acceptances: tuple[Acceptance, ...] = ()
    notes: tuple[str, ...] = ()
    sources: tuple[Path, ...] = ()
    identity: object = field(default_factory=object, repr=False)

    def variable(self, name: str) -> str:
        """The name by which one of the table's dimensions, or its response, matches another's."""
        return self.aliases.get(name, name).casefold()

    @property
    def response(self) -> str:
        return self.variable(self.table.value_name)

    @property
    def file_stem(self) -> str:
        """The name without what a file name cannot have."""
        stem = re.sub(rf"[\s{ILLEGAL_CHARACTERS}]+", " ", self.name)[:80].strip(" .")
        return DEVICE_NAME.sub(r"\1_", stem) or "table"

    def is_current(self, run: Run | None) -> bool:
        """Whether the run was made on the table as it is now. Tables never change in place."""
        return run is not None and run.table is self.table

    @property
    def shown_run(self) -> Run | None:
        """The run to show, which may be out of date.

        Among the runs on a table with the same cells: a current one before an out-of-date one,
        one with an answer before one that was cut short, and then the last.
        """
        fitting = [run for run in self.runs[::-1] if run.table.dimensions == self.table.dimensions]
        return max(fitting, key=lambda r: (self.is_current(r), r.status != "timeout"), default=None)

    @property
    def current_run(self) -> Run | None:
        """The job's result: the shown run, unless it is out of date."""
        return run if self.is_current(run := self.shown_run) else None

    @property
    def last_safe_run(self) -> Run | None:
        """The run that a warm start begins from."""
        runs = (self.shown_run, *reversed(self.runs))
        return next((run for run in runs if run and run.status == "safe"), None)

    def with_captions(self, **captions: Any) -> "Job":
        given = {name: text for name, text in captions.items() if text is not None}
        return replace(self, captions=replace(self.captions, **given))

    def accepting(self, run: Run, concerns: Iterable[str]) -> "Job":
        """The job with a record that the user publishes this run in spite of these concerns."""
        now = datetime.now().astimezone()
        accepted = (Acceptance(concern, run.finished, now) for concern in concerns)
        return replace(self, acceptances=(*self.acceptances, *accepted))

    def accepted_on(self, run: Run, concern: str) -> datetime | None:
        """When the user last chose to publish this run in spite of this concern."""
        dates = (a.date for a in self.acceptances if (a.concern, a.run) == (concern, run.finished))
        return max(dates, default=None)
