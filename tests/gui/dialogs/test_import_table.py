import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from ctagui.errors import InputError
from ctagui.gui.dialogs.import_table.dialog import ImportDialog, read_if_clean
from ctagui.table.sensitivity import facts
from tests.sheets import LONG, parents, sensitive_count, value, workbook, written

RECORDS = "region,district,sales,w\nN,Hill,1.5,2\nN,Hill,2,1\nN,Lake,4,1\nS,Port,8,1\nS,Port,1,1\n"


@pytest.fixture
def open_dialog(qtbot):
    def opened(path):
        dialog = ImportDialog(path)
        qtbot.addWidget(dialog)
        dialog.show()
        return settled(qtbot, dialog)

    return opened


def settled(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.is_busy, timeout=20_000)
    return dialog


def pick(box, text):
    assert box.isVisible()
    box.setCurrentIndex(index := box.findText(text))
    assert index >= 0
    box.activated.emit(index)


def accepted_table(qtbot, dialog):
    qtbot.mouseClick(settled(qtbot, dialog).open_button, Qt.MouseButton.LeftButton)
    assert dialog.result() == dialog.DialogCode.Accepted, dialog.message.text()
    return dialog.job.table


def test_only_a_clean_file_opens_without_the_dialog(tmp_path):
    assert sensitive_count(read_if_clean(written(tmp_path, LONG)).table) == 1
    for doubtful in (
        LONG.encode("cp1252"),
        LONG.replace("2410", "9"),
        "r;value\nA;1,234\n",
        RECORDS,
    ):
        assert read_if_clean(written(tmp_path, doubtful)) is None
    with pytest.raises(InputError, match="empty"):
        read_if_clean(written(tmp_path, b""))


def test_the_preview_has_the_chosen_decimals(qtbot, tmp_path, open_dialog):
    dialog = open_dialog(written(tmp_path, "Region,value\nNorth,1.2345\nSouth,2.5\n"))
    assert dialog.table_view.model().index(1, 1).data() == "1.2345"
    dialog.choices.decimals.setValue(1)
    assert dialog.table_view.model().index(1, 1).data() == "1.2"
    assert accepted_table(qtbot, dialog).policy.decimals == 1


def test_the_previews_show_the_file_and_the_table(tmp_path, open_dialog, qtmodeltester):
    dialog = open_dialog(written(tmp_path, "A title\n" + LONG))
    file, table = dialog.file_view.model(), dialog.table_view.model()
    qtmodeltester.check(file)
    qtmodeltester.check(table)
    assert file.index(0, 0).data(Qt.ItemDataRole.ForegroundRole) is not None
    assert file.index(2, 0).data(Qt.ItemDataRole.ForegroundRole) is None
    assert table.index(0, 1).data() == "37,685.75"
    assert "9 cells, 1 sensitive" in dialog.message.text()


def test_an_error_is_shown_in_place_and_can_be_corrected(tmp_path, open_dialog, qtbot):
    dialog = open_dialog(written(tmp_path, "r;value\nA;12\nB;1,234\nC;n.a.\n"))
    assert dialog.message.text() == (
        "Line 3: '1,234' could be 1234 or 1.234. Say which is the decimal mark. "
        "See \u201cDecimal mark\u201d."
    )
    assert dialog.file_view.model().wrong_row == 2
    assert not dialog.open_button.isEnabled()
    pick(dialog.choices.decimal_mark, "Point: 1234.5")
    assert "Empty marks" in settled(qtbot, dialog).message.text()
    qtbot.keyClicks(dialog.choices.empty, "n.a.")
    assert value(accepted_table(qtbot, dialog), "Total") == 1246


def test_a_stale_preview_cannot_be_opened(tmp_path, open_dialog, qtbot):
    dialog = open_dialog(written(tmp_path, LONG))
    pick(dialog.choices.columns.boxes["value"], "Not used")
    dialog.accept()
    assert dialog.job is None
    assert settled(qtbot, dialog).message.text() == "Choose the column that has the values."


def test_roles_and_a_hierarchy_file(tmp_path, open_dialog, qtbot, monkeypatch):
    text = "area,firms,value,sales\nHill,2,1,10\nLake,5,2,20\nPort,7,3,40\n"
    hrc = written(tmp_path, "North\n@Hill\n@Lake\nPort\n", "a.hrc")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(hrc), ""))
    dialog = open_dialog(written(tmp_path, text))
    pick(dialog.choices.hierarchies.boxes["area"], "From a file\u2026")
    pick(dialog.choices.columns.boxes["sales"], "Values")
    pick(dialog.choices.columns.boxes["firms"], "Number of contributors")
    assert dialog.choices.columns.boxes["value"].currentText() == "Not used"
    table = accepted_table(qtbot, dialog)
    assert (value(table, "North"), table.facts[facts.COUNT][0]) == (30, 14)
    assert hrc in dialog.job.sources


def test_microdata_are_recognised_and_can_be_weighted(tmp_path, open_dialog, qtbot):
    dialog = open_dialog(written(tmp_path, RECORDS))
    boxes = dialog.choices.columns.boxes
    assert dialog.choices.layout_kind.currentText() == "A row for each respondent"
    assert boxes["district"].currentText() == "Level under region"
    pick(boxes["w"], "Sampling weight")
    table = accepted_table(qtbot, dialog)
    assert (parents(table.dimensions[0])["Lake"], value(table, "N")) == ("N", 9)


def test_another_sheet_measure_and_name(tmp_path, open_dialog, qtbot):
    stacked = [["", "Jobs", "", "Pay", ""], ["", *"abab"], ["", "'000", "'000", "$m", "$m"]]
    path = workbook(
        tmp_path / "t.xlsx",
        First=[["", "a", "b"], ["x", 1, 2], ["y", 3, 4]],
        Second=[*stacked, ["x", 1, 2, 10, 20], ["y", 3, 4, 30, 40]],
    )
    choices = (dialog := open_dialog(path)).choices
    pick(choices.sheet, "Second")
    pick(settled(qtbot, dialog).choices.measure, "Pay")
    pick(choices.hierarchies.boxes["Column"], "No total")
    choices.are_counts.click()
    name = settled(qtbot, dialog).choices.hierarchies.names[1]
    name.selectAll()
    qtbot.keyClicks(name, "Size")
    name.editingFinished.emit()
    table = accepted_table(qtbot, dialog)
    assert (table.dimensions[1].name, table.dimensions[1].codes) == ("Size", ("a", "b"))
    assert (table.value_name, value(table, "Total", "b")) == ("Pay", 60)
    assert table.facts[facts.COUNT][table.cell("Total", "b")] == 60


def test_one_of_two_tables_is_chosen(qtbot, open_dialog, tmp_path):
    path = written(tmp_path, "Area,a,b,,Kind,c,d\nNorth,1,2,,x,30,41\nSouth,3,5,,y,52,69\n")
    assert read_if_clean(path) is None
    dialog = open_dialog(path)
    assert "2 tables" in dialog.message.text() and "Which table" in dialog.message.text()
    assert not dialog.open_button.isEnabled()
    pick(dialog.choices.table, "A1:C3")
    pick(settled(qtbot, dialog).choices.table, "E1:G3")
    assert value(accepted_table(qtbot, dialog), "Total", "Total") == 192


def test_doubtful_status_letters_are_settled(qtbot, open_dialog, tmp_path):
    dialog = open_dialog(written(tmp_path, "area,value,status\nA,50,M\nB,70,\n"))
    assert "Status codes" in dialog.message.text() and not dialog.open_button.isEnabled()
    pick(dialog.choices.status_codes, "SDMX confidentiality codes")
    assert sensitive_count(accepted_table(qtbot, dialog)) == 1


def test_a_suspected_subtotal_opens_the_dialog(tmp_path):
    assert read_if_clean(written(tmp_path, "nace,value\nB,4\nG,9\nC,7\nB-C,11\n")) is None


def test_rows_are_left_out_or_kept_and_one_column_is_chosen(qtbot, open_dialog, tmp_path):
    text = "Area,Men,Women\nHolm,10,20\nPercent of none,300,400\nMedian,7,8\nMean,6,9\n"
    dialog = open_dialog(written(tmp_path, text))
    qtbot.keyClicks(dialog.choices.omit, "Median; Mean")
    qtbot.keyClicks(dialog.choices.keep, "Percent of none")
    pick(settled(qtbot, dialog).choices.measure, "Women")
    assert accepted_table(qtbot, dialog).values.tolist() == [420, 20, 400]


def test_a_note_on_an_added_total_comes_first(open_dialog, tmp_path):
    dialog = open_dialog(
        written(tmp_path, "Area,2021,2022\nHolm,10,20\nBay,3,4\n\nSource: made up")
    )
    assert "they are periods" in dialog.notes.text().splitlines()[0]


@pytest.mark.parametrize("text", [RECORDS, "region,sales\nN,1.5\nN,2\nN,4\nS,8\nS,1\n"])
def test_a_note_points_only_to_a_control_that_is_shown(tmp_path, open_dialog, text):
    dialog = open_dialog(written(tmp_path, text))
    [line] = (line for line in dialog.notes.text().splitlines() if "for the values" in line)
    assert not dialog.choices.measure.isVisible()
    assert line.endswith("See “Columns”.")
    assert dialog.choices.worded("No.", ["sheet", "keep", "range"]) == "No. See “Range”."


def test_the_preview_cuts_no_figure_short(tmp_path, open_dialog):
    view = open_dialog(written(tmp_path, "Region,value\nA,123456789012.125\nB,2\n")).table_view
    total = view.model().index(0, 1).data()
    assert total == "123,456,789,014.125"
    assert view.columnWidth(1) >= view.sizeHintForColumn(1) > 130
