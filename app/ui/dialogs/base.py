"""The frame of a dialog: a form, with a button that names what it will do."""

from collections.abc import Iterable
from typing import Self

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from app.ui.common.plain import plain_label
from app.ui.widgets.buttons import Button


class Dialog(QDialog):
    def __init__(self, parent: QWidget | None, title: str, verb: str, headline: str = "") -> None:
        """A dialog without a verb only tells, and has a Close button."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(480)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setVerticalSpacing(8)
        self.buttons = QDialogButtonBox()
        self.confirm = self.buttons.addButton(verb or "Close", QDialogButtonBox.ButtonRole.AcceptRole)
        if verb:
            self.buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.headline = plain_label(headline, wrap=True, bold=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(16, 16, 16, 14)
        layout.setSpacing(12)
        layout.addWidget(self.headline)
        layout.addLayout(self.form, 1)
        layout.addWidget(self.buttons)
        self.confirm.setDefault(True)  # only now is it inside the dialog
        self.headline.setVisible(bool(headline))

    def answered(self, focus: QWidget | None = None) -> Self | None:
        """The dialog, if the user confirmed. Read it at once: it is deleted when the window next idles."""
        self.confirm.setFocus()
        first = self.form.itemAt(0, QFormLayout.ItemRole.FieldRole) if self.form.rowCount() else None
        field = focus or (first.widget() if first else None)
        if field and field.focusPolicy() & Qt.FocusPolicy.TabFocus:
            field.setFocus()
        is_confirmed = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return self if is_confirmed else None


def text_box(name: str, lines: Iterable[str] = ()) -> QPlainTextEdit:
    box = QPlainTextEdit("\n".join(lines))
    box.setReadOnly(True)
    box.setTabChangesFocus(True)
    box.setAccessibleName(name)
    return box


def bullets(lines: Iterable[str]) -> list[str]:
    return [f"• {line}" for line in lines]


class Report(Dialog):
    """Lines to read and to copy."""

    def __init__(
        self, parent: QWidget | None, headline: str, lines: Iterable[str], verb: str = "", lead: str = ""
    ) -> None:
        super().__init__(parent, "Wavebank", verb, headline)
        self.text = text_box("Details", lines)
        if lead:
            self.form.addRow(plain_label(lead, wrap=True))
        self.form.addRow(self.text)
        copy = Button("Copy Details", lambda: QApplication.clipboard().setText(self.text.toPlainText()))
        self.buttons.addButton(copy, QDialogButtonBox.ButtonRole.ResetRole)
        self.resize(620, 380)
