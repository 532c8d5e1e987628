"""Faders: how one is drawn, and the picture of an item's level, pan and tuning."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from app.formats.pictures import Controls, EnvelopePicture
from app.formats.schema.fields import Note, Number
from app.formats.sound.notes import note_name
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, draw_change_mark, write
from app.ui.widgets.diagram import Diagram, Handle, Travel

_TALLEST_ROW = 36  # pixels
_WIDEST_COLUMN = 420  # in a wider picture, the faders stand side by side
_GAP = 24
_FINEST = 3  # pixels a step, for a tuning, which must be set exactly
_HELP = "Drag a fader. A double click gives it its usual value."


def fader_x(track: QRectF, field: Number, value: int) -> float:
    """A special value beyond the range, such as a random pan, stands in the middle."""
    if not field.low <= value <= field.high and value in field.names:
        return track.center().x()
    return track.left() + min(max((value - field.low) / (field.high - field.low), 0), 1) * track.width()


def draw_fader(painter: QPainter, track: QRectF, field: Number, value: int, is_lit: bool = False) -> None:
    """A level fills its track from the left, and a pan or a tuning from the middle."""
    colours, y = theme.colours(), track.center().y()
    x, rest = fader_x(track, field, value), fader_x(track, field, max(field.low, 0))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(QRectF(track.left(), y - 1.5, track.width(), 3), colours.border)
    if field.low < 0:
        painter.fillRect(QRectF(rest - 0.5, y - 5, 1, 10), colours.muted)
    if not isinstance(field, Note):
        painter.fillRect(QRectF(min(x, rest), y - 1.5, abs(x - rest), 3), colours.accent)
    painter.setPen(QPen(colours.accent, 1.4))
    painter.setBrush(colours.accent if is_lit else colours.canvas)
    painter.drawRoundedRect(QRectF(x - 3, y - 5.5, 6, 11), 2, 2)
    painter.restore()


def pan_text(field: Number, value: int) -> str:
    if value in field.names or field.low >= 0:
        return field.show(value)
    return f"{'L' if value < 0 else 'R'}{abs(value)}" if value else "Centre"


class ControlsView(Diagram[Controls]):
    """A fader for each control, and for the depth of each envelope that has one."""

    def __init__(self, binding: Binding, index: int, picture: Controls) -> None:
        super().__init__(binding, index, "Level and tuning", _HELP)

    def keys(self) -> list[str]:
        controls = self.picture
        depths = [each.depth for each in self.binding.pictures() if isinstance(each, EnvelopePicture)]
        return list(filter(None, (controls.level, controls.pan, *controls.tuning, *depths[:2])))

    def rows(self) -> list[tuple[Number, QRectF]]:
        """Each field, with the room for its label and its fader."""
        area, keys = self.area(), self.keys()
        top = area.top() - 8
        if area.width() > _WIDEST_COLUMN:
            width = area.width() / max(len(keys), 1)
            first = QRectF(area.left(), top, width - _GAP, _TALLEST_ROW)
            return [
                (self.binding.number_field(key), first.translated(n * width, 0)) for n, key in enumerate(keys)
            ]
        height = min((self.height() - top - 4) / max(len(keys), 1), _TALLEST_ROW)
        first = QRectF(area.left(), top, area.width(), height)
        return [
            (self.binding.number_field(key), first.translated(0, n * height)) for n, key in enumerate(keys)
        ]

    def handles(self) -> list[Handle]:
        handles = []
        for field, row in self.rows():
            track = _track(row)
            at = QPointF(fader_x(track, field, self.binding.number(field.key)), track.center().y())
            per_pixel = (field.high - field.low) / track.width()
            is_tuning = field.key in self.picture.tuning
            handles.append(
                Handle(at, Travel(field.key, min(per_pixel, 1 / _FINEST) if is_tuning else per_pixel))
            )
        return handles

    def handle_at(self, at: QPointF) -> int | None:
        return next(
            (n for n, (_, row) in enumerate(self.rows()) if row.adjusted(-8, 0, 8, 0).contains(at)), None
        )

    def draw(self, painter: QPainter) -> None:
        colours, changed = theme.colours(), self.binding.saved_values()
        for number, (field, row) in enumerate(self.rows()):
            value, track = self.binding.number(field.key), _track(row)
            line = QRectF(row.left(), row.top(), row.width(), row.height() - 12)
            text, metrics = self._text(field, value), painter.fontMetrics()
            write(
                painter,
                line,
                text,
                colours.changed if field.key in changed else colours.text,
                Align.AlignRight,
            )
            write(
                painter,
                line.adjusted(0, 0, -metrics.horizontalAdvance(text) - 6, 0),
                field.label,
                colours.muted,
            )
            if field.key in changed:
                draw_change_mark(
                    painter, QPointF(fader_x(track, field, int(changed[field.key])), track.center().y())
                )
            draw_fader(painter, track, field, value, self.is_lit(number))

    def _text(self, field: Number, value: int) -> str:
        if isinstance(field, Note):
            return note_name(value)
        return pan_text(field, value) if field.key == self.picture.pan else field.show(value)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        number = self.handle_at(event.position())
        if number is not None and event.button() == Qt.MouseButton.LeftButton:
            field, _ = self.rows()[number]
            if not isinstance(field, Note):  # a root key belongs to its recording
                self.binding.set({field.key: usual_value(field)})


def usual_value(field: Number) -> int:
    return int(field.default) if field.default is not None else 0 if field.low < 0 else field.high


def _track(row: QRectF) -> QRectF:
    return QRectF(row.left() + 3, row.bottom() - 13, row.width() - 6, 12)
