"""Message boxes whose text is always plain, whatever names it quotes."""

import logging
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QLabel,
    QMessageBox,
    QWidget,
)

from app.formats.errors import CancelledError, WavebankError
from app.ui.common.plain import plain_caption
from app.ui.theme import icon

_log = logging.getLogger(__name__)


def message_box(parent: QWidget | None, headline: str, text: str, symbol: str) -> QMessageBox:
    box = QMessageBox(parent or QApplication.activeWindow())
    box.setWindowTitle("Wavebank")
    box.setIconPixmap(icon(symbol).pixmap(36))
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(headline)
    box.setInformativeText(text)
    box.setStyleSheet("#qt_msgbox_label { font-weight: 600; min-width: 360px; }")
    # Before Qt 6.7 the box's own format does not reach the informative text.
    for label in box.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    return box


def show_error(parent: QWidget | None, headline: str, reason: object = "") -> None:
    _log.warning("%s. %s", headline, reason)
    box = message_box(parent, headline, str(reason), "warning")
    box.setEscapeButton(box.addButton("OK", QMessageBox.ButtonRole.AcceptRole))
    box.exec()
    box.deleteLater()


def ask(
    parent: QWidget | None, headline: str, text: str, answers: Sequence[str], is_risky: bool = False
) -> str | None:
    """The chosen answer; None for Cancel. Enter gives the first, unless that is risky."""
    box = message_box(parent, headline, text, "question")
    buttons = [box.addButton(plain_caption(answer), QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    cancel = box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole)
    box.setEscapeButton(cancel)
    box.setDefaultButton(cancel if is_risky else buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, button in zip(answers, buttons, strict=True) if button is clicked), None)


def show_refusal(parent: QWidget | None, label: str, error: WavebankError) -> None:
    if not isinstance(error, CancelledError):
        show_error(parent, f"{label.rstrip('…')}: not done", error)
