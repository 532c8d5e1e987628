"""A form generated from field declarations: groups that flow into columns, and small tables under them."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.formats.encodings import Value
from app.formats.fields import Bytes, Field
from app.ui import theme
from app.ui.widgets.editors import Editor, make_editor
from app.ui.widgets.field_table import FieldTable, GroupModel
from app.ui.widgets.labels import heading
from app.ui.widgets.subject import Subject

Groups = Mapping[str, Sequence[Field]]

_GAP = 20
_EDITOR_WIDTH = 15  # in digits
_LONG = 12  # rows, beyond which a group goes on in the next column


class GroupBox(QWidget):
    """A heading with the group's menu, over its editors or its table."""

    menu_wanted = Signal(str, QMenu)  # to be filled for this group

    def __init__(self, group: str, title: str, body: QWidget) -> None:
        super().__init__()
        self.group = group
        self.button = QToolButton(autoRaise=True)
        self.button.setText("⋯")
        self.button.setAccessibleName(f"Copy or paste {group}")
        self.button.setToolTip(theme.plain_tooltip(f"Copy or paste {group}"))
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the Edit menu serves the keyboard
        self.button.setFixedHeight(self.fontMetrics().height() + 3)
        self.button.clicked.connect(self._show_menu)
        top = QHBoxLayout()
        top.addWidget(heading(title), 1)
        top.addWidget(self.button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(top)
        column.addWidget(body, 1)

    def _show_menu(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.menu_wanted.emit(self.group, menu)
        menu.popup(self.button.mapToGlobal(QPoint(0, self.button.height())))


class Form(QScrollArea):
    def __init__(self, subject: Subject, groups: Groups, tables_first: bool = False) -> None:
        super().__init__()
        self._subject = subject
        parts = [(self._add_fields, self._place_boxes), (self._add_table, self._place_tables)]
        adders, self._placers = zip(*(parts[::-1] if tables_first else parts), strict=True)
        self.editors: dict[str, Editor] = {}
        self._tables: dict[GroupBox, FieldTable] = {}
        self._boxes: list[GroupBox] = []
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._sheet = QWidget()
        self.setWidget(self._sheet)
        for add in adders:
            for group, fields in groups.items():
                add(group, fields)

    def refresh(self) -> None:
        subject = self._subject
        for key, editor in self.editors.items():
            editor.show_value(subject.item.medium, subject.value(key), subject.limits(editor.field))
        for table in self._tables.values():
            table.refresh()

    def height_for(self, width: int) -> int:
        """Arrange itself for this width, and say how tall that makes it."""
        top = 0
        for place in self._placers:
            top = place(top, width)
        return top - _GAP // 2 + 2

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 60)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()
        super().resizeEvent(event)

    def arrange(self) -> None:
        width = self.width()
        if (height := self.height_for(width)) > self.height():
            width -= self.verticalScrollBar().sizeHint().width() + 6
            height = self.height_for(width)
        self._sheet.resize(width, height)

    def _add_fields(self, group: str, fields: Sequence[Field]) -> None:
        fields = [field for field in fields if not field.row]
        parts = -(-len(fields) // _LONG)
        for part in range(parts):
            size = -(-len(fields) // parts)
            body = self._rows(fields[part * size : (part + 1) * size])
            self._boxes.append(self._box(group, f"{group} (continued)" if part else group, body))

    def _rows(self, fields: Sequence[Field]) -> QWidget:
        body = QWidget()
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        digits = max(20 if isinstance(field, Bytes) else _EDITOR_WIDTH for field in fields)
        grid.setColumnMinimumWidth(1, digits * self.fontMetrics().horizontalAdvance("0"))
        for row, field in enumerate(fields):
            editor = self.editors[field.key] = make_editor(field, partial(self._write, field.key))
            label = theme.plain_label(field.label)
            label.setToolTip(theme.plain_tooltip(field.help) if field.help else "")
            grid.addWidget(label, row, 0)
            grid.addWidget(editor.widget, row, 1)
        return body

    def _add_table(self, group: str, fields: Sequence[Field]) -> None:
        if fields := [field for field in fields if field.row]:
            table = FieldTable(GroupModel(self._subject, fields), group)
            self._tables[self._box(group, group, table)] = table

    def _box(self, group: str, title: str, body: QWidget) -> GroupBox:
        box = GroupBox(group, title, body)
        box.setParent(self._sheet)
        box.show()
        return box

    def _write(self, key: str, value: Value, merge: Hashable | None) -> None:
        self._subject.set({key: value}, merge)

    def _place_boxes(self, top: int, width: int) -> int:
        """In reading order, in columns of about equal height. Returns where the next part begins."""
        if not self._boxes:
            return top
        sizes = [box.sizeHint() for box in self._boxes]
        count = max((width + _GAP) // (max(size.width() for size in sizes) + _GAP), 1)
        step = (width + _GAP) // min(count, max(len(sizes), 3))
        places = _columns([size.height() + _GAP // 2 for size in sizes], count)
        for box, size, (column, y) in zip(self._boxes, sizes, places, strict=True):
            box.setGeometry(column * step, top + y, step - _GAP, size.height())
        return max(box.geometry().bottom() for box in self._boxes) + _GAP // 2

    def _place_tables(self, top: int, width: int) -> int:
        for box, table in self._tables.items():
            table.fit_rows(width)
            box.setGeometry(0, top, width, box.sizeHint().height())
            top += box.height() + _GAP // 2
        return top


def _columns(heights: Sequence[int], count: int) -> list[tuple[int, int]]:
    """The column and top of each box, in order, with the tallest column as short as can be."""
    runs = {sum(heights[a:b]) for b in range(len(heights) + 1) for a in range(b)}
    fillings = (_filled(heights, limit) for limit in sorted(runs) if limit >= max(heights))
    return next(places for places in fillings if places[-1][0] < count)


def _filled(heights: Sequence[int], limit: int) -> list[tuple[int, int]]:
    places, column, top = [], 0, 0
    for height in heights:
        if top + height > limit:
            column, top = column + 1, 0
        places.append((column, top))
        top += height
    return places
