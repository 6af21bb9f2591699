"""The formats by which SAS, SPSS and Stata show that a number is a date or a period."""

import re
from collections.abc import Callable, Iterable

_DAYS = re.compile(
    r"(?i)(MONNAME|MONYY|MONTH|YEAR|QTRR?|YYQR?[CDNPS]?|YYMON|(YYMM(DD)?|MMYY|DDMMYY|MMDDYY)[BCDNPS]?"
    r"|WORDDAT[EX]|WEEKDAT[EX]|DOWNAME|DATE|JULIAN|NLDATE[A-Z]*|[BE]8601DA"  # SAS
    r"|MOYR|QYR|WKYR)\d*\.?"  # SPSS
    r"|%-?t?d.*"  # Stata
)
# Stata counts these from the start of 1960: how many a year has, and how one is written.
_PERIODS = {"m": (12, "{:02}"), "q": (4, "Q{}"), "h": (2, "H{}"), "w": (52, "W{:02}")}
_EPOCH = 1960


def day_formats(formats: Iterable[str | None]) -> list[str]:
    """Return those that show a day, or its month or year. pyreadstat knows only the commonest."""
    return [one for one in set(formats) if one and _DAYS.fullmatch(one)]


def period_namer(shown_as: str) -> Callable[[int], str] | None:
    """Return what writes 721 as 2020-02, if this is one of Stata's formats for periods."""
    if not (match := re.match("%-?t([mqhw])", shown_as)):
        return None
    count, form = _PERIODS[match[1]]
    return lambda number: f"{_EPOCH + number // count}-{form.format(number % count + 1)}"
