"""The page of an item with a key map: its zones, and under them the pictures that shape the selected ones."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from app.formats.item import Item
from app.formats.pictures import Controls, EnvelopePicture, FilterPicture, Picture, RowPictures, shape_of
from app.formats.sound.notes import note_name
from app.formats.words import counted
from app.ui.common.plain import plain_label
from app.ui.widgets.binding import Binding, RowBinding
from app.ui.widgets.buttons import Button
from app.ui.widgets.canvas import Canvas
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.faders import ControlsView
from app.ui.widgets.field_models import table_shape
from app.ui.widgets.filter_curve import FilterView
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.labels import ElidedLabel
from app.ui.words import in_sentence

_VIEWS: dict[type, Callable[[Binding, int, Any], Canvas]] = {
    Controls: ControlsView,
    EnvelopePicture: EnvelopeView,
    FilterPicture: FilterView,
}
_CONTROLS_WIDTH = 210  # pixels
_TALLEST = 280
_FADERS_ALONE = 70  # the height of a row that has no envelope or filter


class ZoneEditor(QWidget):
    def __init__(self, keys: KeyMapEditor) -> None:
        super().__init__()
        self.keys, self._page = keys, keys.binding
        self.binding = Binding(self)  # of the selected zones' items
        self.binding.notice.connect(self._page.notice)
        self.title, self.hint = plain_label(bold=True), ElidedLabel(muted=True)
        self.whole = Button("Shape All Zones", lambda: keys.set_cells(set()))
        self.whole.setAccessibleName("Shape all zones")
        self.whole.setFlat(True)
        self._rows: dict[Hashable, QWidget] = {}
        self._stack = QStackedWidget()
        keys.selected.connect(self._show_zones)
        line = QHBoxLayout()
        line.setSpacing(10)
        line.addStrut(self.whole.sizeHint().height())
        for widget in (self.title, self.hint, self.whole):
            line.addWidget(widget, int(widget is self.hint))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(keys, 3)
        column.addLayout(line)
        column.addWidget(self._stack, 2)

    def refresh(self) -> None:
        self.keys.refresh()
        if self._page.session.is_dragging:
            self._stack.update()
        else:
            self._show_zones()

    def _show_zones(self) -> None:
        selected = self.keys.selected_items()
        items = selected or self.keys.played_items()
        if items != self.binding.items:
            self.binding.bind(self._page.session, items)
        self.whole.setVisible(bool(selected))
        self._describe(items, is_whole=not selected)
        self._show_row()

    def _show_row(self) -> None:
        row = self._row(self.binding.pictures() if self.binding.items else ())
        self._stack.setCurrentWidget(row)
        self._stack.setMaximumHeight(row.maximumHeight())
        row.update()

    def _describe(self, items: list[Item], is_whole: bool) -> None:
        owner = self._page.item
        if not items:
            self.title.setText("No zones yet")
            self.hint.setText("Their level, tuning, envelopes and filter will show here.")
            return
        kind = items[0].kind
        many = counted(len(items), in_sentence(kind.label), in_sentence(kind.plural))
        if is_whole:
            self.title.setText(f"Whole {in_sentence(owner.kind.label)} · {many}")
        else:
            self.title.setText(
                many if items[1:] else f"{kind.label} {items[0].slot_label} · {items[0].title}"
            )
        shown = f"Showing {items[0].title}; the others move by the same amount." if items[1:] else ""
        self.hint.setText(f"{shown} {_sharing(items, owner)}".strip())

    def _row(self, pictures: Sequence[Picture]) -> QWidget:
        """The controls, the level's envelope, the filter and its envelope, where the item has them."""
        if (key := tuple(map(shape_of, pictures))) not in self._rows:
            controls, envelopes, filters = (
                [place for place, picture in enumerate(pictures) if isinstance(picture, kind)]
                for kind in _VIEWS
            )
            self._rows[key] = QWidget()
            self._rows[key].setMaximumHeight(_TALLEST if envelopes or not controls else _FADERS_ALONE)
            row = QHBoxLayout(self._rows[key])
            row.setContentsMargins(0, 0, 0, 0)
            for place in [*controls[:1], *envelopes[:1], *filters[:1], *envelopes[1:2]]:
                view = _VIEWS[type(pictures[place])](self.binding, place, pictures[place])
                if place in controls and envelopes:
                    view.setMaximumWidth(_CONTROLS_WIDTH)
                view.setMinimumHeight(min(view.minimumHeight(), self._rows[key].maximumHeight()))
                row.addWidget(view, 1)
            row.addStretch()
            self._stack.addWidget(self._rows[key])
        return self._rows[key]


class KitEditor(ZoneEditor):
    """For a kit that keeps each key's envelopes and filter in its own tables. One key is shaped at a time."""

    binding: RowBinding

    def __init__(self, keys: KeyMapEditor) -> None:
        super().__init__(keys)
        tables = [each.label for each in self._page.pictures() if isinstance(each, RowPictures)]
        fields = self._page.item.layout.fields.values()
        self._titles, _ = table_shape([field for field in fields if field.group == tables[0]], may_turn=False)
        self.binding = RowBinding(self._page, tables, self._titles[0])
        self.whole.hide()

    def _show_zones(self) -> None:
        keys, low = self.keys, self.keys.keys.start
        key = keys.key if keys.cells else next((block.keys[0] for block in keys.blocks), low)
        self.binding.follow(self._titles[key - low])
        played = next((block.face.name for block in keys.blocks if key in block.keys), "Off")
        self.title.setText(f"Key {note_name(key)} · {played}")
        self.hint.setText("Click a zone to shape its key.")
        self._show_row()


def _sharing(items: list[Item], owner: Item) -> str:
    """A warning, if a change would also be heard elsewhere."""
    others = {user for item in items for user in item.users() if user != owner and user.kind == owner.kind}
    if not others:
        return ""
    if len(others) == 1:
        return f"Also changes “{others.pop().title}”."
    return f"Also changes {len(others)} other {in_sentence(owner.kind.plural)}."
