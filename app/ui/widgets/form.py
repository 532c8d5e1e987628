"""A form generated from field declarations: groups that flow into columns, and what needs the whole width."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QWidget

from app.formats.schema.encodings import Value
from app.formats.schema.fields import Field
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.common.resting import FocusRest
from app.ui.widgets import change_mark
from app.ui.widgets.binding import Binding
from app.ui.widgets.change_mark import ChangeMark
from app.ui.widgets.columns import GAP, Column, Row, flow
from app.ui.widgets.editor import Editor
from app.ui.widgets.editors import is_long, make_editor
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.field_text import widest
from app.ui.widgets.heading import Heading
from app.ui.widgets.table_kinds import make_table
from app.ui.widgets.typed_editors import HexEditor

_SPACE = 8  # pixels between groups
_ARROWS = 26
_MOST_EXTRA = 70  # pixels by which an editor grows where there is room


class _Line(NamedTuple):
    label: QLabel
    editor: QWidget
    needs: Row


class Form(QScrollArea):
    """Places its widgets itself: Qt's layouts cannot divide a group between columns."""

    reshaped = Signal()  # a table of its has more rows or fewer

    def __init__(
        self, binding: Binding, groups: Mapping[str, Sequence[Field]], tables_first: bool = False
    ) -> None:
        super().__init__()
        self._binding, self._tables_first = binding, tables_first
        self.editors: dict[str, Editor] = {}
        self._groups: list[tuple[Heading, list[_Line]]] = []
        self._wide: list[tuple[QWidget, FieldTable | HexEditor]] = []
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._sheet = QWidget()
        self._rest = FocusRest(self)
        self.marks: dict[str, ChangeMark] = {}  # each is made when its field first changes
        for group, fields in groups.items():
            self._add(group, fields)
        self.setWidget(self._sheet)
        lines = [line.editor for _, lines in self._groups for line in lines]
        wide: list[QWidget] = [body for _, body in self._wide]
        for one, other in pairwise(wide + lines if tables_first else lines + wide):
            self.setTabOrder(one, other)

    def refresh(self) -> None:
        binding = self._binding
        for key, editor in self.editors.items():
            editor.show_value(binding.item.medium, binding.value(key), binding.limits(editor.field))
        self._mark_changes()
        tables = [body for _, body in self._wide if isinstance(body, FieldTable)]
        rows = [table.fields.rowCount() for table in tables]
        for table in tables:
            table.refresh()
        if rows != [table.fields.rowCount() for table in tables]:
            self.reshaped.emit()
            self.arrange()

    def _mark_changes(self) -> None:
        binding = self._binding
        changed = self.editors.keys() & binding.changed_keys()
        for key in changed - self.marks.keys():
            editor = self.editors[key]
            self.marks[key] = ChangeMark(
                self._sheet, editor.field.title, partial(binding.revert, [key], None)
            )
            self.marks[key].stand_before(editor.widget)
        for key, mark in self.marks.items():
            mark.setVisible(key in changed)
            if key in changed:
                mark.setToolTip(
                    plain_tooltip(f"{binding.saved_text(self.editors[key].field)} Click to revert.")
                )

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 50)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()
        super().resizeEvent(event)

    def arrange(self) -> None:
        width = self.width()
        if (height := self.height_for(width)) > self.height():
            width -= self.verticalScrollBar().sizeHint().width() + 6
            height = self.height_for(width)
        self._sheet.resize(width, height)
        for key, mark in self.marks.items():
            mark.stand_before(self.editors[key].widget)

    def height_for(self, width: int) -> int:
        """Arrange itself for this width, and say how tall that makes it."""
        if self._tables_first:
            return self._place_groups(self._place_wide(QRect(), width), width).bottom() + 1 - _SPACE
        return self._place_wide(self._place_groups(0, width), width) - _SPACE

    def _add(self, group: str, fields: Sequence[Field]) -> None:
        if lines := [self._line(field) for field in fields if not field.row and not is_long(field)]:
            self._groups.append((Heading(group, self._sheet), lines))
        if cells := [field for field in fields if field.row]:
            table = make_table(self._binding, group, cells)
            table.setParent(self._sheet)
            self._wide.append((Heading(group, self._sheet), table))
        for line in (self._line(field) for field in fields if not field.row and is_long(field)):
            assert isinstance(line.editor, HexEditor)
            self._wide.append((line.label, line.editor))

    def _line(self, field: Field) -> _Line:
        editor = self.editors[field.key] = make_editor(field, partial(self._write, field.key), self._sheet)
        editor.confirmed = partial(self._rest.relieve, editor.widget)
        label = plain_label(field.label)
        label.setParent(self._sheet)
        label.setToolTip(plain_tooltip(field.help))
        metrics = self.fontMetrics()
        needs = Row(
            metrics.horizontalAdvance(field.label) + change_mark.WIDTH, widest(field, metrics) + _ARROWS
        )
        return _Line(label, editor.widget, needs)

    def _write(self, key: str, value: Value, merge: Hashable | None) -> None:
        self._binding.set({key: value}, merge)

    def _place_groups(self, top: int, width: int) -> QRect:
        """Returns the room that they take, with a gap to the right and below."""
        left, bottom = 0, top
        columns = flow([[line.needs for line in lines] for _, lines in self._groups], width)
        spare = width + GAP - sum(column.label + column.editor + GAP for column in columns)
        if (
            self._wide
            and (beside := self._wide[0][1].sizeHint().width() + GAP) <= spare
            and not self._tables_first
        ):
            spare -= beside
        for column in columns:
            column.editor += min(spare // len(columns), _MOST_EXTRA)
            bottom = max(bottom, self._place_column(column, left, top))
            left += column.label + column.editor + GAP
        return QRect(0, top, left, bottom - top)

    def _place_column(self, column: Column, left: int, top: int) -> int:
        height = self.fontMetrics().height() + 9
        for group, rows in column.pieces:
            heading, lines = self._groups[group]
            begins = heading.x() if rows.start else left  # it reaches over all the group's columns
            heading.setGeometry(begins, top, left + column.label + column.editor - begins, heading.height())
            top += heading.height() + 3
            for line in lines[rows.start : rows.stop]:
                line.label.setGeometry(left, top, column.label, height)
                line.editor.setGeometry(left + column.label, top, column.editor, height)
                top += height + 2
            top += _SPACE
        return top

    def _place_wide(self, taken: QRect, width: int) -> int:
        """Each beside what is there if it fits, and else below. Returns where the next part begins."""
        left, top, bottom = taken.width(), taken.top(), taken.top() + taken.height()
        needs = [body.sizeHint().width() for _, body in self._wide]
        for (title, body), need, following in zip(self._wide, needs, [*needs[1:], width], strict=False):
            if left + need > width:
                left, top = 0, bottom
            spare = width - left - need - GAP - following
            own = need + spare // 2 if spare >= 0 else width - left
            title.setGeometry(left, top, own, self.fontMetrics().height() + 3)
            body.setGeometry(left, top + title.height() + 3, own, body.height_for(own))
            left, bottom = left + own + GAP, max(bottom, body.y() + body.height() + _SPACE)
        return bottom
