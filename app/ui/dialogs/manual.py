"""A window that shows the manual, which is shipped with the program and needs no network."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QTextBrowser, QVBoxLayout, QWidget

from app.paths import manual_folder
from app.ui import theme
from app.ui.common.plain import plain_label
from app.ui.widgets.buttons import Button

_WIDEST_PICTURE = 780  # pixels


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Qt would shrink a wide picture coarsely, and so leave its text unreadable."""
        data = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or not isinstance(data, QByteArray):
            return data
        picture, ratio = QImage.fromData(data), self.devicePixelRatioF()
        width = round(min(picture.width(), _WIDEST_PICTURE) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Wavebank Manual")
        self.resize(860, 660)
        self.pages = _Pages(openExternalLinks=True)
        self.pages.setAccessibleName("Manual")
        self.pages.document().setDocumentMargin(18)
        self.pages.sourceChanged.connect(self._typeset)
        back = Button("Back", self.pages.backward)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        row = QHBoxLayout()
        row.addWidget(back)
        row.addWidget(Button("Contents", lambda: self.turn_to("README.md#the-manual")))
        row.addStretch()
        self.outcome = plain_label(muted=True)
        self.wanted = QLineEdit(placeholderText="Find in the manual", clearButtonEnabled=True)
        self.wanted.setAccessibleName("Find in the manual")
        self.wanted.returnPressed.connect(self._find_next)
        self.wanted.textChanged.connect(self.outcome.clear)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.wanted.setFocus)
        row.addWidget(self.outcome)
        row.addWidget(self.wanted)
        column = QVBoxLayout(self)
        column.addLayout(row)
        column.addWidget(self.pages)
        self.pages.setFocus()

    def turn_to(self, page: str) -> None:
        name, _, heading = page.partition("#")
        url = QUrl.fromLocalFile(manual_folder() / name)
        if heading:
            url.setFragment(heading)
        self.pages.setSource(url, QTextDocument.ResourceType.MarkdownResource)

    def _find_next(self) -> None:
        """Go on through this page, then through the others, and so round again."""
        if not (text := self.wanted.text().strip()) or self.pages.find(text):
            return
        folder = manual_folder()
        files = [folder / "README.md", *sorted(folder.glob("docs/*.md"))]
        shown = Path(self.pages.source().toLocalFile())
        after = files.index(shown) + 1 if shown in files else 0
        for file in files[after:] + files[:after]:
            page = QTextDocument()
            page.setMarkdown(file.read_text("utf-8"))
            if not page.find(text).isNull():
                self.turn_to(file.relative_to(folder).as_posix())
                self.pages.moveCursor(QTextCursor.MoveOperation.Start)
                self.pages.find(text)
                return
        self.outcome.setText("The manual does not have these words.")

    def _typeset(self, url: QUrl) -> None:
        """Qt's Markdown gives headings no anchors, and tables no padding."""
        document = self.pages.document()
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                _mark_heading(block)
            block = block.next()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(5)
                style.setBorderCollapse(True)
                style.setBorder(1)
                style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                style.setBorderBrush(theme.colours().border)
                table.setFormat(style)
        if url.fragment():
            self.pages.scrollToAnchor(url.fragment())


def _mark_heading(block: QTextBlock) -> None:
    """Give a heading some room above it, and the anchor that GitHub would."""
    cursor = QTextCursor(block)
    spacing = block.blockFormat()
    spacing.setTopMargin(16)
    spacing.setBottomMargin(6)
    cursor.setBlockFormat(spacing)
    cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
    anchor = cursor.charFormat()
    anchor.setAnchor(True)
    words = "".join(letter for letter in block.text().lower() if letter.isalnum() or letter in " -_")
    anchor.setAnchorNames([words.replace(" ", "-")])
    cursor.setCharFormat(anchor)
