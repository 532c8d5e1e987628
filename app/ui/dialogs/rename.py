"""Renames one item, or many by a pattern, showing the new names first."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.names import without_id
from app.librarian.editing import renamed
from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog
from app.ui.dialogs.name_id import NameIdField
from app.ui.words import describe

_PREVIEWED = 1000  # enough for {n} to get all its digits; more would slow every key


class RenameDialog(Dialog):
    def __init__(self, parent: QWidget, items: Sequence[Item]) -> None:
        super().__init__(parent, "Rename", "Rename", f"Rename {describe(items)}")
        self._items = items[:_PREVIEWED]
        is_single = len(items) == 1
        name = renamed(items[:1], "{name}")[0]
        takes_id = is_single and items[0].medium.has_name_ids and not items[0].kind.is_settings
        self.name_id = NameIdField(self, name, takes_id and without_id(name) != name)
        self.pattern = QLineEdit(without_id(name) if takes_id else name if is_single else "{name}")
        self.pattern.selectAll()
        self.wanted = QLineEdit(placeholderText="The whole name")
        self.preview = QTreeWidget()
        self.preview.setRootIsDecorated(False)
        self.preview.setUniformRowHeights(True)
        self.preview.setAccessibleName("Preview")
        self.preview.setHeaderLabels(["Now", "Afterwards"])
        self.preview.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.preview.addTopLevelItems([QTreeWidgetItem([item.name]) for item in self._items])
        self.remark = plain_label(muted=True, wrap=True)
        self._help = "" if is_single else "{name} stands for the present name, and {n} for a running number."
        if len(items) > _PREVIEWED:
            self._help += f" The first {_PREVIEWED:,} are shown."
        self.form.addRow("&Name", self.pattern)
        self.form.addRow("", self.name_id)
        self.form.setRowVisible(self.name_id, takes_id)
        if not is_single:
            self.form.addRow("In &place of", self.wanted)
            self.form.addRow(self.preview)
        self.form.addRow(self.remark)
        for field in (self.pattern, self.wanted):
            field.textChanged.connect(self._show_names)
        self.name_id.changed.connect(self._show_names)
        self._show_names()

    @property
    def chosen_pattern(self) -> str:
        return self.name_id.applied_to(self.pattern.text())

    def _show_names(self) -> None:
        self.name_id.propose_for(self.pattern.text())
        try:
            names = renamed(self._items, self.chosen_pattern, self.wanted.text())
        except WavebankError as error:
            self.remark.setText(str(error))
            self.confirm.setEnabled(False)
            return
        for row, name in enumerate(names):
            if line := self.preview.topLevelItem(row):
                line.setText(1, name)
        is_altered = len(names) == 1 and names[0] != self.pattern.text().rstrip()
        self.remark.setText(f"It will be stored as “{names[0]}”." if is_altered else self._help)
        self.confirm.setEnabled(True)
