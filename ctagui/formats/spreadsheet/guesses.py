"""The reader's guesses. They are filled in step by step, so they are of use after an error too."""

from dataclasses import dataclass, field

from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.layout.region import Region
from ctagui.text.notes import Note, Severity


@dataclass
class Guesses:
    """What the reader guessed about a sheet.

    Attributes:
        choices: The options, with the guesses that the next period should repeat filled in.
        headings: The name of each of the region's columns, in a long layout.
        unused: The sheet's columns that the table takes nothing from.
        unused_status: The headings of those that seem to mark cells as sensitive.
        measures: The headings of a grid that could be chosen as its values.
        tables: The range of each table, where the sheet has several.
        hierarchies: For each dimension, where its hierarchy came from, as in ReadOptions.
        added_totals: The dimensions that got a total which neither the file nor an option gives.
        has_totals: Whether the file has the total of any dimension.
        omitted: The labels that were left out on request, as they are compared.
        has_wrong_sums: Whether some totals are off by more than rounding.
        repeats: Whether several rows have the same codes, as in microdata.
    """

    choices: ReadOptions
    region: Region | None = None
    headings: list[str] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)
    unused_status: list[str] = field(default_factory=list)
    label_columns: int | None = None
    measures: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    hierarchies: dict[str, str] = field(default_factory=dict)
    added_totals: list[str] = field(default_factory=list)
    has_totals: bool = False
    omitted: set[str] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)
    has_wrong_sums: bool = False
    repeats: bool = False

    @property
    def doubtful(self) -> bool:
        """Whether a person should look at the guesses."""
        return self.has_wrong_sums or any(note.severity >= Severity.DOUBT for note in self.notes)

    def doubt(self, kind: str, text: str, *see: str) -> None:
        """Add a note on a guess that a person should look at."""
        self.notes.append(Note(kind, text, *see, severity=Severity.DOUBT))
