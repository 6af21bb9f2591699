"""One run of the solver on a table, and its result."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from ctagui.arrays import Floats
from ctagui.errors import OutputError
from ctagui.problem.audit import audit
from ctagui.problem.problem import Problem
from ctagui.problem.quality import relative_changes
from ctagui.project.formulation import build_problem, with_held
from ctagui.solve.outcome import Outcome
from ctagui.solve.settings import Settings
from ctagui.table.table import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class Run(Outcome):
    """An outcome with the table, settings and sensitivity rules that it came from.

    Linked tables get one run each, with the same `finished`. Their distance and bound are those of
    the whole release.

    Attributes:
        held: The values that cells had to be given, with NaN for the free ones.
        partners: The names of the tables that were protected together with this one.
        key: The secret that the margins came from. The job keeps it; a saved run does not.
    """

    table: Table
    settings: Settings
    finished: datetime
    rules: tuple[str, ...] = ()
    held: Floats | None = field(default=None, repr=False)
    partners: tuple[str, ...] = ()
    key: str = field(default="", repr=False)

    @cached_property
    def problem(self) -> Problem:
        return with_held(build_problem(self.table), self.held)

    @cached_property
    def relative_changes(self) -> Floats:
        """Each cell's change as a share of its true value; NaN for a true zero."""
        assert self.adjusted is not None
        return relative_changes(self.problem, self.adjusted)

    @property
    def changed_cells(self) -> int:
        return 0 if self.adjusted is None else int(self.problem.changed(self.adjusted).sum())

    def audited_values(self) -> Floats:
        """The adjusted values, audited once more. Every writer takes them from here."""
        if self.adjusted is None:
            raise OutputError("this run found no safe table, so there is nothing to write")
        if not audit(self.problem, self.adjusted).safe:
            raise OutputError("the adjusted table does not pass the audit, so it is not written")
        return self.adjusted
