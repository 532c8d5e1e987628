"""What the signatures of Qt's item models need."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()


Role = Qt.ItemDataRole
