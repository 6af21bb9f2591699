import pytest
from PySide6.QtCore import QLocale

from ctagui.errors import InputError
from ctagui.gui.numbers import format_number, parse_number


@pytest.mark.parametrize(
    ("locale", "text"),
    [("en_GB", "-1,234,567.5"), ("de_DE", "-1.234.567,5"), ("fr_FR", "-1\u202f234\u202f567,5")],
)
def test_numbers_are_written_and_read_in_the_locale(locale, text):
    QLocale.setDefault(QLocale(locale))
    assert format_number(-1234567.5) == text
    assert parse_number(text) == -1234567.5


@pytest.mark.parametrize("text", ["1,5", "12,34.5", "", "nan", "1e999", "ten"])
def test_what_might_be_misread_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        parse_number(text)
