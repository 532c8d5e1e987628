"""What a picture or a table does when sounds or files are dropped or pasted on it."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, Signal
from PySide6.QtGui import QDragMoveEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from app.formats.arranging import Landing
from app.ui.jobs import dropping
from app.ui.widgets.binding import Binding

# Where something would go at a point, or for None at the cursor of the keyboard.
Aim = Callable[[QPointF | None], Landing | None]


class DropTarget(QObject):
    """Watches a widget's drags. `landing` and `keys` say meanwhile what a drop would fill."""

    aimed = Signal()

    def __init__(self, widget: QWidget, binding: Binding, aim: Aim) -> None:
        super().__init__(widget)
        self._binding, self._aim = binding, aim
        self.landing: Landing | None = None
        self.keys = range(0)
        surface = widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
        for each in {widget, surface}:
            each.setAcceptDrops(True)
            each.installEventFilter(self)
        self.aimed.connect(surface.update)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QDropEvent):
            if kind == QEvent.Type.DragEnter:
                event.setAccepted(dropping.is_cargo(event.mimeData()))
            elif isinstance(event, QDragMoveEvent):
                self._hover(event)
            else:
                self._drop(event)
            return True
        if kind == QEvent.Type.DragLeave:
            self._show(None, range(0))
        elif isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Paste):
            if kind == QEvent.Type.KeyPress:
                self.paste()
            event.accept()
            return True
        return False

    def paste(self) -> None:
        if landing := self._aim(None):
            dropping.paste(self._binding.session, landing)

    def choose_files(self) -> None:
        if landing := self._aim(None):
            dropping.choose_files(self._binding.session, landing)

    def _hover(self, event: QDragMoveEvent) -> None:
        mime, landing = event.mimeData(), self._aim(event.position())
        if landing and dropping.fits(mime, landing):
            event.accept()
            self._show(landing, dropping.keys_taken(mime, landing) if landing.keys else range(0))
        else:
            event.ignore()
            self._show(None, range(0))

    def _drop(self, event: QDropEvent) -> None:
        self._show(None, range(0))
        landing = self._aim(event.position())
        if landing and dropping.fits(event.mimeData(), landing):
            dropping.drop(self._binding.session, event, landing)
        else:
            event.ignore()

    def _show(self, landing: Landing | None, keys: range) -> None:
        if (landing, keys) != (self.landing, self.keys):
            self.landing, self.keys = landing, keys
            self.aimed.emit()
