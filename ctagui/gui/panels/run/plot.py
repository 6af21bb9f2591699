"""The distance and the lower bound over time, with the gap between them shaded."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from ctagui.arrays import Floats
from ctagui.gui.panels.common.plot import Plot, pen, translucent
from ctagui.gui.theme import colours
from ctagui.report.run_progress import Progress

_MOST_POINTS = 400
_PAUSE = 0.4
_LEGEND = {
    "Safe table": ("━━", "accent"),
    "Lower bound": ("╍╍", "down"),
    "Relaxed step": ("●", "muted"),
    "Backtrack": ("┋", "error"),
}


class ProgressPlot(Plot):
    """Plots a run's progress. `series` holds the curves by their names in the legend.

    Signals:
        moment_chosen(float): The user clicked on this second of the run.
    """

    moment_chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__("Progress", "Time", "Distance")
        self.series: dict[str, pg.GraphicsObject] = {}
        self._progress, self._now = Progress(), 0.0
        self.chart.getAxis("bottom").unit = " s"
        self.chart.layout.setContentsMargins(4, 0, 30, 2)
        self.view.scene().sigMouseClicked.connect(self._choose_moment)
        self.setToolTip(
            "<p>The distance is the cost of all changes. No safe table can have a distance "
            "under the lower bound, so the best possible lies in the shaded gap. A relaxed step "
            "leaves some conditions out, so it is no safe table and may lie under the bound. "
            "Click to see the cells of a step.</p>"
        )

    def show_progress(self, progress: Progress, now: float, *, running: bool = False) -> None:
        # Drawing costs as much as a frame of the grid, so during a run it is done less often.
        if running and self.series and progress is self._progress and now < self._now + _PAUSE:
            return
        self._progress, self._now = progress, now
        if self.isVisible():
            self.redraw()

    def draw(self) -> None:
        progress, theme, self.series = self._progress, colours(), {}
        # The lines run on a little, so that what came at the last moment can be seen.
        start = progress.steps[0].began if progress.steps else 0.0
        end = self._now + max(0.06 * (self._now - start), 0.01)
        distances, bounds = _stairs(progress.distances, end), _stairs(progress.bounds, end)
        if progress.distances and progress.bounds:
            edges = (pg.PlotCurveItem(*edge) for edge in _overlap(distances, bounds))
            self.chart.addItem(pg.FillBetweenItem(*edges, brush=translucent(theme.accent, 45)))
        if progress.objectives:
            stride = len(progress.objectives) // _MOST_POINTS + 1
            self.series["Relaxed step"] = pg.ScatterPlotItem(
                *np.transpose(progress.objectives[::stride]), size=5, pen=None, brush=theme.muted
            )
        if progress.bounds:
            dashed = pen(theme.down, 2, Qt.PenStyle.DashLine)
            self.series["Lower bound"] = pg.PlotCurveItem(*bounds, pen=dashed, antialias=True)
        if progress.distances:
            solid = pen(theme.accent, 2)
            self.series["Safe table"] = pg.PlotCurveItem(*distances, pen=solid, antialias=True)
        low, high = _range(progress, start + (end - start) / 4)
        if progress.backtracks:
            self.series["Backtrack"] = pg.PlotCurveItem(
                np.repeat(progress.backtracks, 2),
                np.tile([low, high], len(progress.backtracks)),
                connect="pairs",
                pen=pen(theme.error, 1, Qt.PenStyle.DotLine),
            )
        for item in self.series.values():
            self.chart.addItem(item)
        for side in ("left", "bottom"):
            self.chart.showAxis(side, bool(self.series))
        self.chart.setRange(xRange=(start, end), yRange=(low, high), padding=0)
        size = f"{self.fontInfo().pointSizeF()}pt"
        self.chart.setTitle(self._legend(), justify="left", color=theme.muted, size=size)

    def _choose_moment(self, click: Any) -> None:
        self.moment_chosen.emit(self.chart.getViewBox().mapSceneToView(click.scenePos()).x())

    def _legend(self) -> str:
        return ("&nbsp;" * 5).join(
            f"<span style='color:{getattr(colours(), colour).name()}'>{sign}</span> {name}"
            for name, (sign, colour) in _LEGEND.items()
            if name in self.series
        )


def _stairs(points: list[tuple[float, float]], now: float) -> tuple[Floats, Floats]:
    """Return a step line that holds each value until the next, and the last until `now`."""
    times, values = np.reshape(points, (-1, 2)).T
    return np.repeat(np.append(times, now), 2)[1:-1], np.repeat(values, 2)


def _overlap(*lines: tuple[Floats, Floats]) -> list[tuple[Floats, Floats]]:
    """Return the lines cut to the time from which all have begun."""
    start, cut = max(times[0] for times, _ in lines), []
    for times, values in lines:
        first = int(np.searchsorted(times, start, side="right")) - 1
        cut.append((np.maximum(times[first:], start), values[first:]))
    return cut


def _range(progress: Progress, settled: float) -> tuple[float, float]:
    """Return the vertical range, leaving out a poor first incumbent or a weak first bound.

    Whatever still holds at the moment `settled`, or at the first safe table if later, is in.
    """
    values = [value for _, value in (*progress.distances, *progress.bounds, *progress.objectives)]
    if not values:
        return 0.0, 1.0
    low, high = min(values), max(values)
    if progress.distances:
        settled = max(settled, progress.distances[0][0])
        top = _value_at(progress.distances, settled)
        bottom = _value_at(progress.bounds, settled) if progress.bounds else low
        bottom = min([bottom, *(value for _, value in progress.objectives[-1:])])
        reach = max(top - bottom, 0.02 * top)
        low, high = max(low, bottom - reach), min(high, top + reach)
    margin = 0.08 * (high - low) or 0.02 * high or 1.0
    return max(low - margin, 0.0), high + margin


def _value_at(points: list[tuple[float, float]], moment: float) -> float:
    return next((value for seconds, value in points[::-1] if seconds <= moment), points[0][1])
