"""A page host and transport over a small known disk, with a player that only takes notes."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from app.audio.player import State
from app.formats.document import Document
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample
from app.librarian.adding import add_fitted
from app.ui.common.mime import ItemsMime
from app.ui.pages.host import PageHost
from app.ui.playback.audition import Audition
from app.ui.playback.transport import Transport
from app.ui.session import Session
from app.ui.widgets.form import Form
from tests.ui.user import LEFT, PLAIN, drag_event

PERIOD = 100  # frames, of every sample's wave: 441 Hz


class FakePlayer:
    """Stands in for the sound process. `calls` holds what it was told."""

    def __init__(self, on_event):
        self.report = on_event
        self.state = State(ready=True, outputs=("Speakers", "<b>Card</b> & more"), midi_inputs=("Keys",))
        self.calls = []
        self.heads, self.level, self.sounding = [], (0, 0), 0

    def __getattr__(self, name):
        return lambda *arguments: self.calls.append((name, *arguments))

    def told(self, name):
        return [call[1:] for call in self.calls if call[0] == name]

    def playheads(self):
        return self.heads

    def levels(self):
        return self.level

    def voices(self):
        return self.sounding


def sample(name, root_key=60, frames=8000, level=0.5, **more):
    wave = level * np.sin((np.arange(frames) + 0.5) * 2 * np.pi / PERIOD)
    return Sample(
        name, Audio.of(wave.astype(np.float32)), 44100, root_key, 0, frames, Loop(2000, 6000), **more
    )


def disk(*extra):
    """The patches "Split" (samples Low, Mid and High, split at 48 and 72) and "Pad" (a stereo pair)."""
    spans = {"Low": Span(21, 47), "Mid": Span(48, 71), "High": Span(72, 108)}
    zones = [Zone(sample(name, span.low + 12), name, name, name, keys=span) for name, span in spans.items()]
    left = sample("Wide", side="L")
    pad = Instrument.of_sample(left, replace(sample("Wide", level=0.25), side="R"))
    document = Document.new("s760-floppy")
    instruments = [Instrument("Split", tuple(zones)), replace(pad, name="Pad"), *extra]
    add_fitted(document.medium, instruments, "Set", as_stored=True)
    return document


def kit():
    drums = {"Kick": 36, "Snare": 38, "Closed Hat": 42}
    zones = (Zone(sample(name, key), name, name, name, keys=Span(key, key)) for name, key in drums.items())
    return Instrument("Kit", tuple(zones))


class Rig(QWidget):
    def __init__(self):
        super().__init__()
        self.audition = Audition(self, FakePlayer)
        self.player = self.audition.player
        self.host, self.transport = PageHost(self.audition), Transport(self.audition)
        self.addActions(self.host.edit_actions() + self.host.sample_actions())
        self.went_to = []
        self.host.navigate.connect(self.went_to.append)
        self.host.keyboard_shown.connect(self.transport.give_way)
        self.session = None
        column = QVBoxLayout(self)
        column.addWidget(self.host, 1)
        column.addWidget(self.transport)
        self.resize(980, 680)

    def open(self, document):
        self.shut()
        self.session, self.medium = Session(document, self), document.medium
        self.undo = self.session.undo_stack

    def shut(self):
        self.host.clear()
        self.audition.select(None, None)
        if self.session:
            self.session.close()
        self.session = None

    def item(self, kind, name):
        return next(item for item in self.medium.items(kind) if name in item.title)

    def select(self, *items, tab=None):
        self.host.show_items(self.session, items)
        self.audition.select(self.session, items[0] if len(items) == 1 else None)
        if tab is not None:
            self.page.setCurrentIndex([section.title for section in self.page.sections].index(tab))
        QApplication.processEvents()
        return items[0] if len(items) == 1 else items

    def visit(self, kind, name, tab=None):
        return self.select(self.item(kind, name), tab=tab)

    @property
    def page(self):
        return self.host.stack.currentWidget()

    def shown(self, widget_type):
        return next(widget for widget in self.findChildren(widget_type) if widget.isVisible())

    def editor(self, key):
        return self.shown(Form).editors[key]

    def type(self, key, text, confirm=True):
        type_into(self.editor(key), text + "\r" * confirm)

    @property
    def notice(self):
        return self.host.notice.text() if self.host.notice.isVisible() else ""


def type_into(editor, text):
    editor.setFocus()
    editor.selectAll()
    QTest.keyClicks(editor, text.removesuffix("\r"))
    if text.endswith("\r"):
        QTest.keyClick(editor, Qt.Key.Key_Return)


def cell(table, row, title):
    return table.fields.index(row, list(table.fields.columns).index(title))


def open_cell(table, index):
    table.setFocus()
    table.selectionModel().setCurrentIndex(index, table.selectionModel().SelectionFlag.Select)
    QTest.keyClick(table, Qt.Key.Key_Return)
    QApplication.processEvents()
    return table.indexWidget(index)


def over(key_map, key):
    """A point among the zones. A whole number is the left edge of that key."""
    return QPointF(key_map.piano().x(key), key_map.lane_rect(0).center().y())


def on(key_map, key):
    return key_map.piano().rect(key).center()


def drag(widget, start, end, steps=4):
    QTest.mousePress(widget, LEFT, PLAIN, start.toPoint())
    for step in range(1, steps + 1):
        QTest.mouseMove(widget, (start + (end - start) * step / steps).toPoint())
    QTest.mouseRelease(widget, LEFT, PLAIN, end.toPoint())


def click(widget, at):
    QTest.mouseClick(widget, LEFT, PLAIN, QPointF(at).toPoint())


def wheel(widget, notches, at=None):
    at = at or QPointF(widget.rect().center())
    turn = QPointF(0, 120 * notches).toPoint()
    event = QWheelEvent(
        at, at, turn * 0, turn, Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(widget, event)


def drop(widget, items, at):
    """Whether it was taken."""
    mime = ItemsMime(items)
    for event_type in (QDragEnterEvent, QDragMoveEvent, QDropEvent):
        event = drag_event(event_type, mime, at)
        QApplication.sendEvent(widget, event)
        if not event.isAccepted():
            return False
    return True


def pick(text):
    """Search the open picker and take the first name found."""
    type_into(QApplication.activePopupWidget().search, f"{text}\r")


def in_dialog(dialog_type, act):
    """Do this once such a dialog is up. If it fails, the dialog is cancelled so that the test goes on."""

    def look():
        dialog = QApplication.activeModalWidget()
        if type(dialog) is not dialog_type:
            QTimer.singleShot(10, look)
            return
        try:
            act(dialog)
        except BaseException:
            dialog.reject()
            raise

    QTimer.singleShot(0, look)
