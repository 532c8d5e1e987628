"""The pyqtgraph view that waveforms are drawn in."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QFrame

from app.ui import theme
from app.ui.common.plain import plain_tooltip


class Plot(pg.GraphicsView):  # type: ignore[misc]
    """A bare view box that follows the theme. Its subclasses handle the mouse themselves."""

    def __init__(self, name: str, help: str) -> None:
        super().__init__(background=None)
        self.setAccessibleName(name)
        self.setToolTip(plain_tooltip(help))
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
        self.box.setRange(xRange=(0, 1), yRange=(-1, 1))
        self.grid = pg.GraphicsLayout()
        self.grid.setContentsMargins(0, 0, 4, 2)  # for the frame, which pyqtgraph does not count
        self.grid.setSpacing(0)
        self.grid.addItem(self.box, 0, 0)
        self.setCentralItem(self.grid)
        self._colours: theme.Colours | None = None

    def restyle(self, colours: theme.Colours) -> None:
        self.setBackground(colours.canvas)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.PaletteChange) and self.isVisible():
            self._follow_theme()
        return bool(super().event(event))

    def _follow_theme(self) -> None:
        if self._colours is not theme.colours():
            self._colours = theme.colours()
            self.restyle(self._colours)

    def frame_at(self, x: float) -> float:
        first, last = self.box.viewRange()[0]
        return float(first + x / max(self.box.width(), 1) * (last - first))
