"""Asks for the name and the place of a new item, and for the slot that an item moves to."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from app.formats.item import Item, Kind
from app.ui.common.plain import plain_caption, plain_label
from app.ui.dialogs.base import Dialog
from app.ui.words import describe, in_sentence


class NewItemDialog(Dialog):
    def __init__(
        self, parent: QWidget, kind: Kind, image: str, holder: Item | None, contents: Sequence[Item]
    ) -> None:
        """`holder` is an item that could take the new one, and `contents` are items that it could take."""
        super().__init__(parent, f"New {kind.label}", "Create", f"A new {in_sentence(kind.label)} on {image}")
        self.name = QLineEdit(contents[0].title if len(contents) == 1 else f"New {kind.label}")
        self.name.selectAll()
        self.form.addRow("&Name", self.name)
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


class SlotDialog(Dialog):
    def __init__(self, parent: QWidget, item: Item, slots: Sequence[int]) -> None:
        super().__init__(parent, "Move to Slot", "Move", f"Move {describe([item])} from {item.slot_label}")
        self.slots = QComboBox()
        for slot in slots:
            there = item.medium.at(item.kind.key, slot)
            self.slots.addItem(f"{there.slot_label}   {there.title if there.exists else '(empty)'}", slot)
        self.slots.setCurrentIndex(slots.index(item.slot))
        self.form.addRow("&To", self.slots)
        advice = "All that uses it follows. What is in that slot changes places with it."
        self.form.addRow(plain_label(advice, muted=True, wrap=True))
