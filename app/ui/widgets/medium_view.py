"""A medium as a whole: the room that is left, and what it holds of each kind."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from app.formats.medium import Medium, Room
from app.formats.words import size_text
from app.ui.widgets.contents import Contents
from app.ui.widgets.labels import ElidedLabel
from app.ui.widgets.meter import Gauge
from app.ui.widgets.tabs import Tabs
from app.ui.words import room_used

_ROOMS_ACROSS = 3


class MediumView(QWidget):
    navigate = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._medium: Medium | None = None
        self._kinds: list[str | None] = []  # None for the settings
        self._rooms = QWidget()
        self.system = ElidedLabel()
        self.system.setAccessibleName("System program")
        self.system.setContentsMargins(0, 0, 0, 10)
        self.tabs = Tabs("Kinds of item")
        self.tabs.currentChanged.connect(self._show_kind)
        self.contents = Contents()
        self.contents.navigate.connect(self.navigate)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        for widget in (self._rooms, self.system, self.tabs, self.contents):
            self._column.addWidget(widget)

    def show_medium(self, medium: Medium | None) -> None:
        is_other = medium is not self._medium
        self._medium = medium
        if medium is None:
            self.contents.show_items([], "It holds nothing that can be listed.")
        self._show_rooms(medium.room() if medium else [])
        self.system.setText(_system_text(medium) if medium else "")
        self.system.setVisible(bool(self.system.text()))
        counts = {k: len(medium.slots(k.key)) for k in medium.kinds if not k.is_settings} if medium else {}
        titles: dict[str | None, str] = {kind.key: f"{kind.plural} ({n:,})" for kind, n in counts.items()}
        if medium and medium.settings():
            titles[None] = "Settings"
        first_filled = next((place for place, count in enumerate(counts.values()) if count), 0)
        self._show_tabs(titles, first_filled if is_other else self.tabs.currentIndex())

    def _show_tabs(self, titles: dict[str | None, str], current: int) -> None:
        self._kinds = list(titles)
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for title in titles.values():
            self.tabs.addTab(title)
        self.tabs.setCurrentIndex(current)
        self.tabs.blockSignals(False)
        self._show_kind(self.tabs.currentIndex())

    def _show_kind(self, tab: int) -> None:
        if (medium := self._medium) and tab >= 0:
            kind = self._kinds[tab]
            advice = " Drop audio files here, or sounds from another image." * bool(medium.audio_format)
            self.contents.show_items(medium.items(kind) if kind else medium.settings(), f"None yet.{advice}")

    def _show_rooms(self, rooms: list[Room]) -> None:
        panel = QWidget()
        grid = QGridLayout(panel)
        grid.setContentsMargins(0, 2, 0, 14 if rooms else 0)
        grid.setHorizontalSpacing(24)
        grid.setVerticalSpacing(10)
        for place, room in enumerate(rooms):
            grid.addLayout(_gauge(room), *divmod(place, _ROOMS_ACROSS))
        for column in range(_ROOMS_ACROSS):
            grid.setColumnStretch(column, 1)
        self._column.replaceWidget(self._rooms, panel)
        self._rooms.hide()
        self._rooms.deleteLater()
        self._rooms = panel


def _system_text(medium: Medium) -> str:
    if title := medium.system_title():
        return f"It holds the {title}."
    return "It holds no system program, so a sampler cannot start from it." if medium.takes_system else ""


def _gauge(room: Room) -> QVBoxLayout:
    free = max(room.total - room.used, 0)
    label = ElidedLabel()
    label.setText(f"{room_used(room)} · {size_text(free) if room.is_bytes else f'{free:,}'} free")
    column = QVBoxLayout()
    column.setSpacing(3)
    column.addWidget(label)
    column.addWidget(Gauge(room.used / max(room.total, 1)))
    return column
