"""The rectangles of a zone map: which zones share one, and what is drawn on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPixmap

from app.formats.sound.instrument import Span, Zone
from app.formats.sound.notes import note_name
from app.formats.sound.sample import Sample
from app.ui import theme
from app.ui.widgets.canvas import Align, draw_change_mark, faded, write
from app.ui.widgets.outlines import Outline

SHADE = 100  # how opaque a block's colour is, of 255

_MOST_WAVES = 2  # on one block, as for a stereo pair
_TALLEST_WAVE = 110  # pixels
_NARROW = 36  # pixels, under which every name runs upward
_WRAPPED = Align.AlignTop.value | Qt.TextFlag.TextWordWrap.value


@dataclass(frozen=True)
class Face:
    """What a block shows, wherever it lies."""

    name: str
    colour: int
    samples: tuple[Sample, ...] = ()
    root: int | None = None  # the key that plays the sample at its own pitch, if pitch follows the keys
    is_missing: bool = False
    is_changed: bool = False


@dataclass(frozen=True)
class Block:
    keys: range
    velocities: Span
    face: Face
    lane: int = 0


def colour_number(source: str) -> int:
    """An item's zones have the same colour in every picture."""
    slot = source.rpartition(":")[2]
    return int(slot) if slot.isdecimal() else sum(source.encode())


def blocks_of(zones: Iterable[Zone]) -> list[Block]:
    """A block for all the zones that have the same keys and velocities."""
    shared: dict[tuple[range, Span], list[Zone]] = {}
    for zone in zones:
        keys = range(zone.keys.low, zone.keys.high + 1)
        shared.setdefault((keys, Span(zone.velocities.low, zone.velocities.high)), []).append(zone)
    return [Block(*place, _face(layers, number)) for number, (place, layers) in enumerate(shared.items())]


def _face(zones: Sequence[Zone], number: int) -> Face:
    first = zones[0]
    samples = tuple(dict.fromkeys(zone.sample for zone in zones))
    root = first.sample.root_key - round(first.tune / first.key_follow) if first.key_follow else None
    name = " + ".join(dict.fromkeys(sample.name.strip() for sample in samples))
    colour = colour_number(first.source) if ":" in first.source else number
    return Face(name, colour, samples[:_MOST_WAVES], root if root is not None and 0 <= root < 128 else None)


def wave_ink(colour: QColor) -> QColor:
    """The colour of a wave on a zone of this colour."""
    return colour.lighter(135) if theme.colours() is theme.DARK else colour.darker(130)


def render(block: Block, outlines: Sequence[Outline], size: QSize, font: QFont, ratio: float) -> QPixmap:
    face, pixmap = block.face, QPixmap(size * ratio)
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    colours, area = theme.colours(), QRectF(0, 0, size.width(), size.height())
    with QPainter(pixmap) as painter:
        painter.setFont(font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        colour = colours.fault if face.is_missing else colours.zone(face.colour)
        painter.setPen(QPen(colour, 1, Qt.PenStyle.DashLine) if face.is_missing else Qt.PenStyle.NoPen)
        for fill in (faded(colours.canvas, 170), faded(colour, 30 if face.is_missing else SHADE)):
            painter.setBrush(fill)
            painter.drawRoundedRect(area, 2, 2)
        ink = wave_ink(colour)
        room = area.adjusted(4, 2, -3, 0)
        name = QFontMetricsF(font).boundingRect(room, _WRAPPED, face.name)
        fits = area.contains(name) and name.height() < 2.5 * painter.fontMetrics().height()
        if area.height() > area.width() and (len(block.keys) == 1 or area.width() < _NARROW or not fits):
            _draw_upright(painter, area, face, outlines, ink)
            mark = QPointF(area.center().x(), 7)
        else:
            _draw_level(painter, area, name if fits else None, face, outlines, ink)
            mark = area.bottomRight() - QPointF(7, 8)
        if face.is_changed:
            painter.resetTransform()
            draw_change_mark(painter, mark)
    return pixmap


def _draw_level(
    painter: QPainter, area: QRectF, name: QRectF | None, face: Face, outlines: Sequence[Outline], ink: QColor
) -> None:
    """The name at the top, the root at the foot, and the waves between. `name` is its room, if it fits."""
    line, text = painter.fontMetrics().height(), theme.colours().text
    if name:
        painter.setPen(text)
        painter.drawText(name.adjusted(0, 0, 1, 0), _WRAPPED, face.name)
    else:
        name = QRectF(4, 1, area.width() - 7, min(line + 1, area.height() - 1))
        write(painter, name, face.name, text)
    waves = area.adjusted(3, name.bottom() + 2, -3, -3)
    if face.root is not None and area.height() > 4 * line:
        waves.adjust(0, 0, 0, -line)
        foot = QRectF(4, area.bottom() - line - 2, area.width() - 5 - 10 * face.is_changed, line)
        root = note_name(face.root)
        fits = painter.fontMetrics().horizontalAdvance(f"● {root}") <= foot.width()
        write(painter, foot, "● " * fits + root, faded(text, 170))
    _draw_waves(painter, waves, outlines, ink)


def _draw_upright(
    painter: QPainter, area: QRectF, face: Face, outlines: Sequence[Outline], ink: QColor
) -> None:
    """On a few keys the name runs up from the keyboard, and the waves go on from where it ends."""
    painter.translate(area.bottomLeft())
    painter.rotate(-90)
    length, width = area.height() - 14 * face.is_changed, area.width()
    write(painter, QRectF(4, -6, length - 6, width + 12), face.name, theme.colours().text, Align.AlignLeft)
    start = max(painter.fontMetrics().horizontalAdvance(face.name) + 10, area.height() * 0.42)
    _draw_waves(painter, QRectF(start, 0.5, length - start - 3, width - 1), outlines, ink)


def _draw_waves(painter: QPainter, area: QRectF, outlines: Sequence[Outline], ink: QColor) -> None:
    if not outlines or area.width() < 8 or area.height() < 4 * len(outlines):
        return
    height = int(min(area.height(), _TALLEST_WAVE) / len(outlines))
    lane = QRectF(round(area.left()), 0, int(area.width()), height)
    for number, outline in enumerate(outlines):
        lane.moveTop(round(area.center().y() + height * (number - len(outlines) / 2)))
        outline.draw(painter, lane, ink)
