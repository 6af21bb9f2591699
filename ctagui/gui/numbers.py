"""Numbers in the user's locale."""

import math
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QLocale

from ctagui.errors import InputError
from ctagui.text import number_parser
from ctagui.text.number_format import NumberFormat

MINUS = "\N{MINUS SIGN}"


class _ScreenFormat(NumberFormat):
    minus = MINUS


class _LocalFormat(_ScreenFormat):
    @property
    def marks(self) -> tuple[str, str]:
        locale = QLocale()
        return "," if locale.decimalPoint() == "," else ".", locale.groupSeparator()

    def fixed(self) -> NumberFormat:
        """Return the format of this moment, which writes many numbers without asking Qt again."""
        return _ScreenFormat(*self.marks)


LOCAL = _LocalFormat()
format_number, format_change, format_percent = LOCAL.number, LOCAL.change, LOCAL.percent
format_rough, counted = partial(LOCAL.rough, digits=4), LOCAL.counted


def decimal_mark() -> str:
    return LOCAL.marks[0]


def format_shape(shape: Sequence[int]) -> str:
    """Return a table's size along each dimension, and its number of cells."""
    sizes = " \N{MULTIPLICATION SIGN} ".join(map(format_number, shape))
    return f"{sizes} = " * (len(shape) > 1) + counted(math.prod(shape), "cell")


def parse_number(text: str) -> float:
    """Return the number that was typed or pasted.

    Raises:
        InputError: It is not a number in this locale.
    """
    if (number := number_parser.parse_number(text, decimal_mark())) is None:
        raise InputError(f"'{text.strip()}' is not a number such as {format_number(1234.5)}")
    return number
