"""Asks for the name and the place of a new item, and for the slot that an item moves to."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from app.formats.item import Item, Kind
from app.formats.names import without_id
from app.ui.common.plain import plain_caption, plain_label
from app.ui.dialogs.base import Dialog
from app.ui.dialogs.name_id import NameIdField
from app.ui.selection import Destination
from app.ui.words import describe, in_sentence


class NewItemDialog(Dialog):
    def __init__(
        self, parent: QWidget, kind: Kind, place: Destination, holder: Item | None, contents: Sequence[Item]
    ) -> None:
        """`holder` is an item that could take the new one, and `contents` are items that it could take."""
        headline = f"A new {in_sentence(kind.label)} on {place.title}"
        super().__init__(parent, f"New {kind.label}", "Create", headline)
        has_ids, self._plain_name = place.medium.has_name_ids, f"New {kind.label}"
        name = contents[0].title if len(contents) == 1 else self._plain_name
        self.name = QLineEdit(without_id(name) if has_ids else name)
        self.name.selectAll()
        self.form.addRow("&Name", self.name)
        related = contents[0] if contents else holder
        self.name_id = NameIdField(self, related.name if related else "", has_ids)
        self.name_id.propose_for(name)
        self.name.textChanged.connect(self.name_id.propose_for)
        self.form.addRow("", self.name_id)
        self.form.setRowVisible(self.name_id, has_ids)
        self.joins, self.gathers = QCheckBox(self), QCheckBox(self)
        if holder:
            self.joins.setText(plain_caption(f"Put it into {describe([holder])}"))
            self.joins.setChecked(True)
            self.form.addRow(self.joins)
        if contents:
            self.gathers.setText(plain_caption(f"Put {describe(contents)} into it"))
            self.gathers.setChecked(not contents[0].users())
            self.form.addRow(self.gathers)
        self.joins.setVisible(bool(holder))
        self.gathers.setVisible(bool(contents))

    @property
    def chosen_name(self) -> str:
        return self.name_id.applied_to(self.name.text().strip() or self._plain_name)


class SlotDialog(Dialog):
    def __init__(self, parent: QWidget, item: Item, slots: Sequence[int]) -> None:
        super().__init__(parent, "Move to Slot", "Move", f"Move {describe([item])} from {item.slot_label}")
        self.slots = QComboBox()
        for slot in slots:
            there = item.medium.at(item.kind.key, slot)
            self.slots.addItem(f"{there.slot_label}   {there.title if there.exists else '(empty)'}", slot)
        self.slots.setCurrentIndex(slots.index(item.slot))
        self.form.addRow("New &slot", self.slots)
        advice = "All that uses it follows. What is in that slot changes places with it."
        self.form.addRow(plain_label(advice, muted=True, wrap=True))
