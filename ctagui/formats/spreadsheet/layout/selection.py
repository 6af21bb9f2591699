"""Which rows and columns stay out of a table: percentages, strays, and what the user names."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.layout.region import Region
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.vocabulary import comparison_key, is_derived
from ctagui.text.lists import listed

_FEW_ROWS = 0.25


def derived(
    labels: Iterable[str], guesses: Guesses, test: Callable[[str], bool] = is_derived
) -> list[str]:
    """Return the labels of figures that do not add up, but for those that the options name."""
    named = set(map(_key, (*guesses.choices.keep, *guesses.choices.omit)))
    return [label for label in labels if test(label) and _key(label) not in named]


def omitted(labels: Iterable[str], guesses: Guesses) -> list[str]:
    """Return the labels that the user has asked to leave out."""
    named = set(map(_key, guesses.choices.omit))
    found = [label for label in labels if _key(label) in named] if named else []
    guesses.omitted.update(map(_key, found))
    return found


def doubt_unknown_labels(guesses: Guesses) -> None:
    if unknown := [one for one in guesses.choices.omit if _key(one) not in guesses.omitted]:
        text = f"Nothing was left out for {listed(unknown)}: no row or column has that label."
        guesses.doubt("label-not-found", text, "omit")


def without_stray_figures(sheet: Sheet, region: Region, guesses: Guesses) -> Region:
    """Return a worksheet's grid without the few figures, such as checks, past its last heading."""
    headed = np.count_nonzero(sheet.cells[np.ix_(region.header, region.columns)], axis=0) > 0
    end = len(headed) - int(headed[::-1].argmax())
    beyond = sheet.cells[np.ix_(region.body, region.columns[end:])].any(axis=1)
    if not (sheet.name and 0 < beyond.mean() < _FEW_ROWS and region.numeric[1:end].any()):
        return region
    place = sheet.place(int(region.body[beyond.argmax()]), int(region.columns[end]))
    guesses.doubt("unused-columns", f"What has no heading, from {place} on, was left out.")
    guesses.region = replace(
        region,
        body=region.body[sheet.cells[np.ix_(region.body, region.columns[:end])].any(axis=1)],
        columns=region.columns[:end],
        numeric=region.numeric[:end],
        textual=region.textual[:end],
    )
    return guesses.region


def _key(label: str) -> str:
    # A label like "%" is all punctuation.
    return comparison_key(label) + "%" * ("%" in label) or label
