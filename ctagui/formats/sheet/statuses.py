"""The many ways in which a column says that a cell is sensitive."""

from collections.abc import Sequence

import numpy as np

from ctagui.arrays import Codes
from ctagui.formats.sheet.entries import Field, read_axis
from ctagui.problem.problem import Status

UNSTATED = -1
_YES = "true t yes y 1 ja oui vrai wahr waar"
_NO = "false no n 0 nee nein non faux falsch onwaar"
_WORDS = {
    Status.SAFE: f"s safe m x w v f free secondary ok {_NO}",
    Status.SENSITIVE: f"u unsafe sensitive primary c confidential {_YES}",
    Status.FROZEN: "z p frozen fixed protected",
    Status.EMPTY: "e empty",
    UNSTATED: "- na",
}
_MEANINGS = {word: int(meaning) for meaning, words in _WORDS.items() for word in words.split()}
# tau-Argus's own status numbers, which files may have instead of letters.
NUMBERED = (
    dict.fromkeys((1, 2, 11, 12, 13), Status.SAFE)
    | dict.fromkeys(range(3, 10), Status.SENSITIVE)
    | {10: Status.FROZEN, 14: Status.EMPTY}
)


def read_statuses(field: Field) -> Codes:
    """Each entry's status, or UNSTATED."""
    axis = read_axis("", field)
    words = [_word(code) for code in axis.codes]
    meanings = _meanings(set(words) - {""})
    for position, word in enumerate(words):
        if word not in meanings:
            doubt = "could have two meanings here; write" if word in _MEANINGS else "is none of"
            cause = f"the status '{axis.codes[position]}' {doubt} s (safe), u (sensitive)"
            field.refuse(axis.which == position, f"{cause} or z (frozen)")
    return np.array([meanings[word] for word in words], dtype=np.int8)[axis.which]


def share_of_statuses(codes: Sequence[str]) -> float:
    known = {*_MEANINGS, *map(str, NUMBERED)}
    return sum(_word(code) in known for code in codes) / len(codes) if codes else 1.0


def are_flags(codes: Sequence[str]) -> bool:
    return {code.casefold() for code in codes} <= {"true", "false"}


def _word(code: str) -> str:
    return code.casefold().removesuffix(".0")


def _meanings(words: set[str]) -> dict[str, int]:
    """Some letters mean opposite things in different offices, so their company decides."""
    if words <= set(map(str, NUMBERED)) and words - {"1", "2"}:
        return {str(number): status for number, status in NUMBERED.items()} | {"": UNSTATED}
    meanings = _MEANINGS | {"": UNSTATED}
    if words in ({"x"}, {"*"}):
        return meanings | dict.fromkeys(words, Status.SENSITIVE)
    if "u" not in words:
        # Protected or primary; a secondary suppression or a cross.
        del meanings["p"], meanings["x"]
    if not words & {"t", "c"}:
        # False, or tau-Argus's letter for the p% rule.
        del meanings["f"]
    if "c" in words:
        # Beside SDMX's C for confidential, N is "not for publication" and S a secondary cell.
        del meanings["n"]
    return meanings
