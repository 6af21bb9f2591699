"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1'234.5, (12) and 1.2E+03."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ctagui.arrays import Floats
from ctagui.errors import InputError
from ctagui.limits import MAX_DIGITS

_SIGNS_AND_SPACES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_CURRENCY = "$€£¥ "
_FORMS = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[ '{other}])(?:\d{{2,3}}(?P=group))*\d{{3}})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_NOT_PLAIN = re.compile(r"[^-+0-9.eE ]")
_CHUNK = 20_000
_TOO_LONG = 10**MAX_DIGITS


class NumberError(InputError):
    """A text is no number, or could be two. The caller turns `index` into a place in its file."""

    def __init__(self, cause: str, index: int, *see: str) -> None:
        super().__init__(cause, see=see)
        self.index = index


def parse_number(text: str, decimal_mark: str = ".") -> float | None:
    """The finite number that `text` spells with this decimal mark, or None."""
    text, sign = text.translate(_SIGNS_AND_SPACES).strip().strip(_CURRENCY), ""
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1], "-"
    elif text.startswith(("-", "+")):
        text, sign = text[1:], text[0]
    elif text.endswith("-"):
        text, sign = text[:-1], "-"
    match = _FORMS[decimal_mark].fullmatch(text.strip(_CURRENCY))
    if not match or not (match["whole"] or match["fraction"]):
        return None
    whole = match["whole"].replace(match["group"] or " ", "")
    number = float(f"{sign}{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    return without_noise(number) if math.isfinite(number) else None


def without_noise(number: float) -> float:
    """The number at the 15 digits that a float holds: 0.30000000000000004 was meant as 0.3."""
    if number % 1 == 0 and abs(number) < _TOO_LONG:
        return number + 0.0
    return float(f"{number:.{MAX_DIGITS}g}") + 0.0


def is_number(text: str) -> bool:
    if text.isascii() and text.isdecimal() and len(text) <= MAX_DIGITS:
        return True
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def guess_decimal_mark(texts: Sequence[str], point_is_usual: bool = False) -> str:
    """The decimal mark, from the first text that can be read in one way only.

    Args:
        point_is_usual: Take 1.234 for a fraction if nothing says otherwise, as in a file whose
            fields are separated by commas.

    Raises:
        NumberError: Every text with a mark in it is like 1,234.
    """
    doubtful = None
    for index, text in enumerate(texts):
        if "," in text or "." in text:
            with_point, with_comma = parse_number(text, "."), parse_number(text, ",")
            if (with_point is None) != (with_comma is None):
                return "." if with_comma is None else ","
            if with_point != with_comma and doubtful is None:
                doubtful = index if "," in text or not point_is_usual else None
    if doubtful is None:
        return "."
    text = texts[doubtful].strip()
    raise NumberError(
        f"'{text}' could be {parse_number(text, '.'):g} or {parse_number(text, ','):g}. "
        "Say which is the decimal mark",
        doubtful,
        "decimal-mark",
    )


def parse_numbers(
    texts: Sequence[str], decimal_mark: str | None = None, point_is_usual: bool = False
) -> Floats:
    """One number for each text, and NaN for a blank one. The mark is guessed unless it is given.

    Raises:
        NumberError: A text is not a finite number, or the decimal mark is in doubt.
    """
    mark = decimal_mark or guess_decimal_mark(texts, point_is_usual)
    numbers = np.empty(len(texts))
    for start in range(0, len(texts), _CHUNK):
        chunk = texts[start : start + _CHUNK]
        plain = _parse_plain(chunk, mark)
        numbers[start : start + _CHUNK] = plain or [
            _parse_or_refuse(text, mark, index) for index, text in enumerate(chunk, start)
        ]
    return numbers


def _parse_plain(texts: Sequence[str], mark: str) -> list[float] | None:
    """The quick way, which serves when no text has more than digits, a sign and the mark."""
    if mark == ",":
        texts = [text.replace(".", "?").replace(",", ".") for text in texts]
    if _NOT_PLAIN.search("".join(texts)):
        return None
    try:
        numbers = [
            without_noise(float(text)) if len(text) > MAX_DIGITS else float(text or "nan") + 0.0
            for text in texts
        ]
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def _parse_or_refuse(text: str, mark: str, index: int) -> float:
    if not (text := text.strip()):
        return math.nan
    if (number := parse_number(text, mark)) is not None:
        return number
    if is_number(text):
        cause = f"'{text}' is not a number where the decimal mark is '{mark}'"
        raise NumberError(cause, index, "decimal-mark")
    raise NumberError(f"'{text[:60]}' is not a number", index)
