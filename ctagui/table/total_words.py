"""Words by which a code says that it is a total, or a part of another."""

import re

_TOTAL_WORDS = (
    "total|grand total|totals|tot|totaal|totale|totalt|gesamt|insgesamt|zusammen|summe|ensemble"
    "|i alt|yhteensä|ogółem|razem|celkem|összesen|итого|всего|合計|_t|all|sum"
    "|subtotal|sub-total|sub total|subtotaal|sous-total|zwischensumme"
)
_TOTALS = frozenset(_TOTAL_WORDS.split("|"))
_LIKE_A_TOTAL = re.compile(r"(?i)(sub[- ]?)?total[\W_]|all (?!other)|.*[\W_]total\)?$")


def is_total_word(code: str) -> bool:
    return code.casefold() in _TOTALS


def is_partial(code: str) -> bool:
    return bool(re.match(r"(?i)\W*(of which|darunter|dont|waarvan|di cui)\b", code))


def is_like_a_total(code: str) -> bool:
    """Whether a code is like "Total", "All fields" and "North total"."""
    return is_total_word(code) or bool(_LIKE_A_TOTAL.match(code))
