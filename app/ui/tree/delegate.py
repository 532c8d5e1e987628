"""Draws a row as its icon and name, with its mark and detail at the right."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from app.ui.common.indexes import Index
from app.ui.theme import colours, icon
from app.ui.tree.model import TreeModel
from app.ui.tree.nodes import ImageNode, NoteNode

_ICON = 16
_GAP = 6
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine


class RowDelegate(QStyledItemDelegate):
    def __init__(self, model: TreeModel) -> None:
        super().__init__(model)
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, max(option.fontMetrics.height(), _ICON) + 7)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        node, theme = self._model.node(index), colours()
        remarks = self._model.remarks(node)
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.selection)
        free = option.rect.adjusted(2, 0, -_GAP, 0)
        if node.symbol:
            icon(node.symbol).paint(painter, QRect(free.left(), free.top(), _ICON, free.height()))
            free.setLeft(free.left() + _ICON + _GAP)
        if number := node.number():
            painter.setPen(theme.muted)
            painter.drawText(free, _LEFT, number)
            free.setLeft(free.left() + option.fontMetrics.horizontalAdvance(number) + _GAP)
        if remarks.detail:
            painter.setPen(theme.muted)
            detail = option.fontMetrics.elidedText(
                remarks.detail, Qt.TextElideMode.ElideRight, free.width() // 2
            )
            painter.drawText(free, _RIGHT, detail)
            free.setRight(free.right() - option.fontMetrics.horizontalAdvance(detail) - _GAP)
        if remarks.marks:
            symbol = "warning" if any(mark.fault for mark in remarks.marks) else "oddity"
            icon(symbol).paint(painter, QRect(free.right() - _ICON, free.top(), _ICON, free.height()))
            free.setRight(free.right() - _ICON - _GAP)
        is_image = isinstance(node, ImageNode)
        font = QFont(option.font)
        font.setBold(is_image)
        painter.setFont(font)
        painter.setPen(theme.muted if isinstance(node, NoteNode) else theme.text)
        # The end of a file's name holds its number and the unsaved mark.
        elide = Qt.TextElideMode.ElideMiddle if is_image else Qt.TextElideMode.ElideRight
        painter.drawText(
            free, _LEFT, QFontMetrics(font).elidedText(self._model.title(node), elide, free.width())
        )
        painter.restore()
