"""Asks before a delete, and shows what will go and who still uses it."""

from PySide6.QtWidgets import QCheckBox, QWidget

from app.formats.words import first_few
from app.librarian.rearrange import Deletion
from app.ui.common.plain import plain_caption, plain_label
from app.ui.dialogs.base import Dialog, bullets, text_box
from app.ui.words import describe

_NAMED = 6


class DeleteDialog(Dialog):
    def __init__(self, parent: QWidget, alone: Deletion, with_unused: Deletion) -> None:
        super().__init__(parent, "Delete", "Delete", f"Delete {describe(alone.items)}?")
        self._alone, self._with_unused = alone, with_unused
        chosen = set(alone.items)
        further = [item for item in with_unused.items if item not in chosen]
        self.unused = QCheckBox(plain_caption(f"Also delete what nothing else uses: {describe(further)}"))
        self.users = text_box("Still in use", bullets(_uses(alone)))
        if further:
            self.form.addRow(self.unused)
        if alone.users:
            self.form.addRow(plain_label("Still in use. These links will be turned off:"))
            self.form.addRow(self.users)
            self.users.setMaximumHeight(120)
        self.form.addRow(plain_label("Undo takes it back. The file changes only when you save.", muted=True))

    @property
    def deletion(self) -> Deletion:
        return self._with_unused if self.unused.isChecked() else self._alone


def _uses(deletion: Deletion) -> list[str]:
    lines = []
    for item, users in deletion.users.items():
        names = [f"{user.kind.label.lower()} “{user.title}”" for user in users]
        lines.append(f"“{item.title}” by {first_few(names, _NAMED)}")
    return lines
