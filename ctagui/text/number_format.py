"""Numbers as text. No other module formats a number for a person or a file."""

import math
from collections.abc import Iterable
from decimal import Decimal


class NumberFormat:
    """Writes numbers with a point and commas. The window's subclass follows the user's locale."""

    minus = "-"

    def __init__(self, decimal_mark: str = ".", group_mark: str = ",") -> None:
        self._marks = decimal_mark, group_mark

    @property
    def marks(self) -> tuple[str, str]:
        """The decimal mark and the mark between groups of digits."""
        return self._marks

    def number(self, value: float, decimals: int | None = None, *, grouped: bool = True) -> str:
        """The value with that many decimals, or with as many as it has. Never with an exponent."""
        if math.isinf(value):
            return "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
        if decimals is None:
            text = f"{Decimal(repr(float(value))).normalize():z,f}"
        else:
            text = f"{value:z,.{decimals}f}"
        decimal_mark, group_mark = self.marks
        whole, point, fraction = text.partition(".")
        return whole.replace(",", group_mark * grouped) + (point and decimal_mark + fraction)

    def change(self, value: float, decimals: int | None = None) -> str:
        """The value with its sign, unless it is 0."""
        sign = "+" if value > 0 else self.minus if value < 0 else ""
        return sign + self.number(abs(value), decimals)

    def percent(self, share: float, decimals: int | None = 1, *, signed: bool = False) -> str:
        """A share such as 0.153 as "15.3%"; "" if it is not finite.

        With None for `decimals` it has two, or more where it would otherwise look like 0.
        """
        if not math.isfinite(share):
            return ""
        if decimals is None:
            size = abs(share) * (abs(share) >= 1e-6)
            decimals = max(2, -math.floor(math.log10(size)) - 2) if size else 0
            share = math.copysign(size, share)
        return (self.change if signed else self.number)(100 * share, decimals) + "%"

    def gap(self, share: float) -> str:
        """An optimality gap in percent, rounded up so as not to claim more than is proved."""
        scale = 100 if share < 0.001 else 10
        return self.number(math.ceil(round(share * 100 * scale, 8)) / scale) + "%"

    def rough(self, value: float, digits: int = 6) -> str:
        """A measure to a few significant digits, keeping all before the decimal mark."""
        if abs(value) >= 10 ** (digits - 1):
            return self.number(value, 0)
        return self.number(float(f"{value:.{digits}g}"))

    def short(self, value: float) -> str:
        """A label for a plot's axis, with M, G or T for the largest numbers."""
        for size, letter in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
            if abs(value) >= 10 * size:
                return self.rough(value / size) + letter
        return self.rough(round(value, 12))

    def counted(self, count: int, noun: str) -> str:
        """As in "1 cell" and "1,204 cells"."""
        return f"{self.number(count, 0)} {noun}{'' if count == 1 else 's'}"

    def seconds(self, count: float) -> str:
        return f"{self.number(count, 2 if count < 1 else 1)} s"


PLAIN = NumberFormat()
format_number = PLAIN.number


def format_column(values: Iterable[float], decimals: int | None = None) -> list[str]:
    """Finite values for a file, as `format_number` writes them ungrouped, but much faster."""
    if decimals is not None:
        return list(map(f"{{:z.{decimals}f}}".format, values))
    return [
        format_number(float(text), grouped=False) if "e" in text else text.removesuffix(".0")
        for text in (repr(float(value) + 0.0) for value in values)
    ]
