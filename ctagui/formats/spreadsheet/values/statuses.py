"""Reading a column of statuses, whose letters mean different things in different programs."""

import re
from collections.abc import Sequence

import numpy as np

from ctagui.arrays import Codes
from ctagui.formats.cubes.flags import EUROSTAT_LETTERS
from ctagui.formats.options import STATUS_CODES, ReadOptions
from ctagui.formats.spreadsheet.layout.entries import Field, read_axis
from ctagui.formats.spreadsheet.vocabulary import comparison_key
from ctagui.problem.problem import Status
from ctagui.text.lists import listed

UNSTATED = -1
# tau-Argus's own status numbers, which files may have instead of letters.
NUMBERED = (
    dict.fromkeys((1, 2, 11, 12, 13), Status.SAFE)
    | dict.fromkeys(range(3, 10), Status.SENSITIVE)
    | {10: Status.FROZEN, 14: Status.EMPTY}
)
_YES = "true t yes y 1 ja oui vrai wahr waar"
_NO = "false f no n 0 nee nein non faux falsch onwaar"
_BLANKS = ("", "-", "na")
_EUROSTAT_FLAGS = re.compile(f"[:@| ]*[{EUROSTAT_LETTERS}][{EUROSTAT_LETTERS}@| ]{{0,5}}|:")
_FLAG_HEADINGS = ("obsflag", "flag", "flags", "flagandfootnotes")
_SAYS_SAFE = re.compile(r"(is)?(safe|ok|free|public|publish\w*|releas\w*|not\w+|non\w+)")


def _vocabulary(safe: str, sensitive: str, frozen: str = "", empty: str = "") -> dict[str, int]:
    lists = {
        Status.SAFE: safe,
        Status.SENSITIVE: sensitive,
        Status.FROZEN: frozen,
        Status.EMPTY: empty,
    }
    return {word: int(status) for status, words in lists.items() for word in words.split()}


# Keyed like STATUS_CODES. "argus" also has sdcTable's letters and plain words.
_VOCABULARIES = {
    "argus": _vocabulary(
        f"s safe m x w v free secondary ok {_NO}",
        f"u unsafe sensitive primary c confidential {_YES}",
        "z p frozen fixed protected",
        "e empty",
    ),
    "numbers": {str(number): int(status) for number, status in NUMBERED.items()},
    "sbs": _vocabulary("v d", "a b c f"),
    # All but F are "not for publication", the secondary D and S too.
    "sdmx": _vocabulary("f", "c a o t g m n e d s"),
    "true-is-sensitive": _vocabulary(_NO, f"{_YES} x *"),
    "true-is-safe": _vocabulary(f"{_YES} x *", _NO),
}
_KNOWN = set(_BLANKS).union(*_VOCABULARIES.values())


def read_statuses(field: Field, options: ReadOptions) -> Codes:
    """Return each entry's status, or UNSTATED. A mark that could mean two things is refused."""
    axis = read_axis("", field)
    words = [_word(code) for code in axis.codes]
    chosen = options.status_codes
    names = [chosen] if chosen else _likely_vocabularies(set(words), options.status or "")
    meanings = [{_meaning(word, name) for name in names} for word in words]
    if doubtful := [at for at, some in enumerate(meanings) if len(some) > 1 or None in some]:
        # The mark to blame is the most unusual one.
        at = min(doubtful, key=lambda at: (words[at] in _KNOWN, words[at] in ("s", "u", "z")))
        cause = f"the status '{axis.codes[at]}' {_refusal(words[at], chosen)}"
        field.refuse(axis.which == at, cause, "status-codes")
    return np.array([some.pop() for some in meanings], dtype=np.int8)[axis.which]


def share_of_statuses(codes: Sequence[str]) -> float:
    return sum(_word(code) in _KNOWN for code in codes) / len(codes) if codes else 1.0


def are_flags(codes: Sequence[str]) -> bool:
    return {code.casefold() for code in codes} <= {"true", "false"}


def flags_confidential(heading: str, codes: Sequence[str]) -> bool:
    """Whether a column has Eurostat's flags, and among them c for confidential."""
    words = set(map(_word, codes))
    return _are_eurostat_flags(words, heading) and any("c" in word for word in words)


def _word(code: str) -> str:
    return code.casefold().removesuffix(".0")


def _meaning(word: str, vocabulary: str) -> int | None:
    if word in _BLANKS:
        return Status.SENSITIVE if vocabulary == "true-is-safe" else UNSTATED
    if vocabulary != "eurostat":
        return _VOCABULARIES.get(vocabulary, {}).get(word)
    if not _EUROSTAT_FLAGS.fullmatch(word):
        return None
    return Status.SENSITIVE if "c" in word else UNSTATED


def _are_eurostat_flags(words: set[str], heading: str) -> bool:
    fit = all(_meaning(word, "eurostat") is not None for word in words)
    return fit and comparison_key(heading) in _FLAG_HEADINGS


def _likely_vocabularies(words: set[str], heading: str) -> list[str]:
    """Return the code lists that fit the column. "" stands for one that is not known."""
    has_blanks, marks = not words.isdisjoint(_BLANKS), words.difference(_BLANKS)
    fitting = [name for name, meanings in _VOCABULARIES.items() if marks <= meanings.keys()]
    if "sdmx" in fitting and "confstatus" in comparison_key(heading):
        return ["sdmx"]
    if _are_eurostat_flags(marks, heading) and comparison_key(heading) != "flag":
        return ["eurostat"]
    says_safe = bool(_SAYS_SAFE.fullmatch(comparison_key(heading)))
    # Each needs a sign of its own: s alone is not SDMX, and m or x is secondary only beside u.
    signs = {
        "argus": "f" not in marks
        and (marks.isdisjoint("mxp") or ("u" in marks and "c" not in marks)),
        "numbers": bool(marks - {"1", "2"}),
        "sbs": has_blanks or not marks.isdisjoint("vb"),
        "sdmx": not marks.isdisjoint("fcaotgnd"),
        "true-is-sensitive": len(marks) == 1 or marks.isdisjoint("x*"),
        "true-is-safe": says_safe and bool(marks),
    }
    if {"c", "n"} <= marks:
        signs["argus"] = False
    likely = [name for name in fitting if signs[name]]
    if _are_eurostat_flags(marks, heading) and (not likely or "c" in marks):
        # Under the bare heading "flag", u may be unsafe or unreliable.
        likely.append("eurostat" if "c" in "".join(marks) else "")
    return likely or [""]


def _refusal(word: str, chosen: str | None) -> str:
    if chosen:
        return f"is not among the codes of {chosen}"
    doubt = "could have two meanings here; write" if word in _KNOWN else "is none of"
    return (
        f"{doubt} s (safe), u (sensitive) or z (frozen). "
        f"Say whose codes these are: {listed(STATUS_CODES)}"
    )
