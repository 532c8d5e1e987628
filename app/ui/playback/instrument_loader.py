"""Turns the selected item into an instrument a moment later, and on another thread if it is a large one."""

from PySide6.QtCore import QObject, QTimer, Signal

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.sound.instrument import Instrument
from app.ui.common.tasks import Task
from app.ui.session import found_in

_AFTER_SELECTING = 120  # milliseconds: the page is drawn first
_AFTER_EDIT = 50  # a drag's edits are gathered
_FEW = 20  # items that are read within a frame


class InstrumentLoader(QObject):
    ready = Signal(object, str)  # the instrument or None, and why it could not be read

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: tuple[Document | None, Item | None] | None = None
        self._task: Task[tuple[Instrument | None, str]] | None = None
        self._latest: Item | None = None
        self._item: Item | None = None  # the task's
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._begin)

    def request(self, document: Document | None, item: Item | None, is_sounding: bool = False) -> None:
        """A drag is loaded as it goes while a note sounds, and otherwise when it pauses."""
        is_edit = item == self._latest
        self._wanted, self._latest = (document, item), item
        if not (is_edit and is_sounding and self._timer.isActive()):
            self._timer.start(_AFTER_EDIT if is_edit else _AFTER_SELECTING)

    def finish(self) -> None:
        """Deliver now what is due."""
        self._collect()
        self._begin()
        self._collect()

    def _begin(self) -> None:
        self._timer.stop()
        if self._wanted is None or self._task:
            return
        (document, item), self._wanted = self._wanted, None
        if document and item and _is_large(item):
            fork, self._item = document.fork(), item
            self._task = Task(lambda _: _read(*found_in(fork, [item])))
            self._task.finished.connect(self._follow_task)
        else:
            self.ready.emit(*_read(item))

    def _follow_task(self) -> None:
        if self._task and self._task.is_done:
            self._collect()
            if not self._timer.isActive():
                self._begin()

    def _collect(self) -> None:
        if task := self._task:
            self._task = None
            task.stop()
            if self._wanted is None or self._wanted[1] == self._item:
                self.ready.emit(*task.result())


def _is_large(item: Item) -> bool:
    """Whether it is made of other instruments, as a performance is, or of many items."""
    try:
        uses = item.uses() if item.exists else []
    except WavebankError:
        return False
    return len(uses) > _FEW or any(used.kind.is_instrument for used in uses)


def _read(item: Item | None) -> tuple[Instrument | None, str]:
    try:
        return item.heard() if item and item.exists else None, ""
    except WavebankError as error:
        return None, str(error)
