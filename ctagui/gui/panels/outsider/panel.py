"""The Outsider's view tab: the attacks, their errors and the most exposed cells."""

from collections.abc import Callable
from functools import partial

from ctagui.gui.numbers import LOCAL
from ctagui.gui.panels.common.computed import ComputedPanel
from ctagui.gui.panels.common.list_view import Column, ListView, Row
from ctagui.gui.panels.common.out_of_date import OutOfDate
from ctagui.gui.panels.outsider.plot import ErrorPlot
from ctagui.gui.session import Session
from ctagui.gui.widgets import ElidedLabel, flush_column, panel_bar, plain_tip, side_by_side
from ctagui.report import outsider
from ctagui.risk.assessment import Risk

_MOST_EXPOSED = 200


class OutsiderPanel(ComputedPanel):
    """Selecting a level of knowledge lists the cells that it exposes most."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._risk: Risk | None = None
        self.caveat, self.plot = ElidedLabel(), ErrorPlot()
        self.attacks = ListView("Levels of knowledge", _columns(outsider.ATTACK_COLUMNS))
        titles = ("Most exposed cells", *outsider.EXPOSED_COLUMNS[1:])
        self.exposed = ListView(titles[0], _columns(titles))
        top = panel_bar(self.caveat, OutOfDate(session, self), wide=self.caveat)
        flush_column(self, top, side_by_side({self.attacks: 38, self.plot: 22, self.exposed: 40}))
        self.attacks.selectionModel().selectionChanged.connect(self._show_attack)
        self.exposed.cell_chosen.connect(session.go_to)
        session.run_changed.connect(self._start)
        self._start()

    def computation(self) -> Callable[[], Risk | None]:
        return partial(outsider.risk_of, self.session.run)

    def present(self, risk: Risk | None) -> None:
        self._show(risk, "Protect a table with sensitive cells to see what an outsider can tell.")

    def _start(self) -> None:
        # The figures of another run must not stand while this one's are worked out.
        self._show(None, "Attacking the result as an outsider would…")
        self.refresh()

    def _show(self, risk: Risk | None, placeholder: str) -> None:
        self._risk = self.plot.risk = risk
        self.attacks.placeholder = placeholder
        self.caveat.setText(outsider.caveat(risk, LOCAL) if risk else "")
        self.caveat.setToolTip(plain_tip(self.caveat.text()))
        self.attacks.show_rows(list(map(Row, outsider.attack_rows(risk, LOCAL) if risk else ())))
        for part in (self.plot, self.exposed):
            part.setVisible(risk is not None)
        if risk:
            self.attacks.selectRow(risk.attacks.index(risk.strongest))

    def _show_attack(self) -> None:
        risk, run, rows = self._risk, self.session.run, self.attacks.selectionModel().selectedRows()
        if risk and run and rows:
            attack = risk.attacks[rows[0].row()]
            cells = risk.cells[risk.most_exposed(attack, _MOST_EXPOSED)].tolist()
            texts = outsider.exposed_rows(run, risk, attack, _MOST_EXPOSED, LOCAL)
            self.exposed.show_rows(list(map(Row, texts, cells)))
            self.plot.chosen = rows[0].row()
            self.plot.redraw()


def _columns(titles: tuple[str, ...]) -> list[Column]:
    return [Column(title, numeric=at > 0) for at, title in enumerate(titles)]
