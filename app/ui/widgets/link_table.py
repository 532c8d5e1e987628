"""A table of parts, slots or performances: rows are added, dropped on, reordered and removed."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QDragLeaveEvent, QDropEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QMenu

from app.formats.arranging import Landing
from app.formats.item import Item
from app.formats.schema.fields import Link
from app.librarian import arranging
from app.ui import theme
from app.ui.common.indexes import Index
from app.ui.common.item_list import ItemList
from app.ui.common.keys import ARROWS, CLEARING, ENTER, claims, is_plain
from app.ui.common.plain import plain_caption
from app.ui.widgets.canvas import write
from app.ui.widgets.drop_target import DropTarget
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.picker import pick_for
from app.ui.widgets.row_models import LinkRowsModel


class LinkTable(ItemList, FieldTable):
    """A row's name stands for the item that it plays. Its other cells leave the page's item selected."""

    fields: LinkRowsModel
    edits_rows = True

    def __init__(self, model: LinkRowsModel, name: str) -> None:
        super().__init__(model, name)
        self.binding = model.binding
        self.drops = DropTarget(self, self.binding, self._landing)
        self._dragged_row: int | None = None
        self._pressed_name: QPoint | None = None
        self.viewport().installEventFilter(self)  # after the drop target, so that it is asked first
        titles = self.verticalHeader()
        titles.setSectionsMovable(True)
        titles.setToolTip("Drag a row's title to move it. From the keyboard: Alt+Up and Alt+Down.")
        titles.setCursor(Qt.CursorShape.OpenHandCursor)
        titles.sectionMoved.connect(self._follow_title)

    def selected_items(self) -> list[Item]:
        """Nothing, once a cell besides the names is selected, so that its edit is heard."""
        items = [self._named_at(index) for index in sorted(self.selectedIndexes())]
        return list(dict.fromkeys(filter(None, items))) if all(items) else []

    def _named_at(self, index: Index) -> Item | None:
        cell = self.fields.cell(index) if index.isValid() and self.binding.items else None
        if not (cell and isinstance(link := cell.field, Link) and self.binding.item.exists):
            return None
        return self.binding.item.medium.get(link.target, self.binding.number(link.key))

    def refresh(self) -> None:
        super().refresh()
        if self.announce_selection and self.hasFocus():
            self.announce_selection()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position().toPoint()
        is_plain_press = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        self._pressed_name = at if is_plain_press and self._named_at(self.indexAt(at)) else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (start := self._pressed_name) is None or not event.buttons():
            super().mouseMoveEvent(event)
        elif (event.position().toPoint() - start).manhattanLength() >= QApplication.startDragDistance():
            self._pressed_name, self._dragged_row = None, self.rowAt(start.y())
            try:
                self.startDrag(Qt.DropAction.CopyAction)
            finally:
                self._dragged_row = None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A name that is dropped on its own table moves its row."""
        if event.type() != QEvent.Type.Drop or (row := self._dragged_row) is None:
            return super().eventFilter(watched, event)
        assert isinstance(event, QDropEvent)
        to, last = self.rowAt(round(event.position().y())), len(self.fields.rows) - 1
        QApplication.sendEvent(watched, QDragLeaveEvent())
        self._move(row, to if 0 <= to < last else last)
        event.accept()
        return True

    def row_rect(self, row: int) -> QRectF:
        return QRectF(0, self.rowViewportPosition(row), self.viewport().width(), self.rowHeight(row))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        model, colours = self.fields, self.colours
        with QPainter(self.viewport()) as painter:
            if free := model.free:
                line = self.row_rect(len(model.rows)).adjusted(4, 0, 0, 0)
                write(painter, line, text := f"+ Add a {free.target}…", colours.accent)
                line.adjust(self.fontMetrics().horizontalAdvance(text) + 10, 0, 0, 0)
                write(painter, line, "or drop sounds here", colours.muted)
            if landing := self.drops.landing:
                keys = [model.links[row].key for row in model.rows]
                row = keys.index(landing.link) if landing.link in keys else len(keys)
                painter.setPen(QPen(colours.accent, 2))
                painter.drawRect(self.row_rect(row).adjusted(1, 1, -1, -1))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        row = self.rowAt(round(event.position().y()))
        is_clicked = event.button() == Qt.MouseButton.LeftButton and len(self.selectedIndexes()) == 1
        if is_clicked and self.fields.is_adding(row) and self.currentIndex().row() == row:
            self._add()

    def event(self, event: QEvent) -> bool:
        return claims(event, *CLEARING) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        row, (_, down) = self.currentIndex().row(), ARROWS.get(event.key(), (0, 0))
        if down and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self._move(row, row + down)
        elif event.key() in ENTER and self.fields.is_adding(row):
            self._add()
        elif is_plain(event, *CLEARING):
            self._remove()
        else:
            super().keyPressEvent(event)

    def fill_menu(self, menu: QMenu) -> None:
        row, model = self.currentIndex().row(), self.fields
        if 0 <= row < len(model.rows) and (link := model.link(row)):
            if item := self.binding.item.medium.get(link.target, self.binding.number(link.key)):
                menu.addAction(
                    plain_caption(f"Go to {item.title}"), partial(self.binding.navigate.emit, item)
                )
            if self.selected_items():
                menu.addActions(self.actions())
                menu.addSeparator()
            for text, to in (("Move Up", row - 1), ("Move Down", row + 1)):
                menu.addAction(text, partial(self._move, row, to)).setEnabled(0 <= to < len(model.rows))
            menu.addAction(theme.icon("delete"), "Remove", self._remove)
        menu.addAction(theme.icon("import"), "Add Audio Files Here…", self.drops.choose_files)
        menu.addAction(theme.icon("paste"), "Paste Here", self.drops.paste)
        menu.addSeparator()
        super().fill_menu(menu)

    def _landing(self, at: QPointF | None) -> Landing:
        """On a row in use, the drop replaces what that plays. Anywhere else it is added."""
        row = self.currentIndex().row() if at is None else self.rowAt(round(at.y()))
        link = self.fields.link(row) if 0 <= row < len(self.fields.rows) else None
        return Landing(self.binding.item, link=link.key) if link else Landing(self.binding.item)

    def _add(self) -> None:
        if free := self.fields.free:
            corner = self.row_rect(len(self.fields.rows)).bottomLeft().toPoint()
            pick_for(self, self.binding, free, self.viewport().mapToGlobal(corner))

    def _remove(self) -> None:
        rows = {index.row() for index in self.selectedIndexes() if not self.fields.is_adding(index.row())}
        links = [link for row in sorted(rows) if (link := self.fields.link(row))]
        if links:
            label = f"Remove {links[0].row if len(links) == 1 else self.group}"
            self.binding.change(label, lambda item: _turn_off(item, [link.key for link in links]))

    def _follow_title(self, row: int, before: int, after: int) -> None:
        """The rows stay in the order of their titles, and what they hold moves."""
        titles = self.verticalHeader()
        titles.blockSignals(True)
        titles.moveSection(after, before)
        titles.blockSignals(False)
        self._move(before, min(after, len(self.fields.rows) - 1))

    def _move(self, row: int, to: int) -> None:
        model, column = self.fields, max(self.currentIndex().column(), 0)
        if row != to and all(0 <= each < len(model.rows) for each in (row, to)):
            link, other = (model.links[model.rows[each]] for each in (row, to))
            self.binding.change(
                f"Move {link.row}", lambda item: arranging.move_link(item, link.key, other.key)
            )
            self.setCurrentIndex(model.index(to, column))
        self.viewport().update()


def _turn_off(item: Item, keys: list[str]) -> None:
    """A list that may have no gap closes up."""
    before = item.record
    item.clear_links(keys)
    item.keep_in_step(before, keys)
