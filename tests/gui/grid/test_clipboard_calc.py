"""What LibreOffice Calc 7.4 puts on the clipboard, and what it needs to find there."""

import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from ctagui.gui.grid.input.clipboard import new_mime_data
from ctagui.problem.problem import Status
from ctagui.table.dimension import Dimension
from tests.gui.grid.driver import Desk, press
from tests.tables import filled

# One sheet in two locales. "South East" has a line break in its cell.
HEADED = {
    "en_GB": "Region\tSmall\tLarge\nNorth\t1,234.50\t1,234\nSouth East\t0.25\t\n"
    '5" Île\t-1,500.50 €\t1.50E+06\n',
    "de_DE": "Region\tSmall\tLarge\nNorth\t1.234,50\t1.234\nSouth East\t0,25\t\n"
    '5" Île\t-1.500,50 €\t1,50E+06\n',
}
# 0 and 1234 in an accounting format, and 1234.5678 shown with no decimals, in German.
FORMATTED_TEXT = " - \t 1.234 \t1235\n"
FORMATTED_HTML = """<table cellspacing="0" border="0">
\t<colgroup span="3" width="163"></colgroup>
\t<tr>
\t\t<td height="21" align="right" valign=bottom sdval="0" \
sdnum="1031;0;_-* #.##0_-;-* #.##0_-;_-* &quot;-&quot;_-;_-@_-"><font color="#000000"> - \
</font></td>
\t\t<td align="right" valign=bottom sdval="1234" \
sdnum="1031;0;_-* #.##0_-;-* #.##0_-;_-* &quot;-&quot;_-;_-@_-"><font color="#000000"> 1.234 \
</font></td>
\t\t<td align="right" valign=bottom sdval="1234,5678" sdnum="1031;0;0"><font color="#000000">1235\
</font></td>
\t</tr>
</table>"""
HILL = ("Hill / Small", "Hill / Medium", "Hill / Large")


def paste(text, markup=""):
    data = new_mime_data()
    data.setText(text)
    data.setHtml(markup)
    QApplication.clipboard().setMimeData(data)
    press("Ctrl+V")


@pytest.mark.parametrize("locale", HEADED)
def test_formatted_numbers_are_read_in_the_locale(qtbot, locale):
    QLocale.setDefault(QLocale(locale))
    rows = Dimension.flat("Region", ["North", "South East", '5" Île'])
    desk = Desk(qtbot, filled([rows, Dimension.flat("Size", ["Small", "Large"])], [1] * 6))
    paste(HEADED[locale])
    assert desk.table.values[~desk.table.is_total].tolist() == [
        1234.5,
        1234,
        0.25,
        0,
        -1500.5,
        1.5e6,
    ]
    assert desk.value("South East / Large", "status") == Status.EMPTY


@pytest.mark.parametrize("locale", HEADED)
def test_exact_values_are_taken_whatever_is_shown_and_in_any_locale(desk, locale):
    QLocale.setDefault(QLocale(locale))
    paste(FORMATTED_TEXT, FORMATTED_HTML)
    assert list(map(desk.value, HILL)) == [0, 1234, 1234.5678]


def test_values_are_not_taken_from_a_table_of_another_shape(desk):
    paste("7\t8\n", FORMATTED_HTML)
    assert list(map(desk.value, HILL[:2])) == [7, 8]


def test_a_percentage_is_refused(desk):
    paste("15.3%", '<table><tr><td sdval="0.153" sdnum="2057;0;0.0%">15.3%</td></tr></table>')
    assert "is not a number" in desk.notice and desk.steps == 0


def test_a_copy_says_which_cells_are_text_and_what_each_number_is(qtbot):
    QLocale.setDefault(QLocale("de_DE"))
    rows = Dimension.flat("Code", ["01", "<b>"])
    Desk(qtbot, filled([rows, Dimension.flat("Size", ["1-4"])], [1.234, 2]))
    press("Ctrl+A")
    press("Ctrl+Shift+C")
    cells = QApplication.clipboard().mimeData().html().split("<td")
    as_text = [cell.split(">")[1].removesuffix("</td") for cell in cells if ";0;@" in cell]
    assert as_text == ["", "Total", "1-4", "Total", "01", "&lt;b&gt;"]
    assert ' sdval="1.234" sdnum="1033;">1,234</td>' in cells
