"""The import dialog's choices for each column and for each dimension."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QInputDialog, QLineEdit, QWidget

from ctagui.errors import InputError
from ctagui.formats.options import BOLD, FLAT, INDENT, NO_COLUMN, NO_TOTAL, PREFIX, SUMS, is_file
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.hierarchy.finder import LEVELS
from ctagui.formats.spreadsheet.layout.columns import split_dimension
from ctagui.formats.spreadsheet.layout.long import COUNT_OF_RECORDS, RECORD_ROLES, TABLE_ROLES
from ctagui.gui.widgets import ElidedLabel, fill, new_box, plain_tip

_MOST_COLUMNS = 200
_EITHER = {"": "Not used", "dim": "Dimension", "value": "Values"}
_OF_CELLS = {
    "counts": "Values that count contributors",
    "status": "Status",
    "lpl": "Lower protection level",
    "upl": "Upper protection level",
    "frequency": "Number of contributors",
    "top1": "Largest contribution",
    "top2": "Second largest",
    "top3": "Third largest",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "cost": "Weight (cost of a change)",
}
_OF_RECORDS = {
    "sample_weight": "Sampling weight",
    "holding": "Holding (parent firm)",
    "request": "Asks for protection",
}
_ROLE_TIPS = {
    "sample_weight": "How many in the population each record stands for",
    "holding": "Records with the same code here count as one contributor in the rules on holdings",
    "request": "1 or 2 where a respondent has asked for protection, for the request rule",
}
_HIERARCHIES = {
    FLAT: "One total",
    NO_TOTAL: "No total",
    INDENT: "By indentation",
    BOLD: "By bold type",
    SUMS: "By what adds up",
    PREFIX: "By code prefixes",
}
_ASK_WIDTHS, _ASK_FILE = "?widths", "?file"


class _Rows(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QComboBox] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def _clear(self) -> None:
        self.boxes = {}
        while self._form.rowCount():
            self._form.removeRow(0)

    def _add(self, name: str, caption: QWidget | None = None) -> QComboBox:
        if caption is None:
            caption = label = ElidedLabel()
            label.setText(name)
        box = self.boxes[name] = new_box()
        caption.setFixedSize(120, box.sizeHint().height())
        caption.setToolTip(plain_tip(name))
        box.setAccessibleName(name)
        self._form.addRow(caption, box)
        return box


class ColumnRoles(_Rows):
    """A box for each column's role. "/A" is the level under column A, "+A" the labels of A."""

    def __init__(self) -> None:
        super().__init__()
        self._roles: dict[str, str] = {}
        self._microdata = self._chosen = False

    def forget(self) -> None:
        self._chosen = False

    def present(self, guesses: Guesses) -> None:
        if self._chosen:
            return
        choices, headings = guesses.choices, list(dict.fromkeys(guesses.headings))
        self._microdata, self._roles = choices.microdata, dict.fromkeys(headings, "")
        for role in (*TABLE_ROLES, *RECORD_ROLES):
            if (heading := getattr(choices, role)) in self._roles:
                self._roles[heading] = (
                    "counts" if choices.frequency == heading == choices.value else role
                )
        self._roles |= {top: f"top{rank}" for rank, top in enumerate(choices.top[:3], start=1)}
        for spec in choices.dims:
            above = "dim"
            for heading, *labels in split_dimension(spec, headings)[1]:
                self._roles |= {heading: above} | dict.fromkeys(labels, f"+{heading}")
                above = f"/{heading}"
        if headings[:_MOST_COLUMNS] != list(self.boxes):
            self._clear()
            for heading in headings[:_MOST_COLUMNS]:
                self._add(heading).activated.connect(self._take)
        self._offer()

    def choices(self) -> dict[str, Any]:
        """The options that the user's choices come to; none while all is left to the guesses.

        Raises:
            InputError: The choices make no table yet.
        """
        if not self._chosen:
            return {}
        column = {role: heading for heading, role in self._roles.items()}
        if "counts" in column:
            column["value"] = column["frequency"] = column["counts"]
        if "dim" not in column:
            raise InputError("choose at least one column as a dimension")
        if "value" not in column and not self._microdata:
            raise InputError("choose the column that has the values")
        column.setdefault("value", COUNT_OF_RECORDS)
        roles = RECORD_ROLES if self._microdata else TABLE_ROLES
        chosen: dict[str, Any] = {role: column.get(role, NO_COLUMN) for role in roles}
        tops = [column.get(f"top{rank}") for rank in (1, 2, 3)]
        if any(later and not earlier for earlier, later in pairwise(tops)):
            raise InputError("choose the columns of the larger contributions too")
        dims = (
            self._spec(heading, column) for heading, role in self._roles.items() if role == "dim"
        )
        return chosen | {"dims": tuple(dims), "top": tuple(filter(None, tops)) or (NO_COLUMN,)}

    def _spec(self, heading: str, column: dict[str, str]) -> str:
        label, below = column.get(f"+{heading}"), column.get(f"/{heading}")
        rest = f"/{self._spec(below, column)}" if below else ""
        return f"{heading}+{label}{rest}" if label else heading + rest

    def _take(self) -> None:
        [heading] = (name for name, box in self.boxes.items() if box is self.sender())
        role = self.boxes[heading].currentData()
        rivals = {"value", "counts"} if role in ("value", "counts") else {role} - {"dim"}
        self._roles = {name: "" if old in rivals else old for name, old in self._roles.items()}
        self._roles[heading], self._chosen = role, True
        coded = self._coded()
        for name, old in self._roles.items():
            if old.startswith(("/", "+")) and old[1:] not in coded:
                self._roles[name] = "dim" if old[0] == "/" else ""
        self._offer()
        self.changed.emit()

    def _coded(self) -> list[str]:
        """Return the columns that are a dimension or one of its levels."""
        below = {role[1:]: name for name, role in self._roles.items() if role.startswith("/")}
        coded = [name for name, role in self._roles.items() if role == "dim"]
        for name in coded:
            coded += [below[name]] if name in below else []
        return coded

    def _offer(self) -> None:
        usual, coded = _EITHER | (_OF_RECORDS if self._microdata else _OF_CELLS), self._coded()
        for heading, box in self.boxes.items():
            others = [name for name in coded if name != heading]
            related = {f"/{name}": f"Level under {name}" for name in others}
            related |= {f"+{name}": f"Labels of {name}" for name in others}
            fill(box, usual | related, self._roles[heading])
            for role in _ROLE_TIPS.keys() & usual.keys():
                box.setItemData(box.findData(role), _ROLE_TIPS[role], Qt.ItemDataRole.ToolTipRole)


class Hierarchies(_Rows):
    """A box for the source of each dimension's hierarchy, and for a grid its name."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder, self._renamed, self._editable = folder, False, False
        self._sources: dict[str, str] = {}
        self.names: list[QLineEdit] = []

    def forget(self) -> None:
        self._sources, self._renamed = {}, False

    def keep_only(self, specs: tuple[str, ...]) -> None:
        """Forget the choices for columns that are no longer a dimension of their own."""
        self._sources = {name: source for name, source in self._sources.items() if name in specs}

    def present(self, guesses: Guesses) -> None:
        editable, found = guesses.choices.layout == "grid", guesses.hierarchies
        if not found and (self._sources or self._renamed):
            return
        shown = [edit.text().strip() for edit in self.names] if self._editable else list(self.boxes)
        if list(found) != shown or editable != self._editable:
            self._clear()
            self.names, self._editable = [QLineEdit(name) for name in found if editable], editable
            for index, name in enumerate(found):
                self._add(name, self.names[index] if editable else None).activated.connect(
                    self._take
                )
            for edit in self.names:
                edit.setCursorPosition(0)
                edit.setAccessibleName("Name of the dimension")
                edit.editingFinished.connect(self._rename)
        for (key, box), how in zip(self.boxes.items(), found.values(), strict=True):
            self._offer(box, self._sources.get(key, ""), how)

    def choices(self) -> dict[str, Any]:
        names = [edit.text().strip() for edit in self.names] or list(self.boxes)
        keys = zip(self.boxes, names, strict=True)
        chosen = {name or key: self._sources[key] for key, name in keys if self._sources.get(key)}
        dims = tuple(name or key for key, name in zip(self.boxes, names, strict=True))
        return {"hierarchies": chosen} | ({"dims": dims} if self._renamed else {})

    def _offer(self, box: QComboBox, source: str, found: str) -> None:
        words = "A column per level" if found == LEVELS else _HIERARCHIES.get(found)
        items = {"": f"{words} (guessed)" if words and not source else "Guess"} | _HIERARCHIES
        if source not in items:
            items[source] = Path(source).name if is_file(source) else f"Code widths {source[7:]}"
        fill(
            box,
            items | {_ASK_WIDTHS: "By code widths\u2026", _ASK_FILE: "From a file\u2026"},
            source,
        )

    def _take(self) -> None:
        [(name, box)] = ((name, box) for name, box in self.boxes.items() if box is self.sender())
        source = box.currentData()
        if source == _ASK_FILE:
            kinds = "Hierarchies and correspondence tables (*.hrc *.csv *.tsv *.xlsx);;All (*)"
            source = (
                QFileDialog.getOpenFileName(self, "Hierarchy", str(self._folder), kinds)[0] or None
            )
        elif source == _ASK_WIDTHS:
            question = "Characters in each level of a code, such as 2+1+1:"
            widths, accepted = QInputDialog.getText(self, "Code widths", question)
            source = f"{PREFIX}:{widths.replace(' ', '')}" if accepted else None
        if source is not None:
            self._sources[name] = source
        self.changed.emit()

    def _rename(self) -> None:
        if any(edit.isModified() for edit in self.names):
            self._renamed = True
            for edit in self.names:
                edit.setModified(False)
            self.changed.emit()
