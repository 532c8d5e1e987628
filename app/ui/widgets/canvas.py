"""The framed surface that every picture is drawn on."""

from typing import Generic, TypeVar, cast

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.formats.errors import WavebankError
from app.ui import theme
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.binding import Binding

P = TypeVar("P")

Align = Qt.AlignmentFlag
MARGIN = 12
_MIDDLE = Align.AlignVCenter.value


def faded(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def small(font: QFont) -> QFont:
    smaller = QFont(font)
    smaller.setPointSizeF(max(font.pointSizeF() * 0.86, 7))
    return smaller


def write(painter: QPainter, area: QRectF, text: str, colour: QColor, align: Align = Align.AlignLeft) -> None:
    """One line, shortened to fit; nothing if hardly a letter would be left."""
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
    if shown == text or len(shown) > 2:
        painter.setPen(colour)
        painter.drawText(area, align.value | _MIDDLE, shown)


def draw_change_mark(painter: QPainter, at: QPointF) -> None:
    """The dot that stands by whatever differs from the saved file."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colours().changed)
    painter.drawEllipse(at, 3, 3)
    painter.restore()


class Canvas(QWidget):
    def __init__(self, name: str, help: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(plain_tooltip(help))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(140, 110)
        self.setMouseTracking(True)
        self.corner = 0  # pixels at the right of the title's line that buttons take

    def refresh(self) -> None:
        self.update()

    def title(self) -> str:
        return self.accessibleName()

    def caption(self) -> str:
        """Beside the title: what is under the pointer or has the focus."""
        return ""

    def description(self) -> str:
        """What a screen reader says of it."""
        return self.caption()

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def area(self) -> QRectF:
        """Where the picture goes: under the title, and over a line for its scale."""
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(MARGIN, line + 16, -MARGIN, -line - 8)

    def scale_mark(self, painter: QPainter, x: float, text: str) -> None:
        """A grid line, with its label in the line under the picture."""
        area, colours = self.area(), theme.colours()
        painter.fillRect(QRectF(round(x), area.top(), 1, area.height()), colours.grid)
        width = painter.fontMetrics().horizontalAdvance(text) + 2
        left = min(max(x - width / 2, 4), self.width() - width - 4)
        write(
            painter, QRectF(left, area.bottom() + 5, width, self.fontMetrics().height()), text, colours.muted
        )

    def announce(self) -> None:
        """Redraw, and give the description to screen readers."""
        self.setAccessibleDescription(self.description())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.canvas)
            painter.setPen(colours.accent if self.hasFocus() else colours.border)
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            try:
                if self.is_ready():
                    self._draw_titled(painter)
            except WavebankError as error:
                painter.setPen(colours.muted)
                painter.drawText(self.rect(), Align.AlignCenter | Qt.TextFlag.TextWordWrap, str(error))

    def _draw_titled(self, painter: QPainter) -> None:
        colours, title = theme.colours(), self.title()
        line = QRectF(MARGIN, 5, self.width() - 2 * MARGIN - self.corner, self.fontMetrics().height())
        write(painter, line, title, colours.text)
        line.adjust(self.fontMetrics().horizontalAdvance(title) + MARGIN, 0, 0, 0)
        if self.is_changed():
            draw_change_mark(painter, QPointF(line.left() - 4, line.center().y()))
            line.adjust(4, 0, 0, 0)
        painter.setFont(small(self.font()))
        write(painter, line, self.caption(), colours.muted, Align.AlignRight)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.draw(painter)

    def is_changed(self) -> bool:
        """Whether what it shows differs from the saved file."""
        return False

    def is_ready(self) -> bool:
        return True


class ItemCanvas(Canvas, Generic[P]):
    """Shows one of the pictures of a page's item."""

    def __init__(self, binding: Binding, index: int, name: str, help: str) -> None:
        super().__init__(name, help)
        self.binding, self._index = binding, index

    @property
    def picture(self) -> P:
        return cast(P, self.binding.pictures()[self._index])

    def is_ready(self) -> bool:
        return bool(self.binding.items)
