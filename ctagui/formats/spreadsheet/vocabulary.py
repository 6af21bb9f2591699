"""What headings and codes usually mean."""

import re
from collections.abc import Iterable

from ctagui.table.total_words import is_like_a_total

# Keyed by the field of ReadOptions that names such a column, with the surest heading first.
_HEADINGS = {
    "value": "value values obsvalue val valeur wert waarde valor valore amount response turnover",
    "status": "status state sensitive issensitive unsafe primary issecretprim confidential "
    "confstatus secret statut",
    "lpl": "lpl lowerpl lowerlevel lowerprotection lowerprotectionlevel protectionlevel",
    "upl": "upl upperpl upperlevel upperprotection upperprotectionlevel",
    "lower": "lower lb lowerbound",
    "upper": "upper ub upperbound",
    "cost": "weight cost weights",
    "frequency": "frequency freq nobs nbobs contributors ncontributors respondents n count",
    "top": "top1 max1 x1 max largest top top2 max2 x2 second secondlargest top3 max3 x3",
}
HEADINGS = {role: words.split() for role, words in _HEADINGS.items()}
# CBS writes 2022JJ00 and 2022KW01, and stars a provisional period.
_PERIOD = re.compile(
    r"(?i)(Q[1-4] ?)?(19|20)\d\d([-/\u2013 ]?([QMHSWKT]|JJ|KW|MM)?\d{1,2}){0,2}( ?\*{1,2})?"
)
_UNIT = re.compile(
    r"(?i)\(?([$€£] ?(m|bn?|k|'?000)?|'000s?|%|no\.|number|count|per ?cent(age)?|share"
    r"|thousands?|millions?|billions?|tonnes|hectares|dollars|euros|anzahl|aantal|nombre"
    r"|antal+|número|numero)\)?|\(\$?000s?\)"
)
_DERIVED = re.compile(
    r"(?i)^\(?(in )?(%|per ?cent(age)?|prozent)\)?($| (change|of|share|distribution|increase)\b)"
    r"|\((in )?%\)$|[a-z],? in %$|^(share|change),? ?%$|^(row|col|column) (pct|percent|%)$"
    r"|^(row|col)?pct(n|sum)$|\brates? per\b|\bper 10{0,2}([, ]?000)+\b|\bRSE\b"
    r"|\b(confidence (interval|limit)|standard error|margin of error)|(%|per ?cent(age)?) change"
    r"|^\(?(relativos?|porcentajes?|pourcentages?|percentual[ei]|pro[cs]ent|en %)\)?$"
    r"|\((per ?cent|pro[csz]ent|porcentaje|en %)\)$"
    r"|^(veränderung|évolution|variation|verandering|mutatie)( ?%)?$"
)
_ADJUSTED = re.compile(
    r"(?i)^NSA$|\b(seasonally|unadjusted)\b|seizoens?gecorrigeerd|saisonbereinigt"
    r"|\b(current|constant) prices"
)
_MEASURE = re.compile(
    r"(?i)\b(average|mean|median|index|ratio|rate|price|balance|per (capita|head)|to date"
    r"|cumulative|gemiddeld\w*|durchschnitt\w*|moyenne?)\b"
)
_MEASURE_HEADING = re.compile(
    r"(?i)(measure|indicator|indicateur|variable|statistic|metric|unit|topic|onderwerp)s?|series"
)
_PERIOD_HEADINGS = (
    "year years period periods perioden time timeperiod jahr jaar année annee año anno ano år rok"
)
_SCALES = (
    "micro small medium large",
    "xs s m l xl",
    "low medium high",
    "january february march april may june july august september october november december",
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "monday tuesday wednesday thursday friday saturday sunday",
)


def comparison_key(heading: str) -> str:
    """Return a heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def role_of(heading: str) -> str | None:
    word = comparison_key(heading)
    return next((role for role, words in HEADINGS.items() if word in words), None)


def without_total_word(code: str) -> str:
    return re.sub(r"(?i)^(sub-?)?total\W+|\W+(sub-?)?total$", "", code)


def is_total_of(code: str, parent: str) -> bool:
    """Whether the code is like "Total farming" or "All farming" for the parent "Farming"."""
    bare = re.sub(r"(?i)^all ", "", without_total_word(code))
    return bare != code and bare.casefold() == parent.casefold()


def is_label_heading(heading: str) -> bool:
    return bool(re.search(r"(?i)name|label|descr|title|text|libell|naam|bezeichnung", heading))


def is_share(heading: str) -> bool:
    return bool(re.search(r"(?i)^\(?%|\(%\)|[^\d\s] ?%$|\bper ?cent|\bshare\b", heading))


def is_derived(heading: str) -> bool:
    """Whether figures under this heading are computed from others, and so do not add up."""
    return bool(_DERIVED.search(heading))


def is_adjusted(code: str) -> bool:
    """Whether a code names one version of a series, such as the seasonally adjusted one."""
    return bool(_ADJUSTED.search(code))


def is_measure(code: str) -> bool:
    """Whether figures of this name may be of a kind that cannot be added to others."""
    return bool(_MEASURE.search(code.replace("_", " "))) or is_adjusted(code) or is_derived(code)


def is_measure_heading(heading: str) -> bool:
    return bool(_MEASURE_HEADING.fullmatch(heading))


def is_period_heading(heading: str) -> bool:
    return comparison_key(heading) in _PERIOD_HEADINGS.split()


def is_period(code: str) -> bool:
    return bool(_PERIOD.fullmatch(code))


def is_unit(heading: str) -> bool:
    return bool(_UNIT.fullmatch(heading))


def in_natural_order(codes: Iterable[str]) -> list[str]:
    """Sort codes as a person would: 2 before 10, and Small before Large."""
    codes = sorted(codes, key=lambda code: (_digits_aligned(code), code))
    words = {code.casefold() for code in codes if code and not is_like_a_total(code)}
    for scale in map(str.split, _SCALES):
        if words <= set(scale):
            rank = {word: position for position, word in enumerate(scale)}
            return sorted(codes, key=lambda code: rank.get(code.casefold(), -1))
    return codes


def _digits_aligned(code: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), code.casefold())
