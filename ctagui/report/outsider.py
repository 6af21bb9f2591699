"""The outsider's view as rows and sentences, the same in the window and the reports."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from ctagui.project.run import Run
from ctagui.risk.assessment import Attack, Risk, assess_risk
from ctagui.risk.attacks import MOST_CELLS_TO_INVERT
from ctagui.text.number_format import PLAIN, NumberFormat

ATTACK_COLUMNS = ("The outsider knows", "Within 1%", "Within half the level")
EXPOSED_COLUMNS = ("Cell", "True", "Published", "Estimate", "Error")
_known: WeakKeyDictionary[Run, Risk | None] = WeakKeyDictionary()


def risk_of(run: Run | None) -> Risk | None:
    """Return a run's risk. The first call can take seconds, and later ones share its answer."""
    if run is not None and run not in _known:
        _known[run] = assess_risk(run)
    return None if run is None else _known[run]


def is_assessed(run: Run) -> bool:
    return run in _known


def attack_rows(risk: Risk, numbers: NumberFormat = PLAIN) -> list[Sequence[str]]:
    """One row under ATTACK_COLUMNS for each level of knowledge."""

    def share(count: int) -> str:
        return f"{numbers.number(count, 0)} ({numbers.percent(count / len(risk.cells), 0)})"

    return [
        (attack.knowledge, share(attack.within_one_percent), share(attack.within_half_level))
        for attack in risk.attacks
    ]


def exposed_rows(
    run: Run, risk: Risk, attack: Attack, count: int, numbers: NumberFormat = PLAIN
) -> list[Sequence[str]]:
    """One row under EXPOSED_COLUMNS for each of the cells that the attack estimates best."""
    table, published, decimals = run.table, run.adjusted, run.problem.decimals
    assert published is not None
    return [
        (
            table.cell_name(cell := int(risk.cells[at])),
            numbers.number(table.values[cell], decimals),
            numbers.number(published[cell], decimals),
            numbers.number(attack.estimates[at], decimals),
            numbers.percent(attack.errors[at], 2, signed=True),
        )
        for at in risk.most_exposed(attack, count).tolist()
    ]


def caveat(risk: Risk, numbers: NumberFormat = PLAIN) -> str:
    """What the figures count, and what they do not show."""
    text = (
        f"How many of the {numbers.counted(len(risk.cells), 'sensitive cell')} an outsider "
        "estimates closely from this table. It is an estimate of risk, not a proof of safety."
    )
    skipped = (
        " The attack with weights and sums is left out: it is tried for a few seconds, on at most "
        f"{numbers.number(MOST_CELLS_TO_INVERT, 0)} cells."
    )
    return text if risk.is_complete else text + skipped
